// Users' operators are exported through their `meaning`. These three have none as a plan, but SQL has words for them.
import {
  type Extension,
  type Logical,
  type LogicalOperatorDefinition,
  PROJECT_SET,
  RECURSIVE_UNION,
  WORKING_TABLE,
} from "../../algebra/index.js";

const recognizer =
  <Settings>(definition: LogicalOperatorDefinition<Settings>) =>
  (node: Logical): node is Extension<Settings> =>
    node.op === "extension" && node.definition.name === definition.name && !node.definition.meaning;

export const isRecursiveUnion = recognizer(RECURSIVE_UNION);
export const isWorkingTable = recognizer(WORKING_TABLE);
export const isProjectSet = recognizer(PROJECT_SET);

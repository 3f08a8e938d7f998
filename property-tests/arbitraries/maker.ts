import type { ColumnFactory, Scan, TableSchema } from "../../algebra/index.js";
import type { Pattern } from "../../memo/index.js";
import type { Choices } from "./choices.js";
import type { PartMaker } from "./parts.js";
import type { ScalarMaker } from "./scalars.js";

/** What the generators of single operators share while they make one plan. */
export interface PlanMaker {
  readonly choices: Choices;
  readonly factory: ColumnFactory;
  readonly scalars: ScalarMaker;
  readonly parts: PartMaker;
  readonly tables: readonly TableSchema[];
  /** Users' operators, which may stand anywhere in the plan. */
  readonly operators: readonly Pattern["definition"][];
  scan(table?: TableSchema): Scan;
}

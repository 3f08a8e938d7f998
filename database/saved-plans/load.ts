import {
  definedColumnsOf,
  formatColumn,
  functionOf,
  type Logical,
  Meanings,
  operandColumnsOf,
  outerColumns,
  type PhysicalPlan,
  scalarsOf,
  subexpressionsOf,
  type TableSchema,
} from "../../algebra/index.js";
import type { Settings } from "../../memo/index.js";
import { findColumn } from "../../sql/index.js";
import { CascadesError, fail, messageOf, nodesOf, validate } from "../../support/index.js";
import { loadedCustom } from "./custom.js";
import { savedPlanFormat } from "./format.js";

function refuse(fault: string): never {
  return fail("invalidParameterValue", `invalid plan: ${fault}`);
}

/** Each column must have one type throughout, which for a table's column is the table's. */
function checkColumns(query: Logical): void {
  const nodes = nodesOf(query);
  const types = new Map(nodes.flatMap(definedColumnsOf).map(({ id, type }) => [id, type]));
  for (const node of nodes) {
    for (const part of [
      ...scalarsOf(node).flatMap(subexpressionsOf),
      ...operandColumnsOf(node),
      ...(node.op === "with-scan" ? node.sources : []),
    ]) {
      if (part.kind === "call" && functionOf(part).result !== part.type) refuse(`${part.name} does not give a ${part.type}`);
      if (part.kind === "column" && (types.get(part.id) !== part.type || outerColumns(query).has(part)))
        refuse(`nothing provides ${formatColumn(part)} as a ${part.type}`);
    }
    if (node.op === "scan" || node.op === "fetch") {
      const changed = node.columns.find(({ name, type }) => findColumn(node.table, name).type !== type);
      if (changed) refuse(`"${node.table.name}.${changed.name}" is no longer a ${changed.type}`);
    }
    const rows =
      node.op === "values"
        ? node.tuples
        : node.op === "set-operation"
          ? node.inputs.map((_, at) => node.inputColumns[at])
          : "sources" in node && "columns" in node
            ? [node.sources]
            : [];
    if ("columns" in node && rows.some((row) => row?.length !== node.columns.length))
      refuse(`the lists of a ${node.op} differ in length`);
  }
}

export function planFromJson(json: unknown, tableNamed: (name: string) => TableSchema, settings: Settings): PhysicalPlan {
  const { operators } = validate(savedPlanFormat, json, "plan");
  const meanings = new Meanings(tableNamed);
  const built = new Map<number, PhysicalPlan>();
  const take = (at: number): PhysicalPlan => {
    const input = built.get(at) ?? refuse(`operator ${at} must come after the one operator that reads it`);
    built.delete(at);
    return input;
  };
  for (const [at, node] of [...operators.entries()].reverse()) {
    const inputs = node.inputs.map(take);
    // A table's name gains its schema when another schema gets a table of that name.
    if ("table" in node) node.table = tableNamed(node.table).name;
    if (node.op !== "custom") built.set(at, { ...node, inputs });
    else
      built.set(at, {
        ...node,
        meaning: undefined,
        ...loadedCustom(
          node,
          inputs.map((input) => meanings.of(input)),
          settings,
          tableNamed,
        ),
        inputs,
      });
  }
  const plan = take(0);
  if (plan.op !== "output" || built.size > 0) refuse("its operators must form one tree below an output");
  try {
    checkColumns(meanings.of(plan));
  } catch (error) {
    // The format leaves the form of a user's settings, and of their meaning, open.
    throw error instanceof CascadesError ? error : refuse(`an operator's meaning is malformed (${messageOf(error)})`);
  }
  return plan;
}

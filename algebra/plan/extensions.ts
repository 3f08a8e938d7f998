// A user's logical operator in terms of the others.

import { fail, getOrAdd, once, unsupported } from "../../support/index.js";
import { columnList, outerColumns, outputColumns } from "../properties/columns.js";
import { isRepeatable, repeatsAChoice } from "../properties/repeatability.js";
import type { ColumnFactory } from "../scalar/column-factory.js";
import { formatColumn } from "../scalar/format.js";
import { withColumnsOf } from "./constructors.js";
import { copyOf, withDistinctColumns } from "./copies.js";
import type { Extension, Logical } from "./logical.js";
import { concretePlan, factoryAfter, withInputs } from "./rewrite.js";

/** The plan that its `meaning` gives, with the same columns. An input that must not run twice is computed once, and shared. */
export function expansionOf(node: Extension, columns: ColumnFactory): Logical {
  const plan = spelledOut(node, columns);
  if (!repeatsAChoice(node, plan)) return plan;
  const at = node.inputs.findIndex((input) => !isRepeatable(input));
  if (!outerColumns(node).isEmpty)
    unsupported(`a correlated "${node.definition.name}" over rows that can differ from run to run`);
  const [own, shared] = [columnList(node.inputs[at]), copyOf(node.inputs[at], columns)];
  const query = { id: columns.create("input", "unknown").id, name: "input", sources: own.map(shared.translate) };
  const scan: Logical = { op: "with-scan", inputs: [], ...query, columns: own };
  const body = expansionOf(withInputs(node, node.inputs.with(at, scan)), columns);
  return { op: "with", inputs: [shared.plan, body], ...query, materialized: true };
}

function spelledOut(node: Extension, columns: ColumnFactory): Logical {
  const { name, meaning } = node.definition;
  const plan =
    meaning?.(node.inputs, node.settings, columns) ?? unsupported(`spelling out "${name}", which has no meaning as a plan,`);
  const refuse = (fault: string): never => fail("invalidRule", `the meaning of operator "${name}" ${fault}`);
  if (!Array.isArray(plan.inputs)) refuse("is not a plan");
  if (!outputColumns(node).isSubsetOf(outputColumns(plan))) refuse("lacks some of its columns");
  return withDistinctColumns(withColumnsOf(node, plan), columns, (column) =>
    refuse(`has ${formatColumn(column)} in two inputs of one operator; use build.copy`),
  );
}

/** Expands the nodes of one query, each once, with columns that the query does not use. */
export function expanderFor(query: Logical): (node: Extension) => Logical {
  const [columns, known] = [once(() => factoryAfter(concretePlan(query))), new Map<Extension, Logical>()];
  return (node) => getOrAdd(known, node, () => expansionOf(node, columns()));
}

// A user's logical operator in terms of the others.
import { blamedOn, fail, getOrAdd, once, unsupported } from "../../support/index.js";
import { outputColumns } from "../properties/columns.js";
import { formatColumn } from "../scalar/format.js";
import type { ColumnFactory } from "../scalar/scalar.js";
import { withColumnsOf } from "./constructors.js";
import { withDistinctColumns } from "./copies.js";
import type { Extension, Logical } from "./logical.js";
import { concretePlan, factoryAfter } from "./rewrite.js";

/** The plan that its `meaning` gives, with the same columns. */
export function expansionOf(node: Extension, columns: ColumnFactory): Logical {
  const { definition, inputs, settings } = node;
  const culprit = `the meaning of operator "${definition.name}"`;
  try {
    const plan =
      definition.meaning?.(inputs, settings, columns) ??
      unsupported(`spelling out "${definition.name}", which has no meaning as a plan,`);
    if (!outputColumns(node).isSubsetOf(outputColumns(plan))) fail("invalidRule", `${culprit} lacks some of its columns`);
    return withDistinctColumns(withColumnsOf(node, plan), columns, (column) =>
      fail("invalidRule", `${culprit} has ${formatColumn(column)} in two inputs of one operator; use build.copy`),
    );
  } catch (error) {
    throw blamedOn(culprit, error);
  }
}

/** Expands the nodes of one query, each once, with columns that the query does not use. */
export function expanderFor(query: Logical): (node: Extension) => Logical {
  const [columns, known] = [once(() => factoryAfter(concretePlan(query))), new Map<Extension, Logical>()];
  return (node) => getOrAdd(known, node, () => expansionOf(node, columns()));
}

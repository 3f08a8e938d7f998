// Whether a plan yields the same rows each time it runs, whichever algorithms run it. If not, it must not run twice.
import { ColumnSet } from "../column-set.js";
import type { Logical, Window } from "../plan/logical.js";
import { orderColumns } from "../plan/order.js";
import { scalarsOf } from "../plan/rewrite.js";
import { aliasesOf } from "./aliases.js";
import { outputColumns } from "./columns.js";
import { derivedProperty } from "./derive.js";
import { determinedColumns, isKey } from "./keys.js";
import { isVolatile } from "./volatility.js";

/** Whether the result can depend on the order of rows that tie. */
export function tellsPeersApart({ call, frame }: Window): boolean {
  return "argument" in call ? frame?.unit === "rows" : !/rank|cume_dist/.test(call.name);
}

function choosesFreely(node: Logical): boolean {
  if (scalarsOf(node).some(isVolatile)) return true;
  if (node.op === "limit")
    return !outputColumns(node).isSubsetOf(determinedColumns(ColumnSet.of(orderColumns(node.order)), node.inputs[0]));
  return (
    node.op === "window" &&
    tellsPeersApart(node) &&
    !isKey(ColumnSet.of([...node.partitionBy, ...orderColumns(node.order)]), node.inputs[0])
  );
}

const NONE: readonly string[] = [];

/** The operators that choose freely, each by a name that its copies have too. */
const freeChoices = derivedProperty<readonly string[]>((node, inputs) => {
  const below = inputs.some(({ length }) => length > 0) ? inputs.flat() : NONE;
  const own = choosesFreely(node) && `${node.op} ${aliasesOf(node).toSorted()}`;
  return own && !below.includes(own) ? [...below, own] : below;
});

export function isRepeatable(plan: Logical): boolean {
  return freeChoices(plan).length === 0;
}

/** Whether a rewrite has made more copies of an operator that chooses freely. They might not choose alike. */
export function repeatsAChoice(before: Logical, after: Logical): boolean {
  const count = (plan: Logical, choice: string): number => freeChoices(plan).filter((other) => other === choice).length;
  return freeChoices(before).some((choice) => count(after, choice) > count(before, choice));
}

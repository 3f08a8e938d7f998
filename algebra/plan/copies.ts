// A column's id stands for one column of the query, so a plan that is used twice needs other ids the second time.

import { nodesOf } from "../../support/index.js";
import { ColumnSet } from "../column-set.js";
import { columnList, outputColumns } from "../properties/columns.js";
import { derivedProperty } from "../properties/derive.js";
import type { ColumnFactory } from "../scalar/column-factory.js";
import type { Column, Scalar } from "../scalar/scalar.js";
import type { Logical } from "./logical.js";
import {
  concretePlan,
  copyPlan,
  definedColumnsOf,
  renameInPlan,
  renameInScalar,
  renaming,
  rewritePlan,
  withFreshLabels,
  withInputs,
} from "./rewrite.js";

/** What `build.copy` returns: the new plan, and `translate`, which rewrites an expression to use the new columns. */
export interface Copy {
  readonly plan: Logical;
  /** A column or an expression of the original, in terms of the copy. Other columns stay as they are. */
  translate<T extends Scalar>(scalar: T): T;
}

/** A copy that can stand in one query beside the original. A memo group is copied by one of its plans. */
export function copyOf(original: Logical, factory: ColumnFactory): Copy {
  const { plan, names } = copyPlan(original, factory);
  return { plan, translate: <T extends Scalar>(scalar: T) => renameInScalar(scalar, names) as T };
}

const CLASH = "clash";

/** All the columns that a plan gives birth to, hidden ones included, unless two inputs of a node have some in common. */
const births = derivedProperty<ColumnSet | typeof CLASH>((node, inputs) => {
  let all = ColumnSet.empty;
  for (const born of inputs) {
    if (born === CLASH || born.overlaps(all)) return CLASH;
    all = all.union(born);
  }
  return all.union(ColumnSet.of(definedColumnsOf(node)));
});

/**
 * The plan with fresh ids wherever two inputs of a node have the same columns. If the node sees a column in both, it
 * cannot say which it means, and `refuse` is called.
 */
export function withDistinctColumns(plan: Logical, factory: ColumnFactory, refuse: (column: Column) => never): Logical {
  if (births(plan) !== CLASH) return plan;
  return rewritePlan(plan, (node) => {
    let parted = node;
    for (let later = 1; later < node.inputs.length && births(parted) === CLASH; later++)
      for (let earlier = 0; earlier < later; earlier++) parted = part(parted, earlier, later, factory, refuse);
    return parted;
  });
}

function part(node: Logical, earlier: number, later: number, factory: ColumnFactory, refuse: (column: Column) => never): Logical {
  const [first, second] = [node.inputs[earlier], node.inputs[later]];
  const [firstBirths, secondBirths] = [births(first), births(second)];
  if (firstBirths !== CLASH && secondBirths !== CLASH && !firstBirths.overlaps(secondBirths)) return node;
  const bornIn = (plan: Logical): Column[] => nodesOf(concretePlan(plan)).flatMap(definedColumnsOf);
  const inFirst = ColumnSet.of(bornIn(first));
  const shared = bornIn(second).filter((column) => inFirst.has(column));
  // A set operation names each input's columns apart, so it does not mind which of them change.
  const isSeen = (column: Column): boolean => node.op !== "set-operation" && outputColumns(second).has(column);
  const ambiguous = columnList(first).find(
    (column) => shared.some(({ id }) => id === column.id) && (isSeen(column) || node.op === "with"),
  );
  if (ambiguous) refuse(ambiguous);
  const inFirstRenamed = withFreshIds(node, earlier, shared.filter(isSeen), factory);
  return withFreshIds(
    inFirstRenamed,
    later,
    shared.filter((column) => !isSeen(column)),
    factory,
  );
}

function withFreshIds(node: Logical, at: number, columns: readonly Column[], factory: ColumnFactory): Logical {
  if (columns.length === 0) return node;
  const names = renaming(
    columns,
    columns.map((column) => factory.copy(column)),
  );
  const inputs: readonly Logical[] = node.inputs;
  const renamed = withInputs(node, inputs.with(at, withFreshLabels(renameInPlan(inputs[at], names), factory)));
  if (renamed.op !== "set-operation") return renamed;
  const own = renamed.inputColumns[at].map((column) => names.get(column.id) ?? column);
  return { ...renamed, inputColumns: renamed.inputColumns.with(at, own) };
}

// Keys and functional dependencies. Here NULLs count as equal to each other, as they do in GROUP BY.

import { flatMap, partition } from "../../support/index.js";
import { uniqueKeysOf } from "../catalog.js";
import { ColumnSet } from "../column-set.js";
import type { JoinLike, Logical, Scan, WithScan } from "../plan/logical.js";
import type { Column, Scalar } from "../scalar/scalar.js";
import { columnsOf, outputColumns } from "./columns.js";
import { derivedProperty } from "./derive.js";
import { dependsOnValueAlone } from "./equalities.js";
import { notNullColumns, nullRejectedColumns } from "./nulls.js";

/** Rows that agree on `from` agree on `to`. */
interface Dependency {
  readonly from: ColumnSet;
  readonly to: ColumnSet;
}

interface Uniqueness {
  /** No two rows agree on a key. The empty key means at most one row. */
  readonly keys: readonly ColumnSet[];
  /** Keys among the rows that have no NULL in them, which is all that UNIQUE promises. */
  readonly laxKeys: readonly ColumnSet[];
  readonly dependencies: readonly Dependency[];
}

const NOTHING: Uniqueness = { keys: [], laxKeys: [], dependencies: [] };
const withKeys = (keys: readonly ColumnSet[]): Uniqueness => ({ keys, laxKeys: [], dependencies: [] });
const ONE_ROW = withKeys([ColumnSet.empty]);
/** Joins multiply keys. Forgetting some is safe. */
const MAX_KEYS = 8;

function closure(columns: ColumnSet, dependencies: readonly Dependency[]): ColumnSet {
  let known = columns;
  for (let before: ColumnSet | undefined; before !== known; ) {
    before = known;
    for (const { from, to } of dependencies) if (from.isSubsetOf(known) && !to.isSubsetOf(known)) known = known.union(to);
  }
  return known;
}

/** `column = expression` makes the column depend on those of `varying` that the expression reads. */
function dependenciesIn(predicates: readonly Scalar[], varying: ColumnSet): Dependency[] {
  const dependencies: Dependency[] = [];
  const add = (column: Scalar, value: Scalar): void => {
    if (column.kind !== "column" || !varying.has(column)) return;
    const from = columnsOf(value).intersect(varying);
    if (from.isEmpty || dependsOnValueAlone(value)) dependencies.push({ from, to: columnsOf(column) });
  };
  for (const predicate of predicates) {
    if (predicate.kind !== "compare" || (predicate.operator !== "=" && predicate.operator !== "is not distinct from")) continue;
    add(predicate.args[0], predicate.args[1]);
    add(predicate.args[1], predicate.args[0]);
  }
  return dependencies;
}

/** What holds among the rows of a plan that pass the predicates, all other columns being fixed. */
function restricted(plan: Logical, predicates: readonly Scalar[]): Uniqueness {
  const known = uniqueness(plan);
  if (predicates.length === 0 && known.laxKeys.length === 0) return known;
  const dependencies = known.dependencies.concat(dependenciesIn(predicates, outputColumns(plan)));
  if (known.laxKeys.length === 0) return { keys: known.keys, laxKeys: known.laxKeys, dependencies };
  const notNull = notNullColumns(plan).union(nullRejectedColumns(predicates));
  const [strict, laxKeys] = partition(known.laxKeys, (key) => key.isSubsetOf(notNull));
  return { keys: known.keys.concat(strict), laxKeys, dependencies };
}

function hasKeyWithin(columns: ColumnSet, { keys, dependencies }: Uniqueness): boolean {
  if (keys.length === 0) return false;
  const determined = closure(columns, dependencies);
  return keys.some((key) => key.isSubsetOf(determined));
}

/** Whether no two rows of the plan agree on these columns. */
export function isKey(columns: ColumnSet, plan: Logical): boolean {
  return hasKeyWithin(columns, uniqueness(plan));
}

export function hasAtMostOneRow(plan: Logical): boolean {
  return isKey(ColumnSet.empty, plan);
}

/** Whether a join on these predicates finds at most one row of the plan for each row of its other input. */
export function matchesAtMostOnce(plan: Logical, on: readonly Scalar[]): boolean {
  return hasKeyWithin(ColumnSet.empty, restricted(plan, on));
}

/** The columns whose values follow from those of the given ones. */
export function determinedColumns(columns: ColumnSet, plan: Logical): ColumnSet {
  return isKey(columns, plan) ? outputColumns(plan) : closure(columns, uniqueness(plan).dependencies);
}

function ofScan(scan: Scan): Uniqueness {
  const declared: ColumnSet[] = [];
  for (const names of uniqueKeysOf(scan.table)) {
    const read = scan.columns.filter((column) => names.includes(column.name));
    if (names.every((name) => read.some((column) => column.name === name))) declared.push(ColumnSet.of(read));
  }
  const [keys, laxKeys] = partition(declared, (key) => key.isSubsetOf(notNullColumns(scan)));
  return { keys, laxKeys, dependencies: [] };
}

function ofWithScan({ sources, columns, keys = [] }: WithScan): Uniqueness {
  const read = keys.filter((key) => ColumnSet.of(key).isSubsetOf(ColumnSet.of(sources)));
  return withKeys(read.map((key) => ColumnSet.of(columns.filter((_, at) => key.some(({ id }) => id === sources[at].id)))));
}

/** The keys of a plan that lie among some of its columns. */
export function keysAmong(columns: readonly Column[], plan: Logical): Column[][] {
  const own = uniqueness(plan).keys.filter((key) => key.isSubsetOf(ColumnSet.of(columns)));
  return own.map((key) => columns.filter((column) => key.has(column)));
}

/** Once rows may repeat, a key still determines the columns that it came with. */
function demoted(plan: Logical, { keys, dependencies }: Uniqueness): Dependency[] {
  return dependencies.concat(keys.map((key) => ({ from: key, to: outputColumns(plan) })));
}

function ofJoin(node: JoinLike): Uniqueness {
  const [leftPlan, rightPlan] = node.inputs;
  if (node.kind === "full") return NOTHING;
  const left = restricted(
    leftPlan,
    node.kind === "inner" ? node.on.filter((p) => !columnsOf(p).overlaps(outputColumns(rightPlan))) : [],
  );
  if (node.kind !== "inner" && node.kind !== "left") return left;
  const matches = restricted(rightPlan, node.on);
  const leftRowsRepeat = !hasKeyWithin(ColumnSet.empty, matches);
  // What holds in one run of a correlated input need not hold across runs, nor across an outer join's NULLs.
  const right = node.kind === "inner" && node.op === "join" ? restricted(rightPlan, []) : NOTHING;
  const rightRowsRepeat = right === NOTHING || !matchesAtMostOnce(leftPlan, node.on);
  const [leftKept, rightKept] = [leftRowsRepeat ? NOTHING : left, rightRowsRepeat ? NOTHING : right];
  const keys =
    leftRowsRepeat && rightRowsRepeat
      ? flatMap(left.keys, (key) => matches.keys.map((other) => key.union(other)))
      : leftKept.keys.concat(rightKept.keys);
  const equalities = node.kind === "inner" ? dependenciesIn(node.on, outputColumns(node)) : [];
  return {
    keys: keys.slice(0, MAX_KEYS),
    laxKeys: leftKept.laxKeys.concat(rightKept.laxKeys).slice(0, MAX_KEYS),
    dependencies: demoted(leftPlan, left).concat(demoted(rightPlan, right), equalities),
  };
}

/** It may mention columns that the plan has dropped, since visible ones can determine each other through them. */
const uniqueness: (plan: Logical) => Uniqueness = derivedProperty<Uniqueness>((node, [input, second]) => {
  switch (node.op) {
    case "scan":
      return ofScan(node);
    case "values":
      return node.tuples.length <= 1 ? ONE_ROW : NOTHING;
    case "domain":
      return withKeys([ColumnSet.of(node.columns)]);
    case "filter":
      return restricted(node.inputs[0], node.predicates);
    case "project": {
      const varying = outputColumns(node.inputs[0]);
      const computed = node.items.filter(({ column, value }) => !varying.has(column) && dependsOnValueAlone(value));
      const dependencies = flatMap(computed, ({ column, value }) => {
        const [from, to] = [columnsOf(value).intersect(varying), columnsOf(column)];
        return value.kind === "column" && varying.has(value)
          ? [
              { from, to },
              { from: to, to: from },
            ]
          : [{ from, to }];
      });
      return { keys: input.keys, laxKeys: input.laxKeys, dependencies: input.dependencies.concat(dependencies) };
    }
    case "join":
    case "apply":
    case "domain-join":
      return ofJoin(node);
    case "aggregate":
      if (node.groupBy.length === 0) return ONE_ROW;
      return { keys: [ColumnSet.of(node.groupBy)], laxKeys: [], dependencies: demoted(node.inputs[0], input) };
    case "limit":
      return node.count !== undefined && node.count <= 1 ? ONE_ROW : input;
    case "with":
      return second;
    case "extension":
      if (node.definition.prefilteredShare) return input;
      return withKeys((node.definition.keys?.(node.inputs, node.settings) ?? []).map(ColumnSet.of));
    case "with-scan":
      return ofWithScan(node);
    case "set-operation":
      return NOTHING;
    case "fetch":
    case "window":
    case "output":
      return input;
  }
});

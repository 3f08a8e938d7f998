// Subqueries leave their expressions and become applies. These rules are required: the executor knows no subqueries.
import {
  type AggregateCall,
  apply,
  type ColumnFactory,
  canFail,
  columnList,
  copyPlan,
  filter,
  hasSubquery,
  hasVolatileCall,
  ifElse,
  is,
  isNot,
  type JoinLike,
  join,
  type Logical,
  mapArgs,
  mapScalars,
  oneRow,
  outputColumns,
  padWithNulls,
  project,
  refersTo,
  renameInScalar,
  type Scalar,
  type Subquery,
  scalarsOf,
  setOperation,
  subexpressionsOf,
  TRUE,
  type Values,
  withColumnsOf,
  withInputs,
} from "../../algebra/index.js";
import { match } from "../../memo/index.js";
import { getOrAdd, nodesOf, partition, unsupported } from "../../support/index.js";
import { normalizingRules } from "../family.js";

const rule = normalizingRules("subqueries");

interface Occurrence {
  readonly subquery: Subquery;
  /** What must be true for SQL to evaluate it. */
  readonly guards: readonly Scalar[];
  /** The whole expression with a value in the subquery's place. */
  replace(value: Scalar): Scalar;
}

/** What must be true for an operand to be evaluated. */
function guardsOfOperand({ kind, args }: Scalar, position: number): Scalar[] {
  const earlier = args.slice(0, position);
  if (kind === "and" || kind === "or") return earlier.map((arg) => isNot(arg, kind === "or"));
  if (kind === "coalesce") return earlier.map((arg) => is(arg, null));
  if (kind !== "case") return [];
  return earlier.flatMap((arg, index) => (index % 2 === 1 ? [] : index === position - 1 ? [arg] : [isNot(arg, true)]));
}

/** The subquery that is evaluated first. So neither its guards nor its own test hold another. */
function firstSubquery(scalar: Scalar): Occurrence | undefined {
  for (const [position, arg] of scalar.args.entries()) {
    const inner = firstSubquery(arg);
    if (!inner) continue;
    const guards = [...guardsOfOperand(scalar, position), ...inner.guards].filter(
      (guard) => scalar.kind !== "subquery" || !refersTo(guard, scalar.plan),
    );
    return {
      ...inner,
      guards,
      replace: (value) => mapArgs(scalar, (other, index) => (index === position ? inner.replace(value) : other)),
    };
  }
  return scalar.kind === "subquery" ? { subquery: scalar, guards: [], replace: (value) => value } : undefined;
}

/** For each query, the first columns of the subqueries that have been hoisted. */
const hoisted = new WeakMap<ColumnFactory, Set<number>>();

/** The binder repeats an operand to spell out BETWEEN, so one subquery may come by again, and then needs new columns. */
function isFirstUse({ plan }: Subquery, factory: ColumnFactory): boolean {
  const [seen, [first]] = [getOrAdd(hoisted, factory, () => new Set<number>()), outputColumns(plan)];
  return first !== undefined && seen.size < seen.add(first).size;
}

/** Computes the first subquery of one of a node's expressions as a new column of one of its inputs. */
function hoist(
  node: Logical,
  scalar: Scalar,
  side: number,
  columns: ColumnFactory,
  testedFirst: readonly Scalar[] = [],
): Logical {
  const occurrence = firstSubquery(scalar);
  if (!occurrence) return node;
  const { subquery } = occurrence;
  const { plan, names } = isFirstUse(subquery, columns)
    ? { plan: subquery.plan, names: new Map() }
    : copyPlan(subquery.plan, columns);
  const operand = renameInScalar(subquery.args[0] ?? TRUE, names);
  const mark = subquery.mode === "scalar" ? undefined : { column: columns.create(subquery.mode, "boolean"), test: operand };
  const guards = canFail(subquery) ? [...testedFirst, ...occurrence.guards] : [];
  const input = apply(mark ? "mark" : "single", node.inputs[side], plan, guards, mark);
  const replaced = mapScalars(node, (other) => (other === scalar ? occurrence.replace(mark?.column ?? operand) : other));
  return withColumnsOf(node, withInputs(replaced, (node.inputs as readonly Logical[]).with(side, input)));
}

/** Aggregates skip NULLs, so FILTER can be written as a CASE, which then guards the arguments that need it. */
export function withFiltersAsCases(node: Logical, needsGuard: (argument: Scalar) => boolean): Logical {
  const restate = (call: AggregateCall): AggregateCall =>
    call.filter && needsGuard(call.argument)
      ? { ...call, argument: ifElse(call.filter, call.argument), filter: undefined }
      : call;
  if (node.op === "aggregate") return { ...node, aggregates: node.aggregates.map(restate) };
  return node.op === "window" && "argument" in node.call ? { ...node, call: restate(node.call) } : node;
}

const hoistSubquery = rule({
  name: "HoistSubquery",
  identity: "filter(R, p(subquery)) = filter(R APPLY subquery, p(its column)), with a single or a mark apply",
  condition: "If the subquery can raise an error, the CASE conditions that guard it become the apply's guards.",
  required: true,
  pattern: match.oneOf("filter", "project", "aggregate", "window"),
  rewrite(original, { columns }) {
    if (!scalarsOf(original).some(hasSubquery)) return undefined;
    const node = withFiltersAsCases(original, hasSubquery);
    const [scalar] = scalarsOf(node).filter(hasSubquery);
    if (node.op !== "filter" || node.predicates.length === 1) return hoist(node, scalar, 0, columns);
    // One filter for each, so that a subquery sees only the rows that the cheaper predicates have left.
    const [costly, cheap] = partition(node.predicates, hasSubquery);
    return costly.reduce((input, predicate) => filter(input, [predicate]), filter(node.inputs[0], cheap));
  },
});

/** R FULL JOIN S = (R LEFT JOIN S) UNION ALL (S ANTI JOIN R), over copies of the inputs. */
function splitFullJoin(node: JoinLike, columns: ColumnFactory): Logical {
  if (hasVolatileCall(node)) unsupported("a volatile function below a full join with a subquery in its condition");
  const [left, right] = node.inputs;
  const all = columnList(node);
  const branches = [
    join("left", left, right, node.on),
    padWithNulls(apply("anti", right, filter(left, node.on), []), columnList(left)),
  ];
  const copies = branches.map((branch) => copyPlan(branch, columns));
  // An input may hold the twin of a subquery that is still in the condition.
  for (const part of copies.flatMap(({ plan }) => nodesOf(plan).flatMap(scalarsOf).flatMap(subexpressionsOf)))
    if (part.kind === "subquery") isFirstUse(part, columns);
  const inputColumns = copies.map(({ names }) => all.map((column) => names.get(column.id) ?? column));
  return setOperation(
    "union",
    copies.map((copy) => copy.plan),
    inputColumns,
    all,
  );
}

const hoistSubqueryFromJoin = rule({
  name: "HoistSubqueryFromJoin",
  identity: "R JOIN S ON p(subquery) = R APPLY filter(S, p(subquery))",
  condition: "A subquery that uses just one side, and cannot fail, is computed on that side. A full join is split in two first.",
  required: true,
  pattern: match.oneOf("join", "apply"),
  rewrite(node, { columns }) {
    const [costly, on] = partition(node.on, hasSubquery);
    const subquery = costly.length > 0 && firstSubquery(costly[0])?.subquery;
    if (!subquery) return undefined;
    if (node.kind === "inner") return filter({ ...node, on }, costly);
    const [left, right] = node.inputs;
    const isGuard = (predicate: Scalar): boolean => !refersTo(predicate, right);
    const [guards, conditions] = partition(node.on, (predicate) => isGuard(predicate) && !hasSubquery(predicate));
    // An apply's right input must not run before all its guards have been tested.
    const costlyGuard = node.op === "apply" && costly.find(isGuard);
    if (costlyGuard) return hoist(node, costlyGuard, 0, columns, guards);
    const side = !refersTo(subquery, left) ? 1 : !refersTo(subquery, right) ? 0 : undefined;
    if (side !== undefined && !canFail(subquery)) return hoist(node, costly[0], side, columns);
    if (node.kind === "full") return splitFullJoin(node, columns);
    return apply(node.kind, left, filter(right, conditions), guards, node.mark);
  },
});

/** VALUES as a union of one-row projections, whose expressions other rules can get at. */
export function valuesAsUnion({ columns, tuples }: Values, factory: ColumnFactory): Logical {
  const inputColumns = tuples.map(() => columns.map((column) => factory.copy(column)));
  const rows = tuples.map((tuple, row) =>
    project(
      oneRow(),
      tuple.map((value, index) => ({ column: inputColumns[row][index], value })),
    ),
  );
  return setOperation("union", rows, inputColumns, columns);
}

const hoistSubqueryFromValues = rule({
  name: "HoistSubqueryFromValues",
  identity: "VALUES (a), (b) = SELECT a UNION ALL SELECT b",
  condition: "A row holds a subquery.",
  required: true,
  pattern: match.values(),
  rewrite: (node, { columns }) => scalarsOf(node).some(hasSubquery) && valuesAsUnion(node, columns),
});

export const hoistingRules = [hoistSubquery, hoistSubqueryFromJoin, hoistSubqueryFromValues];

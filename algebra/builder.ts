// What users build plans with, and what they can ask about one.

import { indexesOf } from "./catalog.js";
import { ColumnSet } from "./column-set.js";
import { resolveAggregate } from "./functions/aggregates.js";
import {
  aggregate,
  aggregateCall,
  apply,
  distinct,
  emptyLike,
  extend,
  filter,
  join,
  limit,
  numberRows,
  output,
  padWithNulls,
  project,
  scan,
  setOperation,
  values,
  withColumnsOf,
} from "./plan/constructors.js";
import { copyOf } from "./plan/copies.js";
import { type AggregateCall, checkedJoinKind, type Join, type JoinKind, type Logical, type Mark } from "./plan/logical.js";
import { ascending, descending, satisfies } from "./plan/order.js";
import { withInputs } from "./plan/rewrite.js";
import { aliasesOf } from "./properties/aliases.js";
import { columnList, columnsOf, columnsOfAll, outerColumns, outputColumns, refersTo, usedColumns } from "./properties/columns.js";
import { derivedProperty } from "./properties/derive.js";
import { dependsOnValueAlone, equalityClasses, mergeClasses } from "./properties/equalities.js";
import { canFail, planCanFail } from "./properties/failure.js";
import { joinGraph } from "./properties/inner-joins.js";
import { determinedColumns, hasAtMostOneRow, isKey, matchesAtMostOnce } from "./properties/keys.js";
import { isNeverNull, isNullWhenNull, notNullColumns, rejectsNulls } from "./properties/nulls.js";
import { isRepeatable } from "./properties/repeatability.js";
import { hasVolatileCall, isVolatile } from "./properties/volatility.js";
import * as relationSet from "./relation-set.js";
import { substitute } from "./scalar/rewrite.js";
import type { Column, Comparison, Literal, Scalar } from "./scalar/scalar.js";
import { and, coalesce, ifElse, is, isNot, literal, not, or } from "./scalar/scalar.js";
import { asPredicate, call, castTo, checkedComparison, unify } from "./scalar/typing.js";
import { fromValue, type Value } from "./values/text-forms.js";
import type { TypeName } from "./values/types.js";

function typeOf(value: Value): TypeName {
  if (typeof value === "number") return !Number.isInteger(value) ? "numeric" : Math.abs(value) < 2 ** 31 ? "integer" : "bigint";
  return typeof value === "boolean" ? "boolean" : typeof value === "bigint" ? "bigint" : "unknown";
}

/** Constructors of plans and expressions. Those of expressions check types, and add casts as SQL would. */
export const build = {
  /** Reads all the columns of a table, under fresh ids. */
  scan,
  /** Rows that are written out, each with one expression for each column. */
  values,
  /** No rows, with the columns of the given plan. */
  emptyLike,
  /** Keeps the rows for which all the predicates are true. With none, it is the input itself. */
  filter,
  /** Yields just the given items. A bare column passes through, and `{ column, value }` computes one. */
  project,
  /** Adds computed columns to those of the input. */
  extend,
  /** Adds the given columns, all NULL, as an outer join does to a row without a match. */
  padWithNulls,
  /** Joins two inputs on a list of conjuncts. Only the kind `mark` takes a `mark`. */
  join: (kind: JoinKind, left: Logical, right: Logical, on: readonly Scalar[], mark?: Mark): Join =>
    join(checkedJoinKind(kind), left, right, on, mark),
  /** A join whose right input uses columns of the left, and so runs once for each left row. */
  apply,
  /** GROUP BY. With no grouping columns it yields exactly one row. */
  aggregate,
  /** One aggregate, such as `sum(x)`, with a fresh column for its result. */
  aggregateCall,
  /** The distinct values of some columns, by default all. */
  distinct,
  /** Adds `row_number() OVER (PARTITION BY … ORDER BY …)`. The new column is the result's `call.column`. */
  numberRows,
  /** The first `count` rows in `order`, after skipping `offset`. */
  limit,
  /** UNION ALL, INTERSECT ALL or EXCEPT ALL. `inputColumns` lists, for each input, the columns that feed `columns`. */
  setOperation,
  /** The root of a query: the columns of its result, and the order of its rows. */
  output,
  /** `plan` without whatever columns it has beyond those of `original`, so that it can replace it. */
  withColumnsOf,
  /** The node over other inputs, or the node itself if they are the same. */
  withInputs,
  /** A copy with fresh column ids, which can stand in one query beside the original. */
  copy: copyOf,
  /** The sort key `column ASC`, with NULLs last. */
  ascending,
  /** The sort key `column DESC`, with NULLs first. */
  descending,
  /** Whether rows in the `delivered` order are also in the `required` one. */
  satisfies,
  /** A constant. As in SQL, a string or NULL without a type takes that of what it is compared with. */
  literal: (value: Value, type: TypeName = typeOf(value)): Literal => literal(fromValue(value, type), type),
  /** A comparison, such as `compare(a, "<", b)`. */
  compare: checkedComparison,
  /** `left = right`. */
  equals: (left: Scalar, right: Scalar): Comparison => checkedComparison(left, "=", right),
  /** The AND of a list. Of none, it is TRUE. */
  and,
  /** The OR of a list. Of none, it is FALSE. */
  or,
  /** `NOT predicate`. */
  not,
  /** `IS NULL`, `IS TRUE` or `IS FALSE`, as in `is(a, null)`. */
  is,
  /** `IS NOT NULL`, `IS NOT TRUE` or `IS NOT FALSE`. */
  isNot,
  /** The first operand that is not NULL. */
  coalesce: (operands: readonly Scalar[]): Scalar => coalesce(unify(operands, "COALESCE")),
  /** `CASE WHEN condition THEN result ELSE otherwise END`. By default `otherwise` is NULL. */
  ifElse(condition: Scalar, result: Scalar, otherwise?: Scalar): Scalar {
    const [first, second] = otherwise ? unify([result, otherwise], "CASE") : [result];
    return ifElse(asPredicate(condition, "CASE/WHEN"), first, second);
  },
  /** A call of an operator or function, such as `call("+", [a, b])`. */
  call,
  /** CAST, as in `cast(a, { type: "text" })`. */
  cast: castTo,
  /** Puts expressions in the place of columns, given by id. It does not enter the plans of subqueries. */
  substitute,
  /** The set of the given columns. */
  columnSet: ColumnSet.of,
};

/** Some columns, as a list or as a set. */
export type ColumnsOrSet = ColumnSet | readonly Column[];
const asSet = (columns: ColumnsOrSet): ColumnSet => (columns instanceof ColumnSet ? columns : ColumnSet.of(columns));

/** What is known about plans and expressions. A plan's properties hold for a memo group too, and are computed once. */
export const derive = {
  /**
   * Defines a property of your own, by how each operator makes it from that of its inputs. Call it once, as a module loads:
   * `const tables = derive.property<number>((node, inputs) => inputs.reduce((a, b) => a + b, node.op === "scan" ? 1 : 0))`.
   */
  property: derivedProperty,
  /** The columns that a plan yields, with their names and types. */
  columnList,
  /** The columns that a plan yields, as a set. */
  outputColumns,
  /** The columns that a plan takes from an enclosing query. It is correlated if there are any. */
  outerColumns,
  /** The columns that a node itself reads, leaving its inputs aside. */
  usedColumns,
  /** The columns that hold no NULL in any row of a plan. */
  notNullColumns,
  /** The aliases of the tables that a plan scans. */
  aliases: aliasesOf,
  /** The indexes of a table, those of its keys included, each as the names of its columns. */
  indexes: indexesOf,
  /** Classes of columns that are equal in every row of a plan. */
  equalityClasses,
  /** Unites the classes of equal columns that share a member: [a, b] and [b, c] become [a, b, c]. */
  mergeClasses,
  /** The relations and predicates of the inner joins at a plan's top. Any other plan is a graph of one relation. */
  joinGraph,
  /** The columns on which two rows of the plan must agree if they agree on the given ones. */
  determinedColumns: (columns: ColumnsOrSet, plan: Logical): ColumnSet => determinedColumns(asSet(columns), plan),
  /** Whether no two rows of the plan agree on all these columns. */
  isKey: (columns: ColumnsOrSet, plan: Logical): boolean => isKey(asSet(columns), plan),
  /** Whether a plan is sure to yield one row or none. */
  hasAtMostOneRow,
  /** Whether a join on these conjuncts finds at most one row of the plan for each row of its other input. */
  matchesAtMostOnce,
  /** The columns that an expression reads, or any of a list of them. */
  columnsOf: (scalars: Scalar | readonly Scalar[]): ColumnSet => ("kind" in scalars ? columnsOf(scalars) : columnsOfAll(scalars)),
  /** Whether an expression reads any column of a plan. */
  refersTo,
  /** Whether the predicates cannot all be true of a row in which all the given columns are NULL. */
  rejectsNulls: (predicates: readonly Scalar[], columns: ColumnsOrSet): boolean => rejectsNulls(predicates, asSet(columns)),
  /** Whether an expression is sure to be NULL when all the given columns are. */
  isNullWhenNull: (scalar: Scalar, columns: ColumnsOrSet): boolean => isNullWhenNull(scalar, asSet(columns)),
  /** Whether an expression cannot be NULL, given columns that cannot. */
  isNeverNull: (scalar: Scalar, notNull: ColumnsOrSet): boolean => isNeverNull(scalar, asSet(notNull)),
  /** Whether equal inputs give an expression equal values. A cast to text does not: it tells 1.0 from 1.00. */
  dependsOnValueAlone,
  /** What an aggregate yields for an empty input: 0 for a count, and NULL for the others. */
  valueOfNoRows: ({ name, argument, column }: AggregateCall): Literal =>
    literal(resolveAggregate(name, argument.type).finish(null, 0), column.type),
  /** Whether an expression or a plan can raise an error, as a division can. It must not run on rows that the query spares it. */
  canFail: (subject: Scalar | Logical): boolean => ("op" in subject ? planCanFail(subject) : canFail(subject)),
  /** Whether a plan is sure to yield the same rows if it runs twice. One with `random()`, or with ties at a LIMIT, is not. */
  isRepeatable,
  /** Whether an expression, or anything in a plan, calls a function like `random()`, which must be neither moved nor copied. */
  isVolatile: (subject: Scalar | Logical): boolean => ("op" in subject ? hasVolatileCall(subject) : isVolatile(subject)),
};

// A plain object, since a bundled namespace is made of getters, and the join search calls these millions of times.
/** Operations on sets of a join's inputs, for join enumerators. */
export const sets: typeof relationSet = { ...relationSet };

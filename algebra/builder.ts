// What users build plans with, and what they can ask about one.

import { ColumnSet } from "./column-set.js";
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
  output,
  project,
  scan,
  setOperation,
  values,
  withColumnsOf,
} from "./plan/constructors.js";
import { copyOf } from "./plan/copies.js";
import { checkedJoinKind, type Join, type JoinKind, type Logical, type Mark } from "./plan/logical.js";
import { ascending, descending, satisfies } from "./plan/order.js";
import { withInputs } from "./plan/rewrite.js";
import { columnList, columnsOf, outerColumns, outputColumns, refersTo } from "./properties/columns.js";
import { equalityClasses } from "./properties/equalities.js";
import { canFail } from "./properties/failure.js";
import { joinGraph } from "./properties/inner-joins.js";
import { determinedColumns, hasAtMostOneRow, isKey, matchesAtMostOnce } from "./properties/keys.js";
import { notNullColumns, rejectsNulls } from "./properties/nulls.js";
import { isVolatile } from "./properties/volatility.js";
import { substitute } from "./scalar/rewrite.js";
import {
  and,
  type Column,
  type Comparison,
  coalesce,
  is,
  isNot,
  type Literal,
  literal,
  not,
  or,
  type Scalar,
} from "./scalar/scalar.js";
import { call, castTo, checkedComparison, unify } from "./scalar/typing.js";
import { fromValue, type Value } from "./values/text-forms.js";
import type { TypeName } from "./values/types.js";

function typeOf(value: Value): TypeName {
  if (typeof value === "number") return !Number.isInteger(value) ? "numeric" : Math.abs(value) < 2 ** 31 ? "integer" : "bigint";
  return typeof value === "boolean" ? "boolean" : typeof value === "bigint" ? "bigint" : "unknown";
}

/** As in SQL, a string or NULL without a type takes that of what it is compared with. */
function literalOf(value: Value, type: TypeName = typeOf(value)): Literal {
  return literal(fromValue(value, type), type);
}

/** Constructors of plans and expressions. Those of expressions check types, and add casts as SQL would. */
export const build = {
  scan,
  values,
  emptyLike,
  filter,
  project,
  extend,
  join: (kind: JoinKind, left: Logical, right: Logical, on: readonly Scalar[], mark?: Mark): Join =>
    join(checkedJoinKind(kind), left, right, on, mark),
  apply,
  aggregate,
  aggregateCall,
  distinct,
  limit,
  setOperation,
  output,
  withColumnsOf,
  withInputs,
  copy: copyOf,
  ascending,
  descending,
  satisfies,
  literal: literalOf,
  compare: checkedComparison,
  equals: (left: Scalar, right: Scalar): Comparison => checkedComparison(left, "=", right),
  and,
  or,
  not,
  is,
  isNot,
  coalesce: (operands: readonly Scalar[]): Scalar => coalesce(unify(operands, "COALESCE")),
  call,
  cast: castTo,
  substitute,
  columnSet: ColumnSet.of,
};

type Columns = ColumnSet | readonly Column[];
const asSet = (columns: Columns): ColumnSet => (columns instanceof ColumnSet ? columns : ColumnSet.of(columns));

/** Derived properties. They hold for any plan, a memo group included, and are computed once. */
export const derive = {
  columnList,
  outputColumns,
  outerColumns,
  notNullColumns,
  equalityClasses,
  joinGraph,
  determinedColumns: (columns: Columns, plan: Logical): ColumnSet => determinedColumns(asSet(columns), plan),
  isKey: (columns: Columns, plan: Logical): boolean => isKey(asSet(columns), plan),
  hasAtMostOneRow,
  matchesAtMostOnce,
  columnsOf,
  refersTo,
  rejectsNulls: (predicates: readonly Scalar[], columns: Columns): boolean => rejectsNulls(predicates, asSet(columns)),
  canFail,
  isVolatile,
};

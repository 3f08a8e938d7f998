// The logical algebra: what to compute. Nodes are immutable, and refer to columns by id, never by position.

import { fail } from "../../support/index.js";
import type { TableSchema } from "../catalog.js";
import type { AggregateName } from "../functions/aggregates.js";
import type { Column, ColumnFactory, Scalar } from "../scalar/scalar.js";
import type { Datum } from "../values/datum.js";
import type { Hint } from "./hints.js";
import type { Order } from "./order.js";
import type { Frame, WindowCall } from "./window.js";

interface Node<Op, Inputs extends readonly Logical[]> {
  readonly op: Op;
  readonly inputs: Inputs;
}

type Leaf<Op> = Node<Op, readonly []>;
type Unary<Op> = Node<Op, readonly [Logical]>;
type Binary<Op> = Node<Op, readonly [Logical, Logical]>;

/** Each column bears the name of the table's column that it reads. */
export interface Scan extends Leaf<"scan"> {
  readonly table: TableSchema;
  readonly alias: string;
  readonly columns: readonly Column[];
  /** One more column, with each row's position in the table. */
  readonly rowId?: Column;
}

/** Adds columns of a table to rows that carry a scan's `rowId`. Where that is NULL, so are they. */
export interface Fetch extends Unary<"fetch"> {
  readonly table: TableSchema;
  readonly rowId: Column;
  readonly columns: readonly Column[];
}

export interface Values extends Leaf<"values"> {
  readonly columns: readonly Column[];
  readonly tuples: readonly (readonly Scalar[])[];
}

/** Keeps the rows for which every predicate is true. */
export interface Filter extends Unary<"filter"> {
  readonly predicates: readonly Scalar[];
}

/** A column that only passes through has itself as its value. */
export interface Projection {
  readonly column: Column;
  readonly value: Scalar;
}

export interface Project extends Unary<"project"> {
  readonly items: readonly Projection[];
}

/**
 * - `semi` and `anti` keep the left rows with and without a match.
 * - `single` is a left join that raises an error on a second match.
 * - `mark` keeps every left row and adds one boolean column; see `Mark`.
 *
 * A right join is a left join with its inputs exchanged.
 */
export type JoinKind = "inner" | "left" | "full" | "semi" | "anti" | "single" | "mark";

export const JOIN_KINDS: readonly JoinKind[] = ["inner", "left", "full", "semi", "anti", "single", "mark"];

/** For a kind that a user has written. */
export function checkedJoinKind(kind: JoinKind): JoinKind {
  if (JOIN_KINDS.includes(kind)) return kind;
  return fail(
    "invalidParameterValue",
    `a join's kind is one of ${JOIN_KINDS.join(", ")}; a right join is a left join with its inputs swapped`,
  );
}

/** The column is the three-valued OR of `test` over the matching right rows. */
export interface Mark {
  readonly column: Column;
  readonly test: Scalar;
}

interface JoinCondition {
  readonly kind: JoinKind;
  /** Two rows match if all of these are true. */
  readonly on: readonly Scalar[];
  readonly mark?: Mark;
}

export interface Join extends Binary<"join">, JoinCondition {}

/**
 * A join whose right input uses columns of the left, and so runs once for each left row. It does not run for a row
 * that fails a guard, which is a conjunct of `on` that uses no right column.
 */
export interface Apply extends Binary<"apply">, JoinCondition {}

/**
 * An apply done for all left rows at once. Its right input runs a single time, and reads in `Domain` leaves the
 * distinct values that `sources` have in the left rows that pass the guards. If none passes, it does not run.
 */
export interface DomainJoin extends Binary<"domain-join">, JoinCondition {
  readonly domain: number;
  readonly sources: readonly Column[];
}

export interface Domain extends Leaf<"domain"> {
  readonly domain: number;
  readonly sources: readonly Column[];
  /** One for each source. */
  readonly columns: readonly Column[];
}

export interface AggregateCall {
  readonly column: Column;
  readonly name: AggregateName;
  /** `count(*)` counts the constant TRUE. */
  readonly argument: Scalar;
  readonly distinct?: boolean;
  readonly filter?: Scalar;
}

/** With no grouping columns it yields exactly one row, even from no input. With no aggregates it is DISTINCT. */
export interface Aggregate extends Unary<"aggregate"> {
  readonly groupBy: readonly Column[];
  readonly aggregates: readonly AggregateCall[];
}

export interface Window extends Unary<"window"> {
  readonly partitionBy: readonly Column[];
  readonly order: Order;
  /** It adds a column to each row. */
  readonly call: AggregateCall | WindowCall;
  /** The rows that an aggregate or `first_value` sees. By default, those of the partition up to the last that ties with this one. */
  readonly frame?: Frame;
}

/** Computes its first input at most once, for the `WithScan`s in its second, whose rows it yields. Neither is correlated. */
export interface With extends Binary<"with"> {
  readonly id: number;
  readonly name: string;
  /** The columns of the first input that are kept. */
  readonly sources: readonly Column[];
  /** Set if it is not to be inlined: by the query, or once cost has decided so. */
  readonly materialized: boolean;
}

export interface WithScan extends Leaf<"with-scan"> {
  readonly id: number;
  readonly name: string;
  readonly sources: readonly Column[];
  /** One for each source. */
  readonly columns: readonly Column[];
}

/** Works on bags, as UNION ALL, INTERSECT ALL and EXCEPT ALL do. The forms without ALL add DISTINCT. */
export interface SetOperation extends Node<"set-operation", readonly Logical[]> {
  readonly kind: "union" | "intersect" | "except";
  readonly columns: readonly Column[];
  /** For each input, the columns that feed `columns`. */
  readonly inputColumns: readonly (readonly Column[])[];
}

/** Chooses rows by their place in `order`. Like every operator but `Output`, it promises no order itself. */
export interface Limit extends Unary<"limit"> {
  readonly order: Order;
  readonly offset: number;
  readonly count?: number;
}

/** The root of a query: the result's columns, with their names, and the order of its rows. */
export interface Output extends Unary<"output"> {
  readonly columns: readonly Column[];
  readonly order: Order;
  readonly hints?: readonly Hint[];
}

/** A row as a user's operator sees it: values by column id. */
export type Row = ReadonlyMap<number, Datum>;

/**
 * What `defineLogicalOperator` takes. The operator's settings are plain data, and name all the columns that it reads:
 * rules may add other columns to its inputs, or take them away. Given the same rows in any order, it yields the same rows.
 */
export interface LogicalOperatorDefinition<Settings = unknown> {
  readonly name: string;
  /** How many it has. */
  readonly inputs: number;
  /** The columns of its inputs that its result has too. By default, all. */
  keptColumns?(inputs: readonly (readonly Column[])[], settings: Settings): readonly Column[];
  /** The columns that it computes. By default, none. */
  newColumns?(settings: Settings): readonly Column[];
  /** Its estimate, from those of its inputs. */
  rows(inputRows: readonly number[], settings: Settings): number;
  /** A plan of other operators that has the same rows. The search weighs that plan too, and exports use it. */
  meaning?(inputs: readonly Logical[], settings: Settings, columns: ColumnFactory): Logical;
  /** For an operator that no plan can spell out: its rows, computed as plainly as possible. */
  evaluate?(
    inputs: readonly (readonly Row[])[],
    settings: Settings,
    evaluate: (scalar: Scalar, row: Row) => Datum,
  ): Iterable<Row>;
  /** Sets of columns on which no two rows of its result agree. By default, none is known. */
  keys?(inputs: readonly Logical[], settings: Settings): readonly (readonly Column[])[];
  /** The columns of its result that are never NULL. By default, none is known. */
  notNullColumns?(inputs: readonly Logical[], settings: Settings): readonly Column[];
  /** Whether it may raise an error, besides those of its expressions. By default it may. */
  readonly canFail?: boolean;
  /** What follows its name in a plan's text. By default, the expressions in its settings. */
  describe?(settings: Settings): string;
  /** For `checkRule`: any valid settings over these inputs, with `pick` making each choice. */
  randomSettings?(
    inputs: readonly (readonly Column[])[],
    pick: <T>(options: readonly T[]) => T,
    columns: ColumnFactory,
  ): Settings;
}

/** A node of a user's logical operator. */
export interface Extension<Settings = unknown> extends Node<"extension", readonly Logical[]> {
  readonly definition: LogicalOperatorDefinition<Settings>;
  readonly settings: Settings;
}

/** Any plan of a memo group. Rules that run inside the memo find these below what their pattern spells out. */
export interface GroupReference extends Leaf<"group"> {
  readonly id: number;
  /** One of the group's plans, from which its properties are derived. */
  readonly definition: Logical;
}

/** Joins of all its inputs, in every order that a join enumerator offers. The memo builds them only on demand. */
export interface MultiJoin extends Node<"multi-join", readonly Logical[]> {
  readonly orders: JoinOrders;
}

/** The estimated size of a result. */
export interface Size {
  readonly rows: number;
  /** Bytes in a row. */
  readonly width: number;
}

export interface JoinOrders {
  readonly size: Size;
  /** One tree of binary joins that has the same result. */
  anyTree(): Logical;
  /**
   * Hands out a join not handed out before, the most promising first. It holds back those that are sure to cost
   * `limit` or more. No plan of the join costs less than its `floor`.
   */
  next(limit: number): { readonly join: Join; readonly floor: number } | undefined;
  /** A lower bound on the cost of the joins that have not been handed out. */
  leastHeldBack?(): number;
  /** For the trace: the inputs of the joins that have not been handed out, with their floors. */
  heldBack(): { readonly inputs: readonly Logical[]; readonly floor: number }[];
}

export type Logical =
  | Scan
  | Fetch
  | Values
  | Filter
  | Project
  | Join
  | Apply
  | DomainJoin
  | Domain
  | Aggregate
  | Window
  | With
  | WithScan
  | SetOperation
  | Limit
  | Output
  | Extension
  | GroupReference
  | MultiJoin;

export type JoinLike = Join | Apply | DomainJoin;

export function isJoinLike(plan: Logical): plan is JoinLike {
  return plan.op === "join" || plan.op === "apply" || plan.op === "domain-join";
}

/** Whether the right input's columns are part of the result. */
export function keepsRightColumns(kind: JoinKind): boolean {
  return kind !== "semi" && kind !== "anti" && kind !== "mark";
}

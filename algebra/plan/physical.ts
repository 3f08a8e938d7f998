// The physical algebra: how to compute it.
import type { Column, Scalar } from "../scalar/scalar.js";
import type { Datum } from "../values/datum.js";
import type * as logical from "./logical.js";
import type { Order } from "./order.js";

/** A physical operator that has the same settings as a logical one. */
type Like<Op, Node> = { readonly op: Op } & Omit<Node, "op" | "inputs">;

/** The `right` kinds are their namesakes with the inputs exchanged, so that the preserved side can be built on. */
export type PhysicalJoinKind = logical.JoinKind | "right" | "right-semi" | "right-anti";

/** An equality between the first and the second input. */
export interface JoinKey {
  readonly left: Scalar;
  readonly right: Scalar;
  /** What a NULL matches: nothing (`=`), a NULL (`IS NOT DISTINCT FROM`), or everything (as NOT IN needs). */
  readonly nullMatches: "nothing" | "null" | "everything";
}

/** Rows match if they agree on the keys and pass the residual predicates. */
export interface PhysicalJoin {
  readonly kind: PhysicalJoinKind;
  readonly keys: readonly JoinKey[];
  readonly residual: readonly Scalar[];
  readonly mark?: logical.Mark;
}

export interface TableScan {
  readonly op: "table-scan";
  readonly table: string;
  readonly alias: string;
  readonly columns: readonly Column[];
}

/** A row as a user's operator sees it: values by column id. */
export type Row = ReadonlyMap<number, Datum>;

/** An operator that a user's implementation rule brings along. */
export interface CustomOperator {
  readonly op: "custom";
  readonly name: string;
  readonly columns: readonly Column[];
  /** Without that of its inputs. The default model charges about 1 for handling a row. */
  ownCost(sizes: OperatorSizes): number;
  execute(inputs: readonly Iterable<Row>[]): Iterable<Row>;
}

export interface Size {
  readonly rows: number;
  /** Bytes in a row. */
  readonly width: number;
}

export interface OperatorSizes {
  readonly output: Size;
  readonly inputs: readonly Size[];
}

export type PhysicalOperator =
  | TableScan
  | Like<"values", logical.Values>
  | Like<"filter", logical.Filter>
  | Like<"project", logical.Project>
  | ({ readonly op: "hash-join" | "merge-join" | "nested-loop-join" | "apply" } & PhysicalJoin)
  | ({ readonly op: "domain-join" } & PhysicalJoin & Pick<logical.DomainJoin, "domain" | "sources">)
  | Like<"domain", logical.Domain>
  | Like<"hash-aggregate", logical.Aggregate>
  | Like<"window", logical.Window>
  | Like<"set-operation", logical.SetOperation>
  | { readonly op: "sort"; readonly order: Order }
  | Like<"limit", Omit<logical.Limit, "order">>
  | Like<"output", Omit<logical.Output, "order">>
  | CustomOperator;

export type PhysicalPlan = PhysicalOperator & {
  /** A join has the outer or probe side first, and the inner or build side second. */
  readonly inputs: readonly PhysicalPlan[];
  /** Estimated rows of one run. */
  readonly rows: number;
  /** Estimated cost, inputs included. */
  readonly cost: number;
};

export type PlanOf<Op extends PhysicalOperator["op"]> = PhysicalPlan & { readonly op: Op };

export function isPhysicalJoin<T extends PhysicalOperator>(operator: T): operator is T & PhysicalJoin {
  return "residual" in operator;
}

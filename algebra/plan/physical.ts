// The physical algebra: how to compute it.
import type { Sharding } from "../catalog.js";
import type { Column, Scalar } from "../scalar/scalar.js";
import type { ExecutionTools, RowBatch } from "./execution.js";
import type * as logical from "./logical.js";
import type { Row, Size } from "./logical.js";
import type { Order } from "./order.js";

/** A physical operator that has the same settings as a logical one. */
type Like<Op, Node> = { readonly op: Op } & Omit<Node, "op" | "inputs">;

/** The `right` kinds are their namesakes with the inputs exchanged, so that the preserved side can be built on. */
export type PhysicalJoinKind = logical.JoinKind | "right" | "right-semi" | "right-anti" | "right-single" | "right-mark";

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
  /** Estimated pairs of rows that agree on the keys. A hash or merge join has it if it has residual predicates. */
  readonly pairs?: number;
}

/** The same join, for inputs that have changed places. */
export function mirrorJoin<T extends PhysicalJoin>(join: T): T {
  return { ...join, kind: mirrorKind(join.kind), keys: join.keys.map((key) => ({ ...key, left: key.right, right: key.left })) };
}

function mirrorKind(kind: PhysicalJoinKind): PhysicalJoinKind {
  if (kind === "inner" || kind === "full") return kind;
  if (kind === "left" || kind === "right") return kind === "left" ? "right" : "left";
  return (kind.startsWith("right-") ? kind.slice("right-".length) : `right-${kind}`) as PhysicalJoinKind;
}

export interface HashJoin extends PhysicalJoin {
  readonly op: "hash-join";
  /** Keys visit the hash table one part at a time, so that the part stays in the cache. There are 2^radixBits parts. */
  readonly radixBits?: number;
  /** A probe key must pass a Bloom filter of this size before it is looked up. */
  readonly bloomBitsPerKey?: number;
  /** A build side that exceeds the memory is joined a block at a time, and not partitioned. */
  readonly inBlocks?: boolean;
}

export interface Bound {
  readonly value: Scalar;
  readonly inclusive: boolean;
}

/** A stretch of a sorted index: values for its first keys, and bounds on the next. A NULL in it matches nothing. */
export interface KeyRange {
  readonly equal: readonly Scalar[];
  readonly lower?: Bound;
  readonly upper?: Bound;
}

/** Sorts its second input by `indexed`, and searches that for the range of each row of the first. */
export interface BandJoin extends PhysicalJoin {
  readonly op: "band-join";
  readonly indexed: Scalar;
  readonly range: KeyRange;
  /** Estimated pairs of rows within the range. */
  readonly pairs: number;
}

interface TableAccess extends Pick<logical.Scan, "alias" | "columns" | "rowId"> {
  readonly table: string;
  readonly sharding?: Sharding;
}

export interface TableScan extends TableAccess {
  readonly op: "table-scan";
}

/** As the second input of a lookup join, it runs for each row of the first, whose columns its range uses. */
export interface IndexScan extends TableAccess {
  readonly op: "index-scan";
  /** The names of the index's columns. */
  readonly index: readonly string[];
  readonly range: KeyRange;
  readonly backward?: boolean;
  /** Tested on the rows in the range. */
  readonly predicates: readonly Scalar[];
  /** Estimated rows in the table, and in the range. */
  readonly tableRows: number;
  readonly rangeRows: number;
}

/** What a physical operator costs and does. One with neither `execute` nor `executeBatches` can be planned, but not run. */
export interface PhysicalOperatorDefinition<Settings = unknown> {
  readonly name: string;
  /** Without that of its inputs. The default model charges about 1 for handling a row. */
  cost(sizes: OperatorSizes, settings: Settings): number;
  /** What follows its name in a plan's text. By default, the expressions in its settings. */
  describe?(settings: Settings): string;
  /** Runs it a row at a time. Each input can be read once, and is computed only as far as it is read. */
  execute?(inputs: readonly Iterable<Row>[], settings: Settings, tools: ExecutionTools): Iterable<Row>;
  /** The same for a batch at a time, which is faster. */
  executeBatches?(inputs: readonly Iterable<RowBatch>[], settings: Settings, tools: ExecutionTools): Iterable<RowBatch>;
}

/** An operator that a user's implementation rule brings along. */
export interface CustomOperator {
  readonly op: "custom";
  readonly name: string;
  readonly columns: readonly Column[];
  /** Without that of its inputs. The default model charges about 1 for handling a row. */
  ownCost(sizes: OperatorSizes): number;
  /** What it computes. The search fills this in, so that the plan can be re-costed. */
  readonly meaning?: logical.Logical;
  /** Whether it does the work of a join. The search fills this in too. */
  readonly isJoin?: boolean;
  /** The parts of `meaning` that its inputs compute. */
  readonly inputMeanings?: readonly logical.Logical[];
  /** Set if `definePhysicalOperator` or `defineEnforcer` made it. */
  readonly definition?: PhysicalOperatorDefinition;
  readonly settings?: unknown;
  execute(inputs: readonly Iterable<Row>[], tools?: ExecutionTools): Iterable<Row>;
}

export interface OperatorSizes {
  readonly output: Size;
  readonly inputs: readonly Size[];
  /** The share of its work that the operator is expected to do, below a limit or on one of several workers. The sizes above already allow for it. */
  readonly share?: number;
  /** The option of that name. Beyond it, an operator spills. */
  readonly memoryBytes?: number;
  /** Set for a user's operator that does the work of a join. */
  readonly isJoin?: boolean;
}

/** Moves rows between workers: all to the first, keeping an order; each to the owner of its key; or all to all. */
export type Exchange =
  | { readonly op: "gather"; readonly order: Order }
  | { readonly op: "shuffle"; readonly by: readonly Scalar[] }
  | { readonly op: "broadcast" };

/** Where an operator runs, if not on the first worker alone: on each for a part of the rows, or on each for all. */
export type Placement = "spread" | "everywhere";

/** The settings that a plan was made for, and is run with. */
export interface Resources {
  readonly memoryBytes?: number;
  readonly workers?: number;
}

/** Settings for the rules that choose physical operators. What is left out is decided by cost. */
export interface OperatorSettings {
  /** How much the operators of a query may hold before they spill. */
  readonly memoryBytes?: number;
  /** Above 1, the plan is a distributed one. */
  readonly workers?: number;
  /** Whether hash joins are radix partitioned, and into 2^radixBits parts. */
  readonly radix?: boolean;
  readonly radixBits?: number;
  /** Whether hash joins prefilter their probe side. */
  readonly bloom?: boolean;
  readonly bloomBitsPerKey?: number;
}

export type PhysicalOperator =
  | Exchange
  | TableScan
  | IndexScan
  | (Like<"fetch", Omit<logical.Fetch, "table">> & { readonly table: string })
  | Like<"values", logical.Values>
  | Like<"filter", logical.Filter>
  | Like<"project", logical.Project>
  | HashJoin
  | BandJoin
  | ({ readonly op: "merge-join" | "lookup-join" | "nested-loop-join" | "cross-join" | "apply" } & PhysicalJoin)
  | ({ readonly op: "domain-join" } & PhysicalJoin & Pick<logical.DomainJoin, "domain" | "sources">)
  | Like<"domain", logical.Domain>
  | Like<"hash-aggregate", logical.Aggregate>
  | Like<"stream-aggregate", logical.Aggregate>
  | Like<"with", logical.With>
  | Like<"with-scan", logical.WithScan>
  | Like<"window", logical.Window>
  | Like<"append", Omit<logical.SetOperation, "kind">>
  | { readonly op: "sort"; readonly order: Order }
  | Like<"limit", logical.Limit>
  | Like<"top-n", Required<logical.Limit>>
  | ({ readonly op: "output"; readonly columns: readonly Column[]; readonly order: Order } & Resources)
  | CustomOperator;

export type PhysicalPlan = PhysicalOperator & {
  /** A join has the outer or probe side first, and the inner or build side second. */
  readonly inputs: readonly PhysicalPlan[];
  /** Estimated rows of one run. */
  readonly rows: number;
  /** Estimated bytes in a row. */
  readonly width: number;
  /** Below a limit, the share of the rows that is expected to be read. */
  readonly share?: number;
  /** Set beside `share` if the operator has to do all its work even so. */
  readonly blocks?: boolean;
  readonly placement?: Placement;
  /** Set on the first half of an aggregate or a limit, which each worker does for its own rows. */
  readonly partial?: boolean;
  /** Estimated cost, inputs included. With several workers, it is that of one. */
  readonly cost: number;
};

export type PlanOf<Op extends PhysicalOperator["op"]> = PhysicalPlan & { readonly op: Op };

export function isPhysicalJoin<T extends PhysicalOperator>(operator: T): operator is T & PhysicalJoin {
  return "residual" in operator;
}

/** What a cost model is told about a node. */
export function sizesOf(plan: PhysicalPlan, { memoryBytes, workers = 1 }: Resources = {}): OperatorSizes {
  const partOf = ({ placement }: PhysicalPlan): number => (placement === "spread" ? 1 / workers : 1);
  const share = (plan.blocks ? 1 : (plan.share ?? 1)) * partOf(plan);
  const inputs = plan.inputs.map((input) => ({ rows: input.rows * (input.share ?? 1) * partOf(input), width: input.width }));
  const sizes = { output: { rows: plan.rows * share, width: plan.width }, inputs, share, memoryBytes };
  return plan.op === "custom" && plan.isJoin ? { ...sizes, isJoin: true } : sizes;
}

/** How often one of a node's inputs is expected to run. */
export function runsOf(plan: PhysicalPlan, index: number, workers = 1): number {
  if (index === 0 || (plan.op !== "apply" && plan.op !== "lookup-join")) return 1;
  const runs = (Math.max(1, plan.inputs[0].rows) * (plan.share ?? 1)) / (plan.placement === "spread" ? workers : 1);
  return plan.op === "apply" ? Math.max(1, runs) : runs;
}

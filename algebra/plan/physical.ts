// The physical algebra: how to compute it.
import type { Sharding } from "../catalog.js";
import type { Column, Scalar } from "../scalar/scalar.js";
import type { ExecutionTools, RowBatch } from "./execution.js";
import type {
  Aggregate,
  Domain,
  DomainJoin,
  Fetch,
  Filter,
  JoinKind,
  Limit,
  Logical,
  Mark,
  Project,
  Row,
  Scan,
  SetOperation,
  Size,
  Values,
  Window,
  With,
  WithScan,
} from "./logical.js";
import type { Order } from "./order.js";

/** The physical operator `Op`, with the same settings as the logical operator `Node`. */
export type PhysicalForm<Op, Node> = { readonly op: Op } & Omit<Node, "op" | "inputs">;

/** A join's kind. Each `right` kind is its namesake with the inputs exchanged, so that either side can be hashed. */
export type PhysicalJoinKind = JoinKind | "right" | "right-semi" | "right-anti" | "right-single" | "right-mark";

/** An equality that a join can hash or sort on: `left` is over its first input, and `right` over its second. */
export interface JoinKey {
  readonly left: Scalar;
  readonly right: Scalar;
  /** What a NULL matches: nothing (`=`), a NULL (`IS NOT DISTINCT FROM`), or everything (as NOT IN needs). */
  readonly nullMatches: "nothing" | "null" | "everything";
}

/** What all join algorithms have. Two rows match if they agree on the `keys` and pass the `residual` predicates. */
export interface PhysicalJoin {
  readonly kind: PhysicalJoinKind;
  readonly keys: readonly JoinKey[];
  readonly residual: readonly Scalar[];
  readonly mark?: Mark;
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

/** Builds a hash table of its second input, and probes it with each row of the first. */
export interface HashJoin extends PhysicalJoin {
  readonly op: "hash-join";
  /** Keys visit the hash table one part at a time, so that the part stays in the cache. There are 2^radixBits parts. */
  readonly radixBits?: number;
  /** A probe key must pass a Bloom filter of this size before it is looked up. */
  readonly bloomBitsPerKey?: number;
  /** A build side that exceeds the memory is joined a block at a time, and not partitioned. */
  readonly inBlocks?: boolean;
  /** For OR, in place of `keys`: it has a hash table for each list, and tests the `residual` on the pairs that any of them finds. */
  readonly anyOf?: readonly (readonly JoinKey[])[];
}

/** One end of a `KeyRange`. */
export interface Bound {
  readonly value: Scalar;
  readonly inclusive: boolean;
}

/** A part of a sorted index, as in `a = 1 AND b > 5`: values for its first keys, and bounds on the next. NULL matches nothing. */
export interface KeyRange {
  readonly equal: readonly Scalar[];
  readonly lower?: Bound;
  readonly upper?: Bound;
}

/** A join on inequalities. It sorts its second input by any `keys` and `indexed`, and looks up a range in it for each row of the first. */
export interface BandJoin extends PhysicalJoin {
  readonly op: "band-join";
  readonly indexed: Scalar;
  readonly range: KeyRange;
  /** A bound on something else, such as the other end of an interval. Rows beyond it are skipped; the `residual` has it too. */
  readonly second?: { readonly indexed: Scalar; readonly range: KeyRange };
  /** Estimated pairs of rows within the ranges. */
  readonly pairs: number;
}

/** What table scans and index scans have in common: the table, and the columns that they read. */
export interface TableAccess extends Pick<Scan, "alias" | "columns" | "rowId"> {
  readonly table: string;
  readonly sharding?: Sharding;
}

/** Reads all the rows of a table. */
export interface TableScan extends TableAccess {
  readonly op: "table-scan";
}

/** One range of one index. Here a constant NULL among the range's `equal` values finds the NULLs. */
export interface IndexSearch {
  /** The names of the index's columns. */
  readonly index: readonly string[];
  readonly range: KeyRange;
}

/** Reads the rows in a range of an index. As the second input of a lookup join, it runs for each row of the first. */
export interface IndexScan extends TableAccess {
  readonly op: "index-scan";
  /** The names of the index's columns. */
  readonly index: readonly string[];
  readonly range: KeyRange;
  /** For IN or OR, in place of `range`: it reads once each row that any of these finds. The `predicates` imply them. */
  readonly searches?: readonly IndexSearch[];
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
  /** The operator's own cost, without that of its inputs. The default model charges about 1 for handling a row. */
  cost(sizes: OperatorSizes, settings: Settings): number;
  /** What follows its name in a plan's text. By default, the expressions in its settings. */
  describe?(settings: Settings): string;
  /** For an operator that uses `tools.rerun`: how often it expects to run each input. By default, once. */
  runs?(settings: Settings): readonly number[];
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
  /** The operator's own cost, without that of its inputs. The default model charges about 1 for handling a row. */
  ownCost(sizes: OperatorSizes): number;
  /** What it computes. The search fills this in, so that the plan can be re-costed. */
  readonly meaning?: Logical;
  /** Whether it does the work of a join. The search fills this in too. */
  readonly isJoin?: boolean;
  /** The parts of `meaning` that its inputs compute. */
  readonly inputMeanings?: readonly Logical[];
  /** Set if `definePhysicalOperator` or `defineEnforcer` made it. */
  readonly definition?: PhysicalOperatorDefinition;
  readonly settings?: unknown;
  execute(inputs: readonly Iterable<Row>[], tools?: ExecutionTools): Iterable<Row>;
}

/** The estimated sizes of an operator's inputs and result, from which its cost is computed. */
export interface OperatorSizes {
  readonly output: Size;
  readonly inputs: readonly Size[];
  /** The share of its work that the operator is expected to do, below a limit or on one of several workers. The sizes above already allow for it. */
  readonly share?: number;
  /** The memory that the query may use, from the option `memoryBytes`. Beyond it, an operator spills to disk. */
  readonly memoryBytes?: number;
  /** Set for a user's operator that does the work of a join. */
  readonly isJoin?: boolean;
}

/** Moves rows between workers: `gather` to the first, `shuffle` to the one that a hash picks, `broadcast` to all. */
export type Exchange =
  | { readonly op: "gather"; readonly order: Order }
  | { readonly op: "shuffle"; readonly by: readonly Scalar[] }
  | { readonly op: "broadcast" };

/** On which workers an operator runs: `spread`, each on its part of the rows, or `everywhere`, each on all rows. */
export type Placement = "spread" | "everywhere";

/** The memory and the number of workers that a plan was made for, and is run with. */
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

/** One algorithm with its settings, but without inputs. Its `op` says which, such as "hash-join". */
export type PhysicalOperator =
  | Exchange
  | TableScan
  | IndexScan
  | (PhysicalForm<"fetch", Omit<Fetch, "table">> & { readonly table: string })
  | PhysicalForm<"values", Values>
  | PhysicalForm<"filter", Filter>
  | PhysicalForm<"project", Project>
  | HashJoin
  | BandJoin
  | ({ readonly op: "merge-join" | "lookup-join" | "nested-loop-join" | "cross-join" | "apply" } & PhysicalJoin)
  | ({ readonly op: "domain-join" } & PhysicalJoin & Pick<DomainJoin, "domain" | "sources">)
  | PhysicalForm<"domain", Domain>
  | PhysicalForm<"hash-aggregate", Aggregate>
  | PhysicalForm<"stream-aggregate", Aggregate>
  | PhysicalForm<"with", With>
  | PhysicalForm<"with-scan", Omit<WithScan, "keys" | "notNull">>
  | PhysicalForm<"window", Window>
  | PhysicalForm<"append", Omit<SetOperation, "kind">>
  | { readonly op: "sort"; readonly order: Order }
  | PhysicalForm<"limit", Limit>
  | (PhysicalForm<"top-n", Required<Limit>> & {
      /** By how many of the first sort keys its input is sorted already. It then stops once no later row can be among the best. */
      readonly presorted?: number;
    })
  | ({ readonly op: "output"; readonly columns: readonly Column[]; readonly order: Order } & Resources)
  | CustomOperator;

/** A tree of physical operators, ready to run, with estimated rows and costs. */
export type PhysicalPlan = PhysicalOperator & {
  /** A join has the outer or probe side first, and the inner or build side second. */
  readonly inputs: readonly PhysicalPlan[];
  /** Estimated rows of one run. */
  readonly rows: number;
  /** Estimated bytes in a row. */
  readonly width: number;
  /** Below a limit, the share of the rows that is expected to be read. */
  readonly share?: number;
  /** Set if the operator does all its work although only a `share` of its rows is read, as a sort does. */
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

/**
 * How often an apply is expected to run its second input. If a small estimate is wrong, each further row costs a whole run.
 * So it is charged for several, and wins only where a run costs far less than the work that it spares.
 */
export const applyRuns = (outerRows: number): number => Math.max(10, outerRows);

/** How often one of a node's inputs is expected to run. */
export function runsOf(plan: PhysicalPlan, index: number, workers = 1): number {
  if (plan.op === "custom") return plan.definition?.runs?.(plan.settings)[index] ?? 1;
  if (index === 0 || (plan.op !== "apply" && plan.op !== "lookup-join")) return 1;
  const [{ rows }] = plan.inputs;
  const share = (plan.share ?? 1) / (plan.placement === "spread" ? workers : 1);
  return plan.op === "apply" ? Math.max(1, applyRuns(rows) * share) : Math.max(1, rows) * share;
}

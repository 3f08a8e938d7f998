import type { ColumnId, ColumnSet, Datum, PhysicalPlan, Scalar } from "../algebra/index.js";
import { checkHeap } from "../storage/index.js";
import { fail } from "../support/index.js";
import type { Batch } from "./batch.js";
import type { EntryResults } from "./kernels/entries.js";
import type { Workspace } from "./memory/workspace.js";
import type { Tables } from "./result.js";

/** What one operator did, over all its runs. */
export interface Actuals {
  rows: number;
  runs: number;
  /** With that of its inputs. */
  milliseconds: number;
  /** Whatever else the operator counts, such as `spilled-rows`. */
  readonly counters: Record<string, number>;
}

export interface ExecutionContext {
  readonly tables: Tables;
  /** The current rows of the enclosing applies. */
  readonly parameters: ReadonlyMap<ColumnId, Datum>;
  readonly domains: ReadonlyMap<number, Iterable<Batch>>;
  /** The worker at hand, of how many. They take turns in this one thread. */
  readonly worker: number;
  readonly workers: number;
  /** For each worker, the rows of the nodes that have run ahead: exchanges, and the stages of a very deep plan. */
  readonly buffered: Map<PhysicalPlan, readonly Iterable<Batch>[]>;
  /** Where those rows are kept. */
  readonly shared: Workspace;
  /** By its id, the rows of a WITH query, which runs only as far as they are read. */
  readonly withQueries: ReadonlyMap<number, Iterable<Batch>>;
  /** For operators whose nodes work together: all nodes, a way to run any outside its place, and what they have worked out. */
  readonly whole: {
    readonly nodes: readonly PhysicalPlan[];
    rowsOf(node: PhysicalPlan): Iterable<Batch>;
    readonly jointResults: Map<string, unknown>;
  };
  /** What each expression has given so far for the dictionary that it last met. */
  readonly entryResults: WeakMap<Scalar, EntryResults>;
  readonly actualsOf: (plan: PhysicalPlan) => Actuals;
  readonly deadline: number;
  readonly checkTypedArrays: () => void;
  /** Called whenever an operator yields rows, and when it has no more. */
  readonly onProgress?: (plan: PhysicalPlan, hasEnded: boolean) => void;
  /** That of the operator at hand. */
  readonly workspace: Workspace;
}

/** An operator's input. Unless it is said to be stored, it can be read only once. */
export interface Input {
  readonly batches: Iterable<Batch>;
  readonly columns: ColumnSet;
}

/** Starts an input afresh, in a context that has what it needs. */
export type Rerun = (input: PhysicalPlan, context: ExecutionContext) => Iterable<Batch>;

export function checkResources({ deadline, checkTypedArrays }: ExecutionContext): void {
  checkHeap();
  checkTypedArrays();
  if (deadline < Infinity && performance.now() > deadline) fail("queryCanceled", "the query ran past its time limit");
}

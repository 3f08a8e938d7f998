import { type ColumnId, type ColumnSet, type Datum, fail, type PhysicalPlan } from "../algebra/index.js";
import type { Batch } from "./batch.js";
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
  /** The rows of the parts of the plan that have run ahead. */
  readonly stages: ReadonlyMap<PhysicalPlan, Iterable<Batch>>;
  readonly actualsOf: (plan: PhysicalPlan) => Actuals;
  readonly deadline: number;
  /** That of the operator at hand. */
  readonly workspace: Workspace;
}

/** An operator's input. Unless it is said to be stored, it can be read only once. */
export interface Input {
  readonly batches: Iterable<Batch>;
  readonly columns: ColumnSet;
}

export function checkDeadline({ deadline }: ExecutionContext): void {
  if (deadline < Infinity && performance.now() > deadline) fail("queryCanceled", "the query ran past its time limit");
}

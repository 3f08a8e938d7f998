import type { ColumnId, Datum, PhysicalPlan } from "../algebra/index.js";
import type { Batch } from "./batch.js";
import type { Tables } from "./result.js";

/** What one operator did, over all its runs. */
export interface Actuals {
  rows: number;
  runs: number;
  /** With that of its inputs. */
  milliseconds: number;
}

export interface ExecutionContext {
  readonly tables: Tables;
  /** The current rows of the enclosing applies. */
  readonly parameters: ReadonlyMap<ColumnId, Datum>;
  readonly domains: ReadonlyMap<number, Batch>;
  readonly actuals?: Map<PhysicalPlan, Actuals>;
}

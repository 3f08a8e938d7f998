// The ways in which operators keep rows: in blocks that fit the memory, in a file, or in both.

import type { ColumnId, Datum } from "../../algebra/index.js";
import { BYTES_PER_ENTRY } from "../../cost/index.js";
import { Batch } from "../batch.js";
import { vectorOf } from "../computed.js";
import type { Input } from "../context.js";
import type { Extent } from "./temporary-file.js";
import { bytesOf, type Workspace } from "./workspace.js";

export function bytesToHold(batch: Batch, ids: readonly ColumnId[]): number {
  return bytesOf(ids.map((id) => batch.vector(id))) + batch.length * BYTES_PER_ENTRY;
}

export interface Block {
  readonly rows: Batch;
  readonly isLast: boolean;
}

/** At least one block, each as large as there is room for. A block's memory is held until the next is asked for. */
export function* blocksOf({ batches, columns }: Input, workspace: Workspace): Generator<Block> {
  if (!workspace.isLimited) return yield { rows: Batch.concat(batches), isLast: true };
  const ids = [...columns];
  const input = workspace.lookahead(batches);
  for (let isLast = false; !isLast; ) {
    const parts: Batch[] = [];
    let held = 0;
    for (let batch = input.peek(); batch; batch = input.peek()) {
      const bytes = bytesToHold(batch, ids);
      if (parts.length > 0 && bytes > workspace.room) break;
      workspace.hold(bytes);
      held += bytes;
      parts.push(batch.detached(ids));
      input.take();
    }
    isLast = input.peek() === undefined;
    try {
      yield { rows: Batch.concat(parts.splice(0)).detached(ids), isLast };
    } finally {
      workspace.release(held);
    }
  }
}

/** Rows in the operator's temporary file. They can be read any number of times, in the batches that were written. */
export class SpilledRows implements Iterable<Batch> {
  rows = 0;
  private readonly extents: (Extent & { readonly rows: number })[] = [];

  constructor(
    private readonly ids: readonly ColumnId[],
    private readonly workspace: Workspace,
  ) {}

  add(rows: Batch): void {
    const { workspace } = this;
    for (const batch of rows.split(workspace.pool.batchRows)) {
      const extent = workspace.file.append(this.ids.map((id) => batch.vector(id).toArray()));
      this.extents.push({ ...extent, rows: batch.length });
      workspace.count("spilled-rows", batch.length);
      workspace.count("spilled-bytes", extent.bytes);
    }
    this.rows += rows.length;
  }

  batchAt(position: number): Batch | undefined {
    const extent = this.extents[position];
    return extent && Batch.ofIds(this.ids, (this.workspace.file.read(extent) as Datum[][]).map(vectorOf), extent.rows);
  }

  *[Symbol.iterator](): Generator<Batch> {
    for (const position of this.extents.keys()) yield this.batchAt(position) as Batch;
  }
}

/** Rows that are kept in memory while there is room, and in a file from then on. */
export class Spool implements Iterable<Batch> {
  private readonly inMemory: Batch[] = [];
  private readonly spilled: SpilledRows;
  private held = 0;

  constructor(
    private readonly ids: readonly ColumnId[],
    private readonly workspace: Workspace,
  ) {
    this.spilled = new SpilledRows(ids, workspace);
  }

  add(batch: Batch): void {
    const { ids, workspace } = this;
    const bytes = workspace.isLimited ? bytesToHold(batch, ids) : 0;
    // Half the room is left for whatever else the operator needs.
    if (this.spilled.rows > 0 || this.held + 2 * bytes > workspace.room) this.spilled.add(batch);
    else {
      this.inMemory.push(workspace.isLimited ? batch.detached(ids) : batch);
      workspace.hold(bytes);
      this.held += bytes;
    }
  }

  batchAt(position: number): Batch | undefined {
    return this.inMemory[position] ?? this.spilled.batchAt(position - this.inMemory.length);
  }

  release(): void {
    this.workspace.release(this.held);
  }

  *[Symbol.iterator](): Generator<Batch> {
    yield* this.inMemory;
    yield* this.spilled;
  }
}

/** Rows that several readers go through, each at its own pace. They are computed once, and only as far as one has read. */
export class SharedRows implements Iterable<Batch> {
  private readonly spool: Spool;
  private source?: Iterator<Batch>;

  constructor(
    private readonly start: () => Iterable<Batch>,
    private readonly ids: readonly ColumnId[],
    workspace: Workspace,
  ) {
    this.spool = new Spool(ids, workspace);
  }

  *[Symbol.iterator](): Generator<Batch> {
    this.source ??= this.start()[Symbol.iterator]();
    for (let position = 0; ; ) {
      const batch = this.spool.batchAt(position);
      if (batch) {
        position++;
        yield batch;
        continue;
      }
      const next = this.source.next();
      if (next.done) return;
      this.spool.add(next.value.detached(this.ids));
    }
  }

  close(): void {
    this.source?.return?.();
  }
}

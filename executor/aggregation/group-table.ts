import type { AggregateCall } from "../../algebra/index.js";
import { BYTES_PER_ENTRY } from "../../cost/index.js";
import { PlainVector, type Vector } from "../../storage/index.js";
import { Batch, rowsWhere } from "../batch.js";
import { vectorOf } from "../computed.js";
import { hashKeys, type Keys } from "../hashing/hashes.js";
import { ABSENT, KeyTable } from "../hashing/key-table.js";
import { CodedGroups } from "../kernels/coded-groups.js";
import { MAX_DEPTH, Partitions } from "../memory/partitions.js";
import { bytesOf, type Workspace } from "../memory/workspace.js";
import { Accumulator } from "./accumulator.js";

const BYTES_PER_STATE = 48;

interface Groups {
  readonly length: number;
  readonly keys: readonly Vector[];
  readonly results: readonly Vector[];
}

/** Groups and their aggregates. When it outgrows the memory it spills them as partial aggregates, and starts afresh. */
export class GroupTable {
  /** They change with every spill. */
  accumulators: readonly Accumulator[];
  private table: KeyTable;
  private readonly coded = new CodedGroups();
  private held = 0;
  private spilled?: Partitions;
  /** In a spilled row, the keys come first, and then a state and a count for each aggregate. */
  private readonly spilledIds: readonly number[];

  constructor(
    private readonly keyCount: number,
    private readonly calls: readonly AggregateCall[],
    private readonly workspace: Workspace,
    private readonly depth = 0,
  ) {
    this.table = new KeyTable(keyCount);
    this.accumulators = calls.map((call) => new Accumulator(call));
    this.spilledIds = Array.from({ length: keyCount + 2 * calls.length }, (_, id) => id);
  }

  /** The number of each row's group, which is made if it is new. */
  groupsOf(vectors: readonly Vector[], length: number): Int32Array {
    if (this.keyCount === 0 && this.table.size > 0) return new Int32Array(length);
    // A spill numbers the groups afresh, so under a budget none are remembered.
    const coded = this.workspace.isLimited
      ? undefined
      : this.coded.groupsOf(vectors, length, (keys, count) => this.lookUp(keys, count));
    return coded ?? this.lookUp(vectors, length);
  }

  private lookUp(vectors: readonly Vector[], length: number): Int32Array {
    const keys = hashKeys(vectors, length);
    if (this.workspace.isLimited) this.makeRoom(keys);
    const before = this.table.size;
    const groups = this.table.add(keys);
    for (const accumulator of this.accumulators) accumulator.extendTo(this.table.size);
    if (this.workspace.isLimited)
      this.hold(
        this.bytesFor(
          this.table.keys.map((column) => new PlainVector(column.slice(before))),
          this.table.size - before,
        ),
      );
    return groups;
  }

  *drain(): Generator<Groups> {
    if (this.spilled) this.spill();
    else
      yield {
        length: this.table.size,
        keys: this.table.keys.map(vectorOf),
        results: this.accumulators.map((accumulator) => accumulator.results()),
      };
    this.clear();
    for (const part of this.spilled?.parts ?? []) {
      if (part.rows === 0) continue;
      const merged = new GroupTable(this.keyCount, this.calls, this.workspace, this.depth + 1);
      for (const batch of part) {
        const vectors = this.spilledIds.map((id) => batch.vector(id));
        const groups = merged.groupsOf(vectors.splice(0, this.keyCount), batch.length);
        for (const accumulator of merged.accumulators) accumulator.merge(vectors.splice(0, 2), groups);
      }
      yield* merged.drain();
    }
  }

  private bytesFor(keys: readonly Vector[], groups: number): number {
    return bytesOf(keys) + groups * (BYTES_PER_ENTRY + this.calls.length * BYTES_PER_STATE);
  }

  private hold(bytes: number): void {
    this.held += bytes;
    this.workspace.hold(bytes);
  }

  private makeRoom(keys: Keys): void {
    const known = this.table.find(keys);
    const unseen = rowsWhere(known.length, (row) => known[row] === ABSENT);
    const needed = this.bytesFor(
      keys.vectors.map((vector) => vector.gather(unseen)),
      unseen.length,
    );
    if (needed > Math.max(0, this.workspace.room) && this.table.size > 0 && this.depth < MAX_DEPTH) this.spill();
  }

  private spill(): void {
    const [keys, { size }] = [this.table.keys.map(vectorOf), this.table];
    const vectors = [...keys, ...this.accumulators.flatMap((accumulator) => accumulator.partials())];
    this.spilled ??= new Partitions(this.spilledIds, this.depth, this.workspace);
    this.spilled.add(Batch.ofIds(this.spilledIds, vectors, size), hashKeys(keys, size).hashes);
    this.clear();
  }

  private clear(): void {
    this.hold(-this.held);
    this.table = new KeyTable(this.keyCount);
    this.accumulators = this.calls.map((call) => new Accumulator(call));
  }
}

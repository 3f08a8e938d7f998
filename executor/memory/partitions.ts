import { type ColumnId, remix } from "../../algebra/index.js";
import type { Batch } from "../batch.js";
import { groupByNumber } from "../hashing/radix.js";
import { SpilledRows } from "./buffers.js";
import type { Workspace } from "./workspace.js";

const FAN_OUT_BITS = 4;
/** Beyond this many levels, partitioning has failed to tell the keys apart. */
export const MAX_DEPTH = 8;

/** Rows in temporary files, by the hash of their key. Each depth divides the hashes in another way. */
export class Partitions {
  readonly parts: readonly SpilledRows[];

  constructor(
    ids: readonly ColumnId[],
    private readonly depth: number,
    workspace: Workspace,
  ) {
    this.parts = Array.from({ length: 1 << FAN_OUT_BITS }, () => new SpilledRows(ids, workspace));
    workspace.notePeak("depth", depth + 1);
  }

  add(batch: Batch, hashes: Int32Array): void {
    const { rows, starts } = groupByNumber(
      hashes.map((hash) => remix(hash, this.depth) >>> (32 - FAN_OUT_BITS)),
      this.parts.length,
    );
    for (const [at, part] of this.parts.entries()) part.add(batch.pick(rows.subarray(starts[at], starts[at + 1])));
  }
}

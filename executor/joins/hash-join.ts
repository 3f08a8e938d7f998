// The hash join, and how it partitions its inputs to temporary files when the build side does not fit.
import { mirrorJoin } from "../../algebra/index.js";
import { Batch, gatherRows, NO_ROWS, otherRows } from "../batch.js";
import type { ExecutionContext, Input } from "../context.js";
import { BloomFilter } from "../hashing/bloom-filter.js";
import { hashKeys } from "../hashing/hashes.js";
import { type Block, blocksOf, type SpilledRows } from "../memory/buffers.js";
import { MAX_DEPTH, Partitions } from "../memory/partitions.js";
import { joinBlocks, started } from "./blocks.js";
import { type HashSettings, hashMatcher, keyVectors } from "./hash-matcher.js";
import { Joiner, type JoinMethod } from "./joiner.js";

/** The share of the budget for the Bloom filter that keeps hopeless probe rows off the disk. */
const BLOOM_SHARE = 1 / 64;

export function* hashJoin(
  join: HashSettings,
  first: Input,
  second: Input,
  context: ExecutionContext,
  depth = 0,
): Generator<Batch> {
  const { workspace } = context;
  const { probe, build } = started(join, first, second, context) ?? {};
  if (!probe || !build) return;
  const method = { join, matcher: hashMatcher(join, context), buildColumns: build.columns };
  const blocks = workspace.lookahead(blocksOf(build, workspace));
  // A NULL that matches everything belongs to every partition.
  const canPartition = !join.inBlocks && depth < MAX_DEPTH && join.keys.some((key) => key.nullMatches !== "everything");
  if (canPartition && !blocks.peek()?.isLast) return yield* partitionedJoin(method, probe, blocks, context, depth);
  const batches =
    join.radixBits && !workspace.isLimited ? regrouped(probe.batches, blocks.peek()?.rows.length ?? 0) : probe.batches;
  yield* joinBlocks(method, { ...probe, batches }, blocks, context);
}

/** Radix partitioning pays only if each partition of the table gets many probes at once. */
function* regrouped(batches: Iterable<Batch>, size: number): Generator<Batch> {
  let [parts, rows]: [Batch[], number] = [[], 0];
  for (const batch of batches) {
    parts.push(batch);
    rows += batch.length;
    if (rows < size) continue;
    yield Batch.concat(parts);
    [parts, rows] = [[], 0];
  }
  if (rows > 0) yield Batch.concat(parts);
}

function* partitionedJoin(
  method: JoinMethod & { join: HashSettings },
  probe: Input,
  blocks: Iterable<Block>,
  context: ExecutionContext,
  depth: number,
): Generator<Batch> {
  const { join, buildColumns } = method;
  const { workspace } = context;
  const keys = join.keys.filter((key) => key.nullMatches !== "everything");
  const hashesOf = (side: "left" | "right", rows: Batch): Int32Array =>
    hashKeys(keyVectors(keys, side, rows, context), rows.length).hashes;
  const [probes, builds] = [probe.columns, buildColumns].map((columns) => new Partitions([...columns], depth, workspace));

  const bloom = new BloomFilter(8 * BLOOM_SHARE * workspace.pool.budget);
  workspace.hold(bloom.bytes);
  for (const { rows } of blocks) {
    const hashes = hashesOf("right", rows);
    bloom.add(hashes);
    builds.add(rows, hashes);
  }
  const withNothing = new Joiner(method, NO_ROWS, context);
  for (const { rows } of blocksOf(probe, workspace)) {
    const hashes = hashesOf("left", rows);
    const passed = bloom.passing(hashes);
    probes.add(rows.pick(passed), gatherRows(hashes, passed));
    workspace.count("bloom-dropped", rows.length - passed.length);
    yield* withNothing.probe(rows.pick(otherRows(passed, rows.length)));
  }
  workspace.release(bloom.bytes);

  const rowsIn = ({ parts }: Partitions): number => parts.reduce((total, part) => total + part.rows, 0);
  for (const [at, buildPart] of builds.parts.entries()) {
    const probePart: SpilledRows = probes.parts[at];
    if (buildPart.rows + probePart.rows === 0) continue;
    const inputs: Input[] = [
      { batches: probePart, columns: probe.columns },
      { batches: buildPart, columns: buildColumns },
    ];
    const swaps = probePart.rows < buildPart.rows;
    // If all rows went the same way, they likely share one key, which no further level would split.
    const isStuck = swaps ? probePart.rows === rowsIn(probes) : buildPart.rows === rowsIn(builds);
    const [first, second] = swaps ? inputs.reverse() : inputs;
    workspace.count("partitions");
    workspace.count("swaps", Number(swaps));
    yield* hashJoin({ ...(swaps ? mirrorJoin(join) : join), inBlocks: isStuck }, first, second, context, depth + 1);
  }
}

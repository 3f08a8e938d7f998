// Any algorithm within any memory: the build side is taken a block at a time, and the probe side read once for each.
import type { PhysicalJoin } from "../../algebra/index.js";
import { Batch } from "../batch.js";
import type { ExecutionContext, Input } from "../context.js";
import { type Block, blocksOf, SpilledRows } from "../memory/buffers.js";
import type { Matcher } from "./candidates.js";
import { EMITS, type Found, Joiner, type JoinMethod } from "./joiner.js";

/** Absent if the probe side is empty and that settles the result, so that the build side need not run. */
export function worthProbing({ kind }: PhysicalJoin, probe: Input, { workspace }: ExecutionContext): Input | undefined {
  const batches = workspace.lookahead(probe.batches);
  return batches.peek() || EMITS[kind].build ? { ...probe, batches } : undefined;
}

export function* blockJoin(
  join: PhysicalJoin,
  matcher: Matcher,
  probe: Input,
  build: Input,
  context: ExecutionContext,
): Generator<Batch> {
  const started = worthProbing(join, probe, context);
  if (started)
    yield* joinBlocks({ join, matcher, buildColumns: build.columns }, started, blocksOf(build, context.workspace), context);
}

/** With just one block, nothing is written, and the probe side's order is kept. */
export function* joinBlocks(
  method: JoinMethod,
  probe: Input,
  blocks: Iterable<Block>,
  context: ExecutionContext,
): Generator<Batch> {
  const { workspace } = context;
  let stored: SpilledRows | undefined;
  /** Batch for batch with the stored probe side: which of its rows the blocks so far have matched. */
  let history: Iterable<Batch> = [];
  for (const { rows, isLast } of blocks) {
    const joiner = new Joiner(method, rows, context);
    if (!stored && !isLast) {
      stored = new SpilledRows([...probe.columns], workspace);
      for (const batch of probe.batches) stored.add(batch);
    }
    const [before, after] = [history[Symbol.iterator](), new SpilledRows([0], workspace)];
    for (const batch of stored ?? probe.batches) {
      const earlier: Batch | undefined = before.next().value;
      const found: Found = earlier ? Uint8Array.from(earlier.column(0), Number) : new Uint8Array(batch.length);
      yield* joiner.probe(batch, found, isLast);
      if (!isLast && EMITS[method.join.kind].probe) after.add(Batch.ofIds([0], [[...found]], batch.length));
    }
    yield* joiner.finish();
    history = after;
    if (stored) workspace.count("blocks");
  }
}

// Any algorithm within any memory: the build side is taken a block at a time, and the probe side read once for each.

import type { PhysicalJoin, PhysicalPlan } from "../../algebra/index.js";
import { NumberVector } from "../../storage/index.js";
import { CascadesError } from "../../support/index.js";
import { Batch } from "../batch.js";
import type { ExecutionContext, Input } from "../context.js";
import { type Block, blocksOf, SpilledRows } from "../memory/buffers.js";
import type { Matcher } from "./candidates.js";
import { EMITS, type Found, Joiner, type JoinMethod } from "./joiner.js";

/**
 * Starts both inputs, the cheaper first. Absent if one is empty and that settles the result, so that the other need not run.
 * Rules count on an empty probe side to spare the build side's errors, so those wait until the probe side is known to have a row.
 */
export function started(
  { kind, inputs }: PhysicalJoin & Partial<Pick<PhysicalPlan, "inputs">>,
  probe: Input,
  build: Input,
  { workspace }: ExecutionContext,
): { probe: Input; build: Input } | undefined {
  const emits = EMITS[kind];
  const [probes, builds] = [workspace.lookahead(probe.batches), workspace.lookahead(build.batches)];
  const lacksProbes = (): boolean => !emits.build && !probes.peek();
  const lacksBuilds = (): boolean => (emits.probe ?? "matched") === "matched" && !builds.peek();
  try {
    if (inputs && inputs[1].cost < inputs[0].cost && lacksBuilds()) return undefined;
  } catch (error) {
    if (error instanceof CascadesError && error.condition !== "queryCanceled" && lacksProbes()) return undefined;
    throw error;
  }
  if (lacksProbes() || lacksBuilds()) return undefined;
  return { probe: { ...probe, batches: probes }, build: { ...build, batches: builds } };
}

export function* blockJoin(
  join: PhysicalJoin,
  matcher: Matcher,
  first: Input,
  second: Input,
  context: ExecutionContext,
): Generator<Batch> {
  const { probe, build } = started(join, first, second, context) ?? {};
  if (probe && build)
    yield* joinBlocks({ join, matcher, buildColumns: build.columns }, probe, blocksOf(build, context.workspace), context);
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
      if (!isLast && EMITS[method.join.kind].probe)
        after.add(Batch.ofIds([0], [new NumberVector(new Int32Array(found))], batch.length));
    }
    yield* joiner.finish();
    history = after;
    if (stored) workspace.count("blocks");
  }
}

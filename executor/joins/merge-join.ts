// Both inputs arrive in ascending order of their keys, and are joined stretch by stretch.

import { ASCENDING, compareInOrder, type PhysicalJoin } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import type { Batch } from "../batch.js";
import type { ExecutionContext, Input } from "../context.js";
import { Cursor, nearestHorizon } from "../ordered/cursor.js";
import { blockJoin } from "./blocks.js";
import type { Matcher } from "./candidates.js";
import { keyVectors } from "./hash-matcher.js";
import { EMITS, Joiner } from "./joiner.js";

function compareRows(a: readonly Vector[], aRow: number, b: readonly Vector[], bRow: number): number {
  for (let key = 0; key < a.length; key++) {
    const sign = compareInOrder(a[key].at(aRow), b[key].at(bRow), ASCENDING);
    if (sign !== 0) return sign;
  }
  return 0;
}

function mergeMatcher({ keys }: PhysicalJoin, context: ExecutionContext): Matcher {
  return (build) => {
    const built = keyVectors(keys, "right", build, context);
    return (probe) => {
      const sought = keyVectors(keys, "left", probe, context);
      const nullable = sought.filter((vector, at) => keys[at].nullMatches === "nothing" && vector.hasNulls());
      const [start, end] = [new Int32Array(probe.length), new Int32Array(probe.length)];
      for (let row = 0, from = 0, to = 0; row < probe.length; row++) {
        if (nullable.length > 0 && nullable.some((vector) => vector.at(row) === null)) continue;
        while (from < build.length && compareRows(built, from, sought, row) < 0) from++;
        to = Math.max(to, from);
        while (to < build.length && compareRows(built, to, sought, row) === 0) to++;
        start[row] = from;
        end[row] = to;
      }
      return [{ start, end }];
    };
  };
}

export function* mergeJoin(join: PhysicalJoin, first: Input, second: Input, context: ExecutionContext): Generator<Batch> {
  const { workspace } = context;
  const order = join.keys.map(() => ASCENDING);
  const cursorOn = ({ batches }: Input, side: "left" | "right"): Cursor =>
    new Cursor(workspace.lookahead(batches), (batch) => keyVectors(join.keys, side, batch, context), order);
  const [left, right] = [cursorOn(first, "left"), cursorOn(second, "right")];
  const [emits, matcher] = [EMITS[join.kind], mergeMatcher(join, context)];
  const keepsUnmatchedLeft = emits.probe && emits.probe !== "matched";

  while ((left.horizon() || emits.build) && (right.horizon() || keepsUnmatchedLeft)) {
    const horizon = nearestHorizon([left, right], order);
    if (!horizon) return;
    workspace.count("stretches");
    const joiner = new Joiner({ join, matcher, buildColumns: second.columns }, right.take(horizon, false), context);
    yield* joiner.probe(left.take(horizon, false));
    yield* joiner.finish();
    // The rows at the horizon may run on for any number of batches. They all tie, so blocks cannot upset the order.
    yield* blockJoin(
      join,
      matcher,
      { ...first, batches: left.takeThrough(horizon) },
      { ...second, batches: right.takeThrough(horizon) },
      context,
    );
    // The join leaves them unread if the other side has none.
    for (const cursor of [left, right]) for (const _ of cursor.takeThrough(horizon));
  }
}

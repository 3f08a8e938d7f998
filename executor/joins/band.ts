// The band join: it sorts the build side into a temporary index, and searches that for each probe row.
import { compareData, type Datum, type PlanOf } from "../../algebra/index.js";
import { SortedIndex } from "../../storage/index.js";
import { gatherRows, rowsWhere } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateValues, evaluateVector } from "../expressions.js";
import { rangesOf, type Stretches } from "../scans.js";
import type { Candidates, Matcher } from "./candidates.js";
import { keyVectors } from "./hash-matcher.js";

/** How many candidates are listed at a time. */
const MAX_LISTED = 2 ** 16;

/** A binary tree over some values, whose every node has the greatest of those below it. `sign` -1 makes that the least. */
class ExtremeTree {
  private readonly nodes: Datum[];
  private readonly leaves: number;

  constructor(
    values: readonly Datum[],
    private readonly sign: 1 | -1,
  ) {
    this.leaves = 2 ** Math.ceil(Math.log2(values.length + 1));
    const nodes = new Array<Datum>(2 * this.leaves).fill(null);
    for (let at = 0; at < values.length; at++) nodes[this.leaves + at] = values[at];
    for (let node = this.leaves - 1; node > 0; node--) {
      const [left, right] = [nodes[2 * node], nodes[2 * node + 1]];
      nodes[node] = left === null || this.reaches(right, left) ? right : left;
    }
    this.nodes = nodes;
  }

  /** The first position from this one on whose value is at or beyond the bound. If none is, one past all the values. */
  next(from: number, bound: NonNullable<Datum>): number {
    const { nodes, leaves } = this;
    let node = leaves + from;
    while (!this.reaches(nodes[node], bound)) {
      while (node % 2 === 1) node >>= 1;
      if (node++ === 0) return leaves;
    }
    while (node < leaves) node = this.reaches(nodes[2 * node], bound) ? 2 * node : 2 * node + 1;
    return node - leaves;
  }

  private reaches(value: Datum, bound: NonNullable<Datum>): boolean {
    return value !== null && this.sign * compareData(value, bound) >= 0;
  }
}

/** Lists the rows of each stretch that reach its bound. It takes more each round, since a semi join needs only the first. */
function* reaching(
  { start: next, end: stop, rows }: Required<Stretches>,
  tree: ExtremeTree,
  bounds: readonly Datum[],
  isSettled: (row: number) => boolean,
): Generator<Candidates> {
  const isOpen = (row: number): boolean => next[row] < stop[row] && !isSettled(row);
  let open = rowsWhere(bounds.length, (row) => bounds[row] !== null && isOpen(row));
  for (let stride = 2; open.length > 0; stride = Math.min(2 * stride, Math.ceil(MAX_LISTED / open.length))) {
    const [start, end, listed] = [bounds.length, bounds.length, stride * open.length].map((length) => new Int32Array(length));
    let count = 0;
    for (const row of open) {
      start[row] = count;
      while (count - start[row] < stride && next[row] < stop[row]) {
        const place = tree.next(next[row], bounds[row] as NonNullable<Datum>);
        if (place < stop[row]) listed[count++] = rows[place];
        next[row] = Math.min(place + 1, stop[row]);
      }
      end[row] = count;
    }
    yield { start, end, rows: listed };
    const before = open;
    open = gatherRows(
      before,
      rowsWhere(before.length, (at) => isOpen(before[at])),
    );
  }
}

export function bandMatcher({ keys, indexed, range, second }: PlanOf<"band-join">, context: ExecutionContext): Matcher {
  const sought = { ...range, equal: keys.map(({ left }) => left) };
  const bound = second?.range.lower ?? second?.range.upper;
  return (build) => {
    const index = new SortedIndex(
      [...keyVectors(keys, "right", build, context), evaluateVector(indexed, build, context)].map((key) => key.toArray()),
    );
    const others = second && evaluateVector(second.indexed, build, context).gather(index.rows).toArray();
    const tree = others && new ExtremeTree(others, second.range.lower ? 1 : -1);
    context.workspace.count("indexed", build.length);
    return (probe, isSettled) => {
      const stretches = { ...index.search(rangesOf(sought, probe, context)), rows: index.rows };
      return tree && bound ? reaching(stretches, tree, evaluateValues(bound.value, probe, context), isSettled) : [stretches];
    };
  };
}

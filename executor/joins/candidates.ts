// What a join algorithm proposes, and two ways to turn that into pairs of rows.
import { memoized } from "../../support/index.js";
import { type Batch, gatherRows, type Rows, rowsWhere } from "../batch.js";
import type { Stretches } from "../scans.js";

/** For each probe row, the build rows that may match it. */
export interface Candidates extends Stretches {
  /** Set if they match only by a NULL. Such lists come last. */
  readonly byNull?: boolean;
  /** Whether an earlier list has had this pair. */
  readonly isRepeat?: (probeRow: number, buildRow: number) => boolean;
}

/** Prepares a build side, and returns the function that probes it. That may pass over the probe rows that are settled. */
export type Matcher = (build: Batch) => (probe: Batch, isSettled: (row: number) => boolean) => Iterable<Candidates>;

/** By row, its place in a list. A row that the list lacks has a negative one, or none. */
const placesIn = memoized((rows: Rows): Rows => {
  const places = new Int32Array(rows.reduce((most, row) => Math.max(most, row + 1), 0)).fill(-1);
  for (let place = 0; place < rows.length; place++) places[rows[place]] = place;
  return places;
});

/** The union of lists that may overlap, as those for the branches of an OR do. */
export function unionOf(lists: readonly Candidates[]): Candidates[] {
  const tests = lists.slice(0, -1).map(({ start, end, rows }) => {
    const [from, places] = [start.slice(), rows && placesIn(rows)];
    return (probeRow: number, buildRow: number): boolean => {
      const place = places ? places[buildRow] : buildRow;
      return place >= from[probeRow] && place < end[probeRow];
    };
  });
  return lists.map((list, at) => {
    const earlier = tests.slice(0, at);
    return at === 0 ? list : { ...list, isRepeat: (probeRow, buildRow) => earlier.some((has) => has(probeRow, buildRow)) };
  });
}

export interface Pairs {
  readonly probe: Rows;
  readonly build: Rows;
}

/** Passes over the places of a list whose rows need no more matches, and remembers how far it got. */
export class Skipper {
  private readonly jumps: Int32Array;

  constructor(
    length: number,
    private readonly isSettled: (place: number) => boolean,
  ) {
    this.jumps = new Int32Array(length);
  }

  next(from: number, end: number): number {
    let place = from;
    while (place < end && this.isSettled(place)) place = Math.max(place + 1, this.jumps[place]);
    if (place > from) this.jumps[from] = place;
    return place;
  }
}

function roomForPairs(capacity: number): Pairs {
  return { probe: new Int32Array(capacity), build: new Int32Array(capacity) };
}

function firstPairs(pairs: Pairs, count: number): Pairs {
  return count === pairs.probe.length ? pairs : { probe: pairs.probe.slice(0, count), build: pairs.build.slice(0, count) };
}

/** How many candidates the rows from one on have, or `most` if they have more. */
function countPairs({ start, end }: Candidates, from: number, most: number): number {
  let count = 0;
  for (let row = from; row < start.length && count < most; row++) count += Math.max(0, end[row] - start[row]);
  return Math.min(count, most);
}

/** In the order of the probe rows. It uses up `start`. */
export function* allPairs(candidates: Candidates, size: number, skipper?: Skipper): Generator<Pairs> {
  for (let row = 0; row < candidates.start.length; ) {
    const room = roomForPairs(countPairs(candidates, row, size));
    if (room.probe.length === 0) return;
    const { count, nextRow } = fill(room, candidates, row, skipper);
    if (count > 0) yield firstPairs(room, count);
    row = nextRow;
  }
}

/** `nextRow` is the first probe row that has candidates left. */
function fill(
  { probe, build }: Pairs,
  { start, end, rows }: Candidates,
  from: number,
  skipper?: Skipper,
): { count: number; nextRow: number } {
  let count = 0;
  for (let row = from; row < start.length; row++) {
    for (let place = start[row], stop = end[row]; place < stop; place++) {
      if (skipper) place = skipper.next(place, stop);
      if (place >= stop) break;
      if (count === probe.length) {
        start[row] = place;
        return { count, nextRow: row };
      }
      probe[count] = row;
      build[count++] = rows ? rows[place] : place;
    }
  }
  return { count, nextRow: start.length };
}

/** Takes a few candidates of every row, then drops the rows whose answer is known, and goes on with longer strides. */
export function* pairsUntilSettled(
  { start, end, rows }: Candidates,
  size: number,
  isSettled: (row: number) => boolean,
): Generator<Pairs> {
  const isOpen = (row: number): boolean => start[row] < end[row] && !isSettled(row);
  let open = rowsWhere(start.length, isOpen);
  for (let stride = 1; open.length > 0; stride = Math.min(2 * stride, Math.ceil(size / open.length))) {
    const room = roomForPairs(stride * open.length);
    let count = 0;
    for (let at = 0; at < open.length; at++) {
      const row = open[at];
      const stop = Math.min(end[row], start[row] + stride);
      for (let place = start[row]; place < stop; place++) {
        room.probe[count] = row;
        room.build[count++] = rows ? rows[place] : place;
      }
      start[row] = stop;
    }
    yield firstPairs(room, count);
    const before = open;
    open = gatherRows(
      before,
      rowsWhere(before.length, (at) => isOpen(before[at])),
    );
  }
}

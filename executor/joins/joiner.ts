// The join kinds, for every algorithm. An algorithm only proposes pairs; this tests them and makes the result.

import { type ColumnSet, keyPredicate, type PhysicalJoin, type PhysicalJoinKind, type Scalar } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import { fail, getOrAdd } from "../../support/index.js";
import { type Batch, gatherRows, NO_ROW, NO_ROWS, type Rows, rowsWhere } from "../batch.js";
import { vectorOf } from "../computed.js";
import { checkResources, type ExecutionContext } from "../context.js";
import { evaluateVector } from "../expressions.js";
import { rowsPassing } from "../selection.js";
import { allPairs, type Candidates, type Matcher, type Pairs, pairsUntilSettled, Skipper } from "./candidates.js";

type Verdict = "matched" | "unmatched" | "marked";

/** What a kind emits: the matching pairs, and the rows of either side that did or did not find a match. */
interface Emits {
  readonly pairs?: true;
  readonly probe?: Verdict;
  readonly build?: Verdict;
}

export const EMITS: Record<PhysicalJoinKind, Emits> = {
  inner: { pairs: true },
  left: { pairs: true, probe: "unmatched" },
  single: { pairs: true, probe: "unmatched" },
  semi: { probe: "matched" },
  anti: { probe: "unmatched" },
  mark: { probe: "marked" },
  right: { pairs: true, build: "unmatched" },
  "right-single": { pairs: true, build: "unmatched" },
  "right-semi": { build: "matched" },
  "right-anti": { build: "unmatched" },
  "right-mark": { build: "marked" },
  full: { pairs: true, probe: "unmatched", build: "unmatched" },
};

/** For each row, whether it has a match so far, as an index into `MARKS`. Only a mark is ever NULL. */
export type Found = Uint8Array;
const MARKS = [false, null, true] as const;
const [FALSE, NULL, TRUE] = MARKS.keys();

/** Among candidates that match only by a NULL, that is as much as a mark can still become. */
const isSettled = (found: number, { byNull = false }: Candidates): boolean => found === TRUE || (byNull && found === NULL);
const noRows = (count: number): Rows => new Int32Array(count).fill(NO_ROW);

/** A join's condition and algorithm. */
export interface JoinMethod {
  readonly join: PhysicalJoin;
  readonly matcher: Matcher;
  readonly buildColumns: ColumnSet;
  /** For a build side that is filtered only once its rows are candidates: the places of those that pass. */
  readonly screen?: (rows: Rows) => Rows;
}

/** Joins batches with one build side that is in memory. */
export class Joiner {
  private readonly emits: Emits;
  private readonly candidatesFor: ReturnType<Matcher>;
  private readonly conditions: readonly Scalar[];
  private readonly buildFound: Found;
  private readonly skippers = new WeakMap<object, Skipper>();

  constructor(
    private readonly method: JoinMethod,
    private readonly build: Batch,
    private readonly context: ExecutionContext,
  ) {
    const { join, matcher } = method;
    this.emits = EMITS[join.kind];
    this.candidatesFor = build.length > 0 ? matcher(build) : () => [];
    // A row that matches by one key's NULL may still differ in another. A mark's own test sees to that.
    const recheck = join.mark ? [] : join.keys.filter((key) => key.nullMatches === "everything").map(keyPredicate);
    this.conditions = [...join.residual, ...recheck];
    this.buildFound = new Uint8Array(this.emits.build ? build.length : 0);
  }

  /**
   * Keeps the probe rows' order, if there is just one list of candidates. If this build side is one block of several, `found` carries
   * on from the blocks before it, and the probe rows' own verdicts wait for the last.
   */
  *probe(probe: Batch, found: Found = new Uint8Array(probe.length), isLast = true): Generator<Batch> {
    const { emits } = this;
    const lists = this.candidatesFor(probe, (row) => !emits.pairs && found[row] === TRUE);
    const padsInPlace = emits.probe && isLast && Array.isArray(lists) && lists.length === 1;
    let done = 0;
    for (const candidates of lists) {
      for (const proposed of this.pairsOf(candidates, found)) {
        const pairs = this.passing(probe, withoutRepeats(proposed, candidates));
        if (pairs.probe.length === 0) continue;
        this.record(probe, pairs, found);
        if (!emits.pairs) continue;
        yield this.joined(probe, padsInPlace ? withUnmatched(pairs, found, done) : pairs);
        if (padsInPlace) done = pairs.probe[pairs.probe.length - 1] + 1;
      }
    }
    if (emits.probe && isLast)
      yield this.verdicts(emits.probe, found, done, (rows) => this.joined(probe, { probe: rows, build: noRows(rows.length) }));
  }

  /** The build rows' verdicts, once all probe rows have been seen. */
  *finish(): Generator<Batch> {
    const padded = (rows: Rows): Batch => this.joined(NO_ROWS, { probe: noRows(rows.length), build: rows });
    if (this.emits.build) yield this.verdicts(this.emits.build, this.buildFound, 0, padded);
  }

  private verdicts(verdict: Verdict, found: Found, from: number, padded: (rows: Rows) => Batch): Batch {
    const { mark } = this.method.join;
    const wanted = verdict === "matched" ? TRUE : FALSE;
    const rows = padded(rowsWhere(found.length, (row) => row >= from && (verdict === "marked" || found[row] === wanted)));
    return mark ? rows.with([mark.column], [vectorOf(Array.from(found, (truth) => MARKS[truth]))]) : rows;
  }

  private pairsOf(candidates: Candidates, found: Found): Iterable<Pairs> {
    const size = this.context.workspace.pool.batchRows;
    if (this.emits.pairs) return allPairs(candidates, size);
    if (this.emits.probe) return pairsUntilSettled(candidates, size, (row) => isSettled(found[row], candidates));
    const { rows } = candidates;
    const skipper = (): Skipper =>
      new Skipper((rows ?? this.build).length, (place) => isSettled(this.buildFound[rows ? rows[place] : place], candidates));
    return allPairs(candidates, size, getOrAdd(this.skippers, rows ?? this.build, skipper));
  }

  private joined(probe: Batch, pairs: Pairs): Batch {
    return probe.pick(pairs.probe).beside(this.build.pick(pairs.build), this.method.buildColumns);
  }

  private passing(probe: Batch, proposed: Pairs): Pairs {
    const { screen } = this.method;
    checkResources(this.context);
    this.context.workspace.count("pairs", proposed.probe.length);
    const pairs = screen ? someOf(proposed, screen(proposed.build)) : proposed;
    return this.conditions.length === 0
      ? pairs
      : someOf(pairs, rowsPassing(this.conditions, this.joined(probe, pairs), this.context));
  }

  private record(probe: Batch, pairs: Pairs, found: Found): void {
    const { kind, mark } = this.method.join;
    const tests = mark && evaluateVector(mark.test, this.joined(probe, pairs), this.context);
    if (this.emits.probe) recordMatches(found, pairs.probe, tests, kind === "single");
    if (this.emits.build) recordMatches(this.buildFound, pairs.build, tests, kind === "right-single");
  }
}

function recordMatches(found: Found, rows: Rows, tests: Vector | undefined, allowsOnlyOne: boolean): void {
  for (let at = 0; at < rows.length; at++) {
    if (allowsOnlyOne && found[rows[at]] === TRUE)
      fail("cardinalityViolation", "more than one row returned by a subquery used as an expression");
    const truth = tests ? tests.at(at) : true;
    found[rows[at]] = Math.max(found[rows[at]], truth === true ? TRUE : truth === null ? NULL : FALSE);
  }
}

function someOf({ probe, build }: Pairs, places: Rows): Pairs {
  return { probe: gatherRows(probe, places), build: gatherRows(build, places) };
}

function withoutRepeats(pairs: Pairs, { isRepeat }: Candidates): Pairs {
  const { probe, build } = pairs;
  return isRepeat
    ? someOf(
        pairs,
        rowsWhere(probe.length, (at) => !isRepeat(probe[at], build[at])),
      )
    : pairs;
}

/** Puts each probe row that has been passed without a match in its place among the pairs, with NULLs for a partner. */
function withUnmatched(pairs: Pairs, found: Found, from: number): Pairs {
  const most = pairs.probe.length + Math.max(0, pairs.probe[pairs.probe.length - 1] - from);
  const [probe, build] = [new Int32Array(most), noRows(most)];
  let count = 0;
  for (let at = 0, row = from; at < pairs.probe.length; at++) {
    for (; row < pairs.probe[at]; row++) if (found[row] === FALSE) probe[count++] = row;
    probe[count] = pairs.probe[at];
    build[count++] = pairs.build[at];
  }
  return { probe: probe.subarray(0, count), build: build.subarray(0, count) };
}

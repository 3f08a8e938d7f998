// The join kinds, for every algorithm.
import {
  ColumnSet,
  type Datum,
  fail,
  keyPredicate,
  type PhysicalJoin,
  type PhysicalJoinKind,
  type Scalar,
} from "../../algebra/index.js";
import { BATCH_SIZE, Batch, NO_ROW, type Rows, repeat, rowsWhere } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateVector, rowsPassing } from "../expressions.js";
import type { Chains, Matcher } from "./matchers.js";

/** What a kind emits: the matching pairs, and the rows of either side that did or did not find a match. */
interface Emits {
  readonly pairs?: true;
  readonly probe?: "matched" | "unmatched" | "marked";
  readonly build?: "matched" | "unmatched";
}

const EMITS: Record<PhysicalJoinKind, Emits> = {
  inner: { pairs: true },
  left: { pairs: true, probe: "unmatched" },
  single: { pairs: true, probe: "unmatched" },
  right: { pairs: true, build: "unmatched" },
  full: { pairs: true, probe: "unmatched", build: "unmatched" },
  semi: { probe: "matched" },
  anti: { probe: "unmatched" },
  mark: { probe: "marked" },
  "right-semi": { build: "matched" },
  "right-anti": { build: "unmatched" },
};

export interface JoinInputs {
  readonly probe: Iterable<Batch>;
  /** Read only once it is needed. */
  readonly build: Iterable<Batch>;
  readonly buildColumns: ColumnSet;
}

export function* runJoin(join: PhysicalJoin, matcher: Matcher, inputs: JoinInputs, context: ExecutionContext): Generator<Batch> {
  let joiner: Joiner | undefined;
  const start = (): Joiner => new Joiner(join, matcher, Batch.concat(inputs.build), inputs.buildColumns, context);
  for (const probe of inputs.probe) {
    joiner ??= start();
    yield* joiner.probe(probe);
  }
  if (EMITS[join.kind].build) yield* (joiner ?? start()).finish();
}

const NO_ROWS = Batch.concat([]);

class Joiner {
  private readonly emits: Emits;
  private readonly chainsFor: (probe: Batch) => Chains[];
  private readonly conditions: readonly Scalar[];
  private readonly buildMatched: Uint8Array;

  constructor(
    private readonly join: PhysicalJoin,
    matcher: Matcher,
    private readonly build: Batch,
    private readonly buildColumns: ColumnSet,
    private readonly context: ExecutionContext,
  ) {
    this.emits = EMITS[join.kind];
    this.chainsFor = build.length > 0 ? matcher(join.keys, build, context) : () => [];
    // A row that matches by one key's NULL may still differ in another. A mark's own test sees to that.
    const recheck = join.mark ? [] : join.keys.filter((key) => key.nullMatches === "everything").map(keyPredicate);
    this.conditions = [...join.residual, ...recheck];
    this.buildMatched = new Uint8Array(this.emits.build ? build.length : 0);
  }

  *probe(probe: Batch): Generator<Batch> {
    const { mark } = this.join;
    /** For each probe row: whether it has a match, or its mark so far. */
    const found = repeat<Datum>(false, probe.length);
    const needsEveryMatch = this.emits.pairs || this.emits.build;
    for (const [index, chains] of this.chainsFor(probe).entries()) {
      // Past the first chain, a NULL is as much as a mark can still become.
      const isSettled = (row: number): boolean => found[row] === true || (index > 0 && found[row] === null);
      for (const candidates of needsEveryMatch ? allPairs(chains) : pairsUntilSettled(chains, isSettled)) {
        const [probeRows, buildRows] = this.passing(probe, candidates);
        if (probeRows.length === 0) continue;
        const pairs = this.pair(probe, probeRows, buildRows);
        this.record(found, probeRows, buildRows, mark && evaluateVector(mark.test, pairs, this.context));
        if (this.emits.pairs) yield pairs;
      }
    }
    if (mark) yield probe.beside(Batch.of([mark.column], [found], probe.length), ColumnSet.of([mark.column]));
    else if (this.emits.probe) {
      const rows = rowsWhere(probe.length, (row) => found[row] === (this.emits.probe === "matched"));
      yield this.pair(probe, rows, repeat(NO_ROW, rows.length));
    }
  }

  *finish(): Generator<Batch> {
    const rows = rowsWhere(this.build.length, (row) => Boolean(this.buildMatched[row]) === (this.emits.build === "matched"));
    yield* this.pair(NO_ROWS, repeat(NO_ROW, rows.length), rows).split();
  }

  private pair(probe: Batch, probeRows: Rows, buildRows: Rows): Batch {
    return probe.pick(probeRows).beside(this.build.pick(buildRows), this.buildColumns);
  }

  private passing(probe: Batch, [probeRows, buildRows]: Pairs): Pairs {
    if (this.conditions.length === 0) return [probeRows, buildRows];
    const passed = rowsPassing(this.conditions, this.pair(probe, probeRows, buildRows), this.context);
    return [passed.map((at) => probeRows[at]), passed.map((at) => buildRows[at])];
  }

  private record(found: Datum[], probeRows: Rows, buildRows: Rows, tests?: readonly Datum[]): void {
    if (this.emits.build) for (let at = 0; at < buildRows.length; at++) this.buildMatched[buildRows[at]] = 1;
    if (!this.emits.probe) return;
    for (let at = 0; at < probeRows.length; at++) {
      const row = probeRows[at];
      if (found[row] !== true) found[row] = !tests || (tests[at] === false ? found[row] : tests[at]);
      else if (this.join.kind === "single")
        fail("cardinalityViolation", "more than one row returned by a subquery used as an expression");
    }
  }
}

type Pairs = readonly [probeRows: number[], buildRows: number[]];

/** In the order of the probe rows. */
function* allPairs({ first, next }: Chains): Generator<Pairs> {
  let probeRows: number[] = [];
  let buildRows: number[] = [];
  for (let row = 0; row < first.length; row++) {
    for (let match = first[row]; match !== NO_ROW; match = next[match]) {
      probeRows.push(row);
      if (buildRows.push(match) < BATCH_SIZE) continue;
      yield [probeRows, buildRows];
      [probeRows, buildRows] = [[], []];
    }
  }
  if (probeRows.length > 0) yield [probeRows, buildRows];
}

/** Takes a few steps along every chain, then drops the rows whose answer is known, and goes on with longer strides. */
function* pairsUntilSettled({ first, next }: Chains, isSettled: (row: number) => boolean): Generator<Pairs> {
  const isOpen = (row: number): boolean => first[row] !== NO_ROW && !isSettled(row);
  let open = rowsWhere(first.length, isOpen);
  for (let stride = 1; open.length > 0; stride = Math.min(2 * stride, Math.ceil(BATCH_SIZE / open.length))) {
    const [probeRows, buildRows]: Pairs = [[], []];
    for (const row of open) {
      for (let step = 0; step < stride && first[row] !== NO_ROW; step++) {
        probeRows.push(row);
        buildRows.push(first[row]);
        first[row] = next[first[row]];
      }
    }
    yield [probeRows, buildRows];
    open = open.filter(isOpen);
  }
}

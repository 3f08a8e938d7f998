// What a table's synopsis says about the rows that pass a filter.
import {
  CascadesError,
  COMPARISONS,
  type Column,
  type Datum,
  evaluate,
  type KeyBuckets,
  type KeyDomain,
  type Scalar,
  type Synopsis,
  sum,
  unsupported,
} from "../algebra/index.js";

/** How some rows are spread over the buckets of a key domain. */
export interface BucketShares {
  readonly domain: KeyDomain;
  /** They add up to the share of rows whose key is not NULL. */
  readonly shares: Float64Array;
  /** Where the rows come straight from a table: its sample, and each sampled row's bucket. */
  readonly source?: { readonly sample: FilteredSample; readonly buckets: readonly number[] };
}

/** Enough for an error of about a tenth. */
const ENOUGH_HITS = 100;
const ROWS_AT_A_TIME = 250;
/** How many sampled hits an expectation is worth: that of the histograms, and that of similar buckets. */
const PRIOR_HITS = { histograms: 1, neighbours: 0.5 };
/** So many buckets of like weight form a band. */
const BAND = 16;

/** The sampled rows of a part of the table. */
class Tally {
  sampled = 0;
  hits = 0;
  weight = 0;
  hitWeight = 0;

  add(weight: number, isHit: boolean): void {
    this.sampled++;
    this.weight += weight;
    if (!isHit) return;
    this.hits++;
    this.hitWeight += weight;
  }

  /** The share that passes: the expected one where the sample has nothing to say, and its own where it has much. */
  rate(expected: number, priorHits: number): number {
    if (this.sampled === 0) return expected;
    const observed = this.hitWeight / this.weight;
    // The hits that each unit of the share would bring, given the weights of the rows that hit.
    const reach = this.hits > 0 ? this.hits / observed : this.sampled;
    const priorReach = priorHits / expected;
    return (this.hits + priorHits) / (reach + priorReach);
  }
}

export class FilteredSample {
  /** Sampled rows that pass, of the first `tested`. */
  readonly hits: number[] = [];
  /** The share of the table that passes. */
  readonly selectivity: number;
  private tested = 0;

  constructor(
    readonly synopsis: Synopsis,
    private readonly predicates: readonly Scalar[],
    private readonly tableRows: number,
    /** By the histograms. */
    expected: number,
  ) {
    const { length } = synopsis.weights;
    const isWhole = length >= tableRows;
    while (this.tested < length && (isWhole || synopsis.buckets.size > 0 || this.hits.length < ENOUGH_HITS)) this.testMore();
    const [tally] = this.tallies(1, () => 0);
    this.selectivity = isWhole ? tally.hits / length : tally.rate(expected, PRIOR_HITS.histograms);
  }

  /** A bucket's sampled rows are few, so its rate leans on that of its band, and the band's on the table's. */
  sharesOf({ domain, rows, ofSample }: KeyBuckets): BucketShares {
    // NULL is one more bucket, in a band of its own.
    const [nulls, nullBand] = [rows.length, Math.ceil(rows.length / BAND)];
    const buckets = this.tallies(nulls + 1, (row) => (ofSample[row] < 0 ? nulls : ofSample[row]));
    const bands = this.tallies(nullBand + 1, (row) => (ofSample[row] < 0 ? nullBand : Math.floor(ofSample[row] / BAND)));
    const overall = Math.max(this.selectivity, 0.5 / this.tableRows);
    const passing = [...rows, Math.max(0, this.tableRows - sum(rows))].map((count, bucket) => {
      const expected = bands[bucket === nulls ? nullBand : Math.floor(bucket / BAND)].rate(overall, PRIOR_HITS.neighbours);
      const tally = buckets[bucket];
      // A sampled row that fails may not rule out a bucket altogether, so that no estimate is zero.
      return tally.hits + Math.max(count - tally.sampled, 1e-3 * count) * tally.rate(expected, PRIOR_HITS.neighbours);
    });
    const total = sum(passing);
    return {
      domain,
      shares: Float64Array.from(rows, (_, bucket) => passing[bucket] / total),
      source: { sample: this, buckets: ofSample },
    };
  }

  private tallies(count: number, partOf: (row: number) => number): Tally[] {
    const tallies = Array.from({ length: count }, () => new Tally());
    for (let row = 0, next = 0; row < this.tested; row++) {
      const isHit = next < this.hits.length && this.hits[next] === row;
      if (isHit) next++;
      tallies[partOf(row)].add(this.synopsis.weights[row], isHit);
    }
    return tallies;
  }

  private testMore(): void {
    const end = Math.min(this.tested + ROWS_AT_A_TIME, this.synopsis.weights.length);
    let rows: number[] = [];
    while (this.tested < end) rows.push(this.tested++);
    for (const predicate of this.predicates) rows = rows.filter(this.testFor(predicate));
    this.hits.push(...rows);
  }

  private testFor(predicate: Scalar): (row: number) => boolean {
    const valuesOf = ({ name }: Column): readonly Datum[] => this.synopsis.values.get(name) ?? [];
    const [left, right] = predicate.args;
    if (predicate.kind === "compare" && left.kind === "column" && right.kind === "literal") {
      const [values, holds] = [valuesOf(left), COMPARISONS[predicate.operator]];
      return (row) => holds(values[row], right.value) === true;
    }
    let current = 0;
    const environment = {
      column: (column: Column) => valuesOf(column)[current],
      subquery: () => unsupported("a subquery on a sample"),
    };
    return (row) => {
      current = row;
      try {
        return evaluate(predicate, environment) === true;
      } catch (error) {
        // Whether the query raises this error is for its execution to find out.
        if (error instanceof CascadesError) return false;
        throw error;
      }
    };
  }
}

// What a table's synopsis says about the rows that pass a filter.

import type { KeyBuckets, KeyDomain, Scalar, Synopsis } from "../algebra/index.js";
import { getOrAdd, memoized, sum } from "../support/index.js";
import { rowFilter } from "./row-tests.js";
import { sampledColumn } from "./sampled-values.js";

/** How some rows are spread over the buckets of a key domain. */
export interface BucketShares {
  readonly domain: KeyDomain;
  /** They add up to the share of rows whose key is not NULL. */
  readonly shares: readonly number[];
  /** Where the rows come straight from a table: its sample, and each sampled row's bucket. */
  readonly source?: { readonly sample: FilteredSample; readonly buckets: readonly number[] };
}

/** Enough for an error of about a tenth. */
const ENOUGH_HITS = 100;
const ROWS_AT_A_TIME = 250;
/** How many sampled hits an expectation is worth: that of the histograms, and that of similar buckets. */
const PRIOR_HITS = { histograms: 1, bands: 0.5, buckets: 0.25 };
/** So many buckets of like weight form a band. */
const BAND = 16;

/** Some sampled rows: how many, and how many of the table's rows they stand for. */
interface Tally {
  rows: number;
  weight: number;
}

function tallyOf(parts: readonly Tally[], start: number, end: number): Tally {
  const total = { rows: 0, weight: 0 };
  for (let at = start; at < end; at++) {
    total.rows += parts[at].rows;
    total.weight += parts[at].weight;
  }
  return total;
}

/** The share that passes: the expected one where the sample has nothing to say, and its own where it has much. */
function rateOf(hits: Tally, sampled: Tally, expected: number, priorHits: number): number {
  // The hits that a share of 1 would bring, given the weights of the rows that hit.
  const reach = hits.rows > 0 ? (hits.rows * sampled.weight) / hits.weight : sampled.rows;
  return (hits.rows + priorHits) / (reach + priorHits / expected);
}

/** NULL counts as one more bucket, after the last. */
function talliesByBucket(rows: readonly number[], { weights }: Synopsis, { domain, ofSample }: KeyBuckets): Tally[] {
  const tallies: Tally[] = [];
  while (tallies.length <= domain.keys.length) tallies.push({ rows: 0, weight: 0 });
  for (const row of rows) {
    const tally = tallies[ofSample[row] < 0 ? domain.keys.length : ofSample[row]];
    tally.rows++;
    tally.weight += weights[row];
  }
  return tallies;
}

/** For each place in the sample, the weight of all the rows before it. */
const weightsBefore = memoized(({ weights }: Synopsis): Float64Array => {
  const totals = new Float64Array(weights.length + 1);
  for (const [row, weight] of weights.entries()) totals[row + 1] = totals[row] + weight;
  return totals;
});

const wholeTallies = new WeakMap<KeyBuckets, readonly Tally[]>();

export class FilteredSample {
  /** The sampled rows that pass. Without buckets to fill, the search for them ends when there are enough. */
  readonly hits: readonly number[];
  /** The share of the table that passes. */
  readonly selectivity: number;
  private readonly shares = new Map<KeyBuckets, BucketShares>();

  constructor(
    readonly synopsis: Synopsis,
    predicates: readonly Scalar[],
    private readonly tableRows: number,
    /** By the histograms. */
    expected: number,
  ) {
    const { weights, buckets } = synopsis;
    const isWhole = weights.length >= tableRows;
    const passing = rowFilter(predicates, ({ name }) => sampledColumn(synopsis, name));
    const rows = new Int32Array(isWhole || buckets.size > 0 ? weights.length : ROWS_AT_A_TIME);
    const hits: number[] = [];
    let tested = 0;
    while (tested < weights.length && hits.length < ENOUGH_HITS) {
      const count = Math.min(rows.length, weights.length - tested);
      for (let at = 0; at < count; at++) rows[at] = tested + at;
      for (let at = 0, kept = passing(rows, count); at < kept; at++) hits.push(rows[at]);
      tested += count;
    }
    const passed = { rows: hits.length, weight: hits.reduce((total, row) => total + weights[row], 0) };
    const sampled = { rows: tested, weight: weightsBefore(synopsis)[tested] };
    this.hits = hits;
    this.selectivity = isWhole ? hits.length / tested : rateOf(passed, sampled, expected, PRIOR_HITS.histograms);
  }

  sharesOf(buckets: KeyBuckets): BucketShares {
    return getOrAdd(this.shares, buckets, () => this.spreadOver(buckets));
  }

  private spreadOver(buckets: KeyBuckets): BucketShares {
    const { domain, rows, ofSample } = buckets;
    const counts = [...rows, Math.max(0, this.tableRows - sum(rows))];
    const passing = this.hits.length === ofSample.length ? counts : this.passingIn(buckets, counts);
    const total = sum(passing) || 1;
    const shares = rows.map((_, bucket) => passing[bucket] / total);
    return { domain, shares, source: { sample: this, buckets: ofSample } };
  }

  /**
   * A bucket has few sampled rows, so its rate leans on that of its band. A band's leans on that of the next lighter
   * one, since a filter that avoids heavy keys mostly avoids the heavier ones even more.
   */
  private passingIn(buckets: KeyBuckets, counts: readonly number[]): number[] {
    const { synopsis } = this;
    const sampled = getOrAdd(wholeTallies, buckets, () => talliesByBucket([...synopsis.weights.keys()], synopsis, buckets));
    const hits = talliesByBucket(this.hits, synopsis, buckets);
    const passing = [...counts];
    const estimateBand = (start: number, end: number, expected: number): number => {
      const rate = rateOf(tallyOf(hits, start, end), tallyOf(sampled, start, end), expected, PRIOR_HITS.bands);
      for (let at = start; at < end; at++)
        passing[at] =
          hits[at].rows + Math.max(0, counts[at] - sampled[at].rows) * rateOf(hits[at], sampled[at], rate, PRIOR_HITS.buckets);
      return rate;
    };
    const [nulls, overall] = [counts.length - 1, Math.max(this.selectivity, 0.5 / this.tableRows)];
    estimateBand(nulls, nulls + 1, overall);
    for (let [end, rate] = [nulls, overall]; end > 0; end -= BAND) rate = estimateBand(Math.max(0, end - BAND), end, rate);
    return passing;
  }
}

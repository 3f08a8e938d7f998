// Joins on skewed keys, bucket by bucket. Within a bucket, every key is taken to be as likely as any other.
import type { BucketShares } from "./filtered-sample.js";

/** More members would underflow, and take long. */
const MAX_MEMBERS = 12;
/** The sampled rows at which a correlation is half believed, and the most that it may change an estimate. */
const CORRELATION = { halfBelievedAt: 50, most: 100 };

/** The columns' shares, if all have them for one domain. */
export function commonBuckets(
  columns: readonly { readonly buckets?: () => BucketShares | undefined }[],
): BucketShares[] | undefined {
  if (columns.length > MAX_MEMBERS || !columns.every(({ buckets }) => buckets)) return undefined;
  const all = columns.map(({ buckets }) => buckets?.());
  return all.every((one): one is BucketShares => one !== undefined && one.domain === all[0]?.domain) ? all : undefined;
}

/** For one key of each bucket, the chance that a row from each of the columns has it. */
function chancesPerKey(columns: readonly BucketShares[]): number[] {
  const { keys } = columns[0].domain;
  const chances = keys.map(() => 1);
  for (const { shares } of columns)
    for (let bucket = 0; bucket < keys.length; bucket++) chances[bucket] *= shares[bucket] / keys[bucket];
  return chances;
}

export function chanceAllEqual(columns: readonly BucketShares[]): number {
  const { keys } = columns[0].domain;
  const chances = chancesPerKey(columns);
  let total = 0;
  for (let bucket = 0; bucket < keys.length; bucket++) total += chances[bucket] * keys[bucket];
  return total;
}

/** The share of one side's rows whose key occurs among so many rows of the other. */
export function shareMatched(own: BucketShares, other: BucketShares, otherRows: number): number {
  return own.shares.reduce(
    (total, share, bucket) => total + share * Math.min(1, (otherRows * other.shares[bucket]) / own.domain.keys[bucket]),
    0,
  );
}

/** Whether the keys that are referred to lie in more than one bucket. The last bucket has the others. */
export const tellsKeysApart = ({ domain }: BucketShares): boolean => domain.keys.length > 2;

/** One of a table's join columns, and the columns that it is joined with. */
export interface Link {
  readonly own: BucketShares;
  readonly partners: readonly BucketShares[];
}

/** How much larger a join is because a table's rows with many partners by one key have many by another too. */
export function correlationOf(a: Link, b: Link): number {
  const [first, second] = [a.own.source, b.own.source];
  if (!first || first.sample !== second?.sample) return 1;
  const { hits, synopsis } = first.sample;
  const [byFirst, bySecond] = [chancesPerKey(a.partners), chancesPerKey(b.partners)];
  let [total, x, y, xy] = [0, 0, 0, 0];
  for (const row of hits) {
    const weight = synopsis.weights[row];
    const dx = first.buckets[row] < 0 ? 0 : byFirst[first.buckets[row]];
    const dy = second.buckets[row] < 0 ? 0 : bySecond[second.buckets[row]];
    total += weight;
    x += weight * dx;
    y += weight * dy;
    xy += weight * dx * dy;
  }
  if (x === 0 || y === 0) return 1;
  const ratio = Math.min(CORRELATION.most, Math.max(1 / CORRELATION.most, (xy / x) * (total / y)));
  return ratio ** (hits.length / (hits.length + CORRELATION.halfBelievedAt));
}

// Puts a family's keys into buckets, as FactorJoin does (Wu et al., 2023). The heaviest keys get one each, and the
// others are grouped by roughly how often they occur in each column. Within a bucket, joins are close to uniform.
import { type HashKey, hashKey, type KeyDomain } from "../../algebra/index.js";
import { getOrAdd, sum } from "../../support/index.js";
import { type ColumnOf, type Family, hasSkew } from "./references.js";

const SINGLE_KEYS = 100;
const MAX_PATTERNS = 200;
/** Frequencies within this factor count as alike. */
const STEP = 3;

export interface Bucketing {
  readonly domain: KeyDomain;
  /** The keys that no sketch has seen are in the last bucket. */
  bucketOf(key: HashKey): number;
  /** For each column, its rows in each bucket as far as the sketches know. */
  readonly columns: readonly (ColumnOf & { readonly rows: readonly number[] })[];
  /** Each bucket's rows in the outer join of all the columns. */
  readonly joinRows: readonly number[];
}

interface Profile {
  readonly key: HashKey;
  /** In the key column, and then in each referrer. */
  readonly counts: readonly number[];
  readonly joinRows: number;
}

const joinRowsOf = (profiles: readonly Profile[]): number => sum(profiles.map(({ joinRows }) => joinRows));

function grouped(profiles: readonly Profile[], patternOf: (profile: Profile) => unknown): Profile[][] {
  const groups = new Map<unknown, Profile[]>();
  for (const profile of profiles) getOrAdd(groups, patternOf(profile), () => []).push(profile);
  return [...groups.values()];
}

const levelOf = (count: number): number => (count === 0 ? 0 : 1 + Math.floor(Math.log(count) / Math.log(STEP)));

/** The heaviest first. */
function bucketsFor(profiles: readonly Profile[]): (readonly Profile[])[] {
  const patterns = grouped(profiles.slice(SINGLE_KEYS), ({ counts }) => counts.map(levelOf).join());
  // A pattern matters if it has many keys, or heavy ones.
  const worthOf = (group: readonly Profile[]): number => group.length * Math.sqrt(group[0].joinRows);
  patterns.sort((a, b) => worthOf(b) - worthOf(a));
  return [
    ...profiles.slice(0, SINGLE_KEYS).map((profile) => [profile]),
    ...patterns.slice(0, MAX_PATTERNS),
    ...grouped(patterns.slice(MAX_PATTERNS).flat(), ({ joinRows }) => levelOf(joinRows)),
  ].sort((a, b) => joinRowsOf(b) / b.length - joinRowsOf(a) / a.length);
}

export function bucketingOf(family: Family): Bucketing {
  const { key, referrers } = family;
  const sketches = referrers.map(({ table, name }) => table.counts(name));
  const ownKeys = key.table.data.keyIndex([key.name]);
  const frequencies = sketches.map((sketch) => sketch.above(0));
  const countsByKey = frequencies.map((all) => new Map(all.map(({ value, count }) => [hashKey(value), count])));
  const seen = new Map(frequencies.flat().map(({ value }) => [hashKey(value), value]));
  const profiles = [...seen].map(([key, value]): Profile => {
    const counts = [Number(ownKeys.hasValue(value)), ...countsByKey.map((byKey) => byKey.get(key) ?? 0)];
    return { key, counts, joinRows: counts.reduce((product, count) => product * Math.max(1, count), 1) };
  });
  profiles.sort((a, b) => b.joinRows - a.joinRows);

  // Without skew, it matters only whether a key is referred to at all.
  const buckets = hasSkew(family) ? bucketsFor(profiles) : [profiles];
  const numbers = new Map(buckets.flatMap((bucket, number) => bucket.map((profile) => [profile.key, number] as const)));
  const columns = [key, ...referrers].map((column, at) => {
    const rows = buckets.map((bucket) => sum(bucket.map(({ counts }) => counts[at])));
    const present = column.table.rows - (at === 0 ? 0 : sketches[at - 1].nulls);
    return { ...column, rows: [...rows, present - sum(rows)] };
  });
  const unseen = Math.max(1, columns[0].rows[buckets.length]);
  return {
    domain: { name: `${key.table.schema.name}.${key.name}`, keys: [...buckets.map(({ length }) => length), unseen] },
    bucketOf: (value) => numbers.get(value) ?? buckets.length,
    columns,
    joinRows: [...buckets.map(joinRowsOf), unseen],
  };
}

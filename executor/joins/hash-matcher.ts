import type { HashJoin, JoinKey } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import { type Batch, type Rows, rowsWhere } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateVector } from "../expressions.js";
import { BloomFilter } from "../hashing/bloom-filter.js";
import { hashKeys } from "../hashing/hashes.js";
import { ABSENT, KeyTable } from "../hashing/key-table.js";
import { groupByNumber, radixPartitioned } from "../hashing/radix.js";
import { type Candidates, type Matcher, unionOf } from "./candidates.js";

export type HashSettings = Omit<HashJoin, "op">;
type RowTest = (row: number) => boolean;

export function keyVectors(keys: readonly JoinKey[], side: "left" | "right", batch: Batch, context: ExecutionContext): Vector[] {
  return keys.map((key) => evaluateVector(key[side], batch, context));
}

/** Undefined if no row has one. */
function hasNull(vectors: readonly Vector[], keys: readonly JoinKey[], nullMatches: JoinKey["nullMatches"]): RowTest | undefined {
  const nullable = vectors.filter((vector, index) => keys[index].nullMatches === nullMatches && vector.hasNulls());
  return nullable.length === 0 ? undefined : (row) => nullable.some((vector) => vector.at(row) === null);
}

/** It uses up `keys`. Without `starts` each key has one row, and its number is that row's place. */
function stretchesOfKeys(keys: Int32Array, rows: Rows, starts?: Int32Array): Candidates {
  const start = keys;
  const end = new Int32Array(keys.length);
  for (let row = 0; row < keys.length; row++) {
    const key = keys[row];
    if (key === ABSENT) start[row] = 0;
    else if (!starts) end[row] = key + 1;
    else {
      start[row] = starts[key];
      end[row] = starts[key + 1];
    }
  }
  return { start, end, rows };
}

/** Builds a table of the given rows, by default all, and returns the function that probes it. */
function hashed(
  vectors: readonly Vector[],
  length: number,
  included: Rows | undefined,
  { radixBits, bloomBitsPerKey }: HashSettings,
  { workspace }: ExecutionContext,
): (sought: readonly Vector[], length: number, asks?: RowTest) => Candidates {
  const inOrder = (hashes: Int32Array, rows?: Rows): Rows | undefined =>
    radixBits ? radixPartitioned(hashes, radixBits, rows) : rows;
  const keys = hashKeys(vectors, length);
  const table = new KeyTable(vectors.length, length);
  const { rows, starts } = groupByNumber(table.add(keys, inOrder(keys.hashes, included)), table.size);
  const isUnique = table.size === rows.length;
  const bloom = bloomBitsPerKey ? new BloomFilter(table.size * bloomBitsPerKey) : undefined;
  bloom?.add(keys.hashes);
  workspace.count("keys", table.size);
  workspace.notePeak("radix-partitions", radixBits ? 2 ** radixBits : 0);

  return (sought, count, asks) => {
    const probe = hashKeys(sought, count);
    const passed = bloom?.passing(probe.hashes);
    if (passed) workspace.count("bloom-dropped", count - passed.length);
    const found = table.find(probe, inOrder(probe.hashes, passed));
    if (asks) for (let row = 0; row < count; row++) if (!asks(row)) found[row] = ABSENT;
    return stretchesOfKeys(found, rows, isUnique ? undefined : starts);
  };
}

export function hashMatcher(settings: HashSettings, context: ExecutionContext): Matcher {
  if (!settings.anyOf) return matcherFor(settings.keys, settings, context);
  const matchers = settings.anyOf.map((keys) => matcherFor(keys, settings, context));
  return (build) => {
    const tables = matchers.map((matcher) => matcher(build));
    return (probe, isSettled) => unionOf(tables.flatMap((find) => [...find(probe, isSettled)]));
  };
}

function matcherFor(keys: readonly JoinKey[], settings: HashSettings, context: ExecutionContext): Matcher {
  const tame = (vectors: readonly Vector[]): Vector[] => vectors.filter((_, index) => keys[index].nullMatches !== "everything");
  return (build) => {
    const built = keyVectors(keys, "right", build, context);
    const [neverMatches, isWild] = [hasNull(built, keys, "nothing"), hasNull(built, keys, "everything")];
    const tableOf = (vectors: readonly Vector[], includes: RowTest): ReturnType<typeof hashed> => {
      const included = rowsWhere(build.length, (row) => !neverMatches?.(row) && includes(row));
      return hashed(vectors, build.length, included, settings, context);
    };
    const exact =
      neverMatches || isWild
        ? tableOf(built, (row) => !isWild?.(row))
        : hashed(built, build.length, undefined, settings, context);
    if (tame(built).length === keys.length) return (probe) => [exact(keyVectors(keys, "left", probe, context), probe.length)];

    // A NULL that matches everything, on either side, leaves only the other keys to go by.
    const wildRows = tableOf(tame(built), (row) => isWild?.(row) ?? false);
    const allRows = tableOf(tame(built), () => true);
    return (probe) => {
      const sought = keyVectors(keys, "left", probe, context);
      const seeksAll = hasNull(sought, keys, "everything") ?? (() => false);
      return [
        exact(sought, probe.length),
        { ...wildRows(tame(sought), probe.length, (row) => !seeksAll(row)), byNull: true },
        { ...allRows(tame(sought), probe.length, seeksAll), byNull: true },
      ];
    };
  };
}

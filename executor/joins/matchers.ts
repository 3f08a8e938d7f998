// The join algorithms. Each only proposes pairs of rows; `join.ts` tests them and makes a join's result of them.
import { compareData, type JoinKey, type PresentDatum } from "../../algebra/index.js";
import { type Batch, NO_ROW, type Vector } from "../batch.js";
import type { ExecutionContext } from "../context.js";
import { evaluateAll } from "../expressions.js";
import { KeyTable } from "../key-table.js";

/** For each probe row, a linked list of build rows. `NO_ROW` ends a list. */
export interface Chains {
  readonly first: Int32Array;
  readonly next: Int32Array;
}

/** Prepares the build side, and returns the function that probes it. Chains after the first match only by a NULL. */
export type Matcher = (keys: readonly JoinKey[], build: Batch, context: ExecutionContext) => (probe: Batch) => Chains[];

type RowTest = (row: number) => boolean;

function keyVectors(keys: readonly JoinKey[], side: "left" | "right", batch: Batch, context: ExecutionContext): Vector[] {
  return evaluateAll(
    keys.map((key) => key[side]),
    batch,
    context,
  );
}

function hasNull(vectors: readonly Vector[], keys: readonly JoinKey[], nullMatches: JoinKey["nullMatches"]): RowTest {
  const nullable = vectors.filter((vector, index) => keys[index].nullMatches === nullMatches && vector.includes(null));
  return nullable.length === 0 ? () => false : (row) => nullable.some((vector) => vector[row] === null);
}

export const nestedLoops: Matcher = (_keys, build) => {
  const next = Int32Array.from({ length: build.length }, (_, row) => (row + 1 < build.length ? row + 1 : NO_ROW));
  return (probe) => [{ first: new Int32Array(probe.length).fill(build.length > 0 ? 0 : NO_ROW), next }];
};

function hashChains(
  keys: readonly Vector[],
  length: number,
  includes: RowTest,
): (probe: readonly Vector[], length: number, asks: RowTest) => Chains {
  const table = new KeyTable();
  const buckets = table.add(keys, length);
  const heads = new Int32Array(length).fill(NO_ROW);
  const next = new Int32Array(length);
  for (let row = length - 1; row >= 0; row--) {
    if (!includes(row)) continue;
    next[row] = heads[buckets[row]];
    heads[buckets[row]] = row;
  }
  return (probe, probeLength, asks) => {
    const first = table.find(probe, probeLength);
    for (let row = 0; row < probeLength; row++)
      first[row] = first[row] >= 0 && length > 0 && asks(row) ? heads[first[row]] : NO_ROW;
    return { first, next };
  };
}

export const hashing: Matcher = (keys, build, context) => {
  const built = keyVectors(keys, "right", build, context);
  const neverMatches = hasNull(built, keys, "nothing");
  const isWild = hasNull(built, keys, "everything");
  const exact = hashChains(built, build.length, (row) => !neverMatches(row) && !isWild(row));
  const tame = (vectors: readonly Vector[]): Vector[] => vectors.filter((_, index) => keys[index].nullMatches !== "everything");
  if (tame(built).length === keys.length) {
    return (probe) => [exact(keyVectors(keys, "left", probe, context), probe.length, () => true)];
  }
  // A NULL that matches everything, on either side, leaves only the other keys to go by.
  const wildRows = hashChains(tame(built), build.length, (row) => !neverMatches(row) && isWild(row));
  const allRows = hashChains(tame(built), build.length, (row) => !neverMatches(row));
  return (probe) => {
    const sought = keyVectors(keys, "left", probe, context);
    const seeksAll = hasNull(sought, keys, "everything");
    return [
      exact(sought, probe.length, () => true),
      wildRows(tame(sought), probe.length, (row) => !seeksAll(row)),
      allRows(tame(sought), probe.length, seeksAll),
    ];
  };
};

/** Both inputs arrive in ascending order of their keys, so one cursor moves through the build side once. */
export const merging: Matcher = (keys, build, context) => {
  const built = keyVectors(keys, "right", build, context);
  const neverMatches = hasNull(built, keys, "nothing");
  const compareTo = (buildRow: number, other: readonly Vector[], row: number): number =>
    built.reduce(
      (sign, vector, index) => sign || compareData(vector[buildRow] as PresentDatum, other[index][row] as PresentDatum),
      0,
    );
  const continuesRun = (row: number): boolean =>
    row + 1 < build.length && !neverMatches(row) && !neverMatches(row + 1) && compareTo(row, built, row + 1) === 0;
  const next = Int32Array.from({ length: build.length }, (_, row) => (continuesRun(row) ? row + 1 : NO_ROW));
  let cursor = 0;
  return (probe) => {
    const sought = keyVectors(keys, "left", probe, context);
    const seeksNothing = hasNull(sought, keys, "nothing");
    const first = new Int32Array(probe.length).fill(NO_ROW);
    for (let row = 0; row < probe.length; row++) {
      if (seeksNothing(row)) continue;
      while (cursor < build.length && (neverMatches(cursor) || compareTo(cursor, sought, row) < 0)) cursor++;
      if (cursor < build.length && compareTo(cursor, sought, row) === 0) first[row] = cursor;
    }
    return [{ first, next }];
  };
};

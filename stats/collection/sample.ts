// Draws a table's synopsis by priority sampling (Duffield, Lund and Thorup, 2007).
import { hashKey, type KeyBuckets, type Synopsis } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import { seededRandom, sum } from "../../support/index.js";
import type { TableAnalysis } from "./analysis.js";
import type { Bucketing } from "./bucketing.js";
import { LazyMap } from "./lazy-map.js";

interface Stratified {
  readonly name: string;
  readonly values: Vector;
  readonly bucketing: Bucketing;
  /** For a row of each bucket, what it adds to the row's claim to be sampled. All rows' claims add up to 1. */
  readonly claims: readonly number[];
  readonly rows: number[];
}

/** Half of a column's part of the sample goes to the buckets evenly, and half by how much they weigh in joins. */
function stratified(table: TableAnalysis, bucketing: Bucketing): Stratified[] {
  return bucketing.columns
    .filter((column) => column.table === table)
    .map(({ name, rows }) => {
      const heft = bucketing.joinRows.map((joinRows, bucket) => (rows[bucket] > 0 ? Math.sqrt(joinRows) : 0));
      const [total, used] = [sum(heft), heft.filter(Boolean).length];
      const claims = rows.map((count, bucket) => (count > 0 ? (1 / used + heft[bucket] / total) / 2 / count : 0));
      return { name, values: table.data.vector(name), bucketing, claims, rows: rows.map(() => 0) };
    });
}

function bucketAt({ values, bucketing }: Stratified, row: number): number {
  const value = values.at(row);
  return value === null ? -1 : bucketing.bucketOf(hashKey(value));
}

export function drawSynopsis(table: TableAnalysis, size: number, bucketings: readonly Bucketing[]): Synopsis {
  const random = seededRandom(table.seed);
  const columns = bucketings.flatMap((bucketing) => stratified(table, bucketing));
  const reservoir: { row: number; claim: number; priority: number }[] = [];
  let threshold = 0;
  const trim = (): void => {
    reservoir.sort((a, b) => b.priority - a.priority);
    threshold = reservoir[size]?.priority ?? threshold;
    reservoir.length = Math.min(reservoir.length, size);
  };
  for (let row = 0; row < table.rows; row++) {
    let claim = 1 / table.rows;
    for (const column of columns) {
      const bucket = bucketAt(column, row);
      if (bucket < 0) continue;
      column.rows[bucket]++;
      claim += (2 * column.claims[bucket]) / columns.length;
    }
    const priority = claim / (1 - random());
    if (priority > threshold && reservoir.push({ row, claim, priority }) > 2 * size) trim();
  }
  trim();

  const shuffled = reservoir
    .map((entry) => ({ entry, place: random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ entry }) => entry);
  const bucketsOf = (column: Stratified): KeyBuckets => ({
    domain: column.bucketing.domain,
    rows: column.rows,
    ofSample: shuffled.map(({ row }) => bucketAt(column, row)),
  });
  const rows = Int32Array.from(shuffled, ({ row }) => row);
  const names = table.schema.columns.map(({ name }) => name);
  return {
    weights: shuffled.map(({ claim }) => Number(Math.max(1, threshold / claim).toPrecision(4))),
    values: new LazyMap(names, (name) => table.data.vector(name).gather(rows).toArray()),
    buckets: new Map(columns.map((column) => [column.name, bucketsOf(column)])),
  };
}

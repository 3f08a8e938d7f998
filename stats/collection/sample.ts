// Draws a table's synopsis by priority sampling (Duffield, Lund and Thorup, 2007).
import { hashKey, type KeyBuckets, type Synopsis } from "../../algebra/index.js";
import type { Vector } from "../../storage/index.js";
import { seededRandom, sum } from "../../support/index.js";
import { lazySynopsis } from "../sampled-values.js";
import type { TableAnalysis } from "./analysis.js";
import type { Bucketing } from "./bucketing.js";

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

interface Candidate {
  readonly row: number;
  readonly claim: number;
  readonly priority: number;
}

/** Keeps the candidates of highest priority. */
class Reservoir {
  /** The highest priority that has been turned away. */
  threshold = 0;
  private kept: Candidate[] = [];

  constructor(private readonly size: number) {}

  offer(row: number, claim: number, priority: number): void {
    if (priority > this.threshold && this.kept.push({ row, claim, priority }) > 2 * this.size) this.trim();
  }

  /** The highest first. */
  best(): Candidate[] {
    if (this.kept.length > this.size) this.trim();
    return this.kept.sort((a, b) => b.priority - a.priority);
  }

  private trim(): void {
    const priorities = new Float64Array(this.kept.map(({ priority }) => priority)).sort();
    this.threshold = priorities[priorities.length - this.size - 1];
    this.kept = this.kept.filter(({ priority }) => priority > this.threshold);
  }
}

/** It also counts each column's rows in each bucket. */
function offerRows(rows: number, columns: readonly Stratified[], random: () => number, reservoir: Reservoir): void {
  for (let row = 0; row < rows; row++) {
    let claim = 1 / rows;
    for (let at = 0; at < columns.length; at++) {
      const bucket = bucketAt(columns[at], row);
      if (bucket < 0) continue;
      columns[at].rows[bucket]++;
      claim += (2 * columns[at].claims[bucket]) / columns.length;
    }
    reservoir.offer(row, claim, claim / (1 - random()));
  }
}

export function drawSynopsis(table: TableAnalysis, size: number, bucketings: readonly Bucketing[]): Synopsis {
  const random = seededRandom(table.seed);
  const columns = bucketings.flatMap((bucketing) => stratified(table, bucketing));
  const reservoir = new Reservoir(size);
  offerRows(table.rows, columns, random, reservoir);
  const best = reservoir.best();
  const places = best.map(() => random());
  const shuffled = [...best.keys()].sort((a, b) => places[a] - places[b]).map((at) => best[at]);
  const bucketsOf = (column: Stratified): KeyBuckets => ({
    domain: column.bucketing.domain,
    rows: column.rows,
    ofSample: shuffled.map(({ row }) => bucketAt(column, row)),
  });
  const rows = Int32Array.from(shuffled, ({ row }) => row);
  const names = table.schema.columns.map(({ name }) => name);
  const weights = shuffled.map(({ claim }) => Number(Math.max(1, reservoir.threshold / claim).toPrecision(4)));
  const buckets = new Map(columns.map((column) => [column.name, bucketsOf(column)]));
  return lazySynopsis({ weights, buckets }, names, (name) => table.data.vector(name).gather(rows).toArray());
}

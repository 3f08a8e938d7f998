// Statistics from data. Nothing is collected until it is asked for.
import { type Datum, formatDatum, type Synopsis, type TableStatistics, type TypeName } from "../../algebra/index.js";
import { spreadRows } from "../../storage/index.js";
import { getOrAdd, sum } from "../../support/index.js";
import type { TableAnalysis } from "./analysis.js";
import { type Bucketing, bucketingOf } from "./bucketing.js";
import { unevenFamilies } from "./references.js";
import { drawSynopsis } from "./sample.js";

/** All statistics together take this share of the data's size, or this much if that is more. */
const BUDGET = { share: 0.05, leastBytes: 2_000_000 };
/** The rest is for histograms, common values and buckets. */
const SAMPLES_SHARE = 0.9;
/** Filters are evaluated on the sample while planning, so it stays small whatever the budget. */
const MAX_SAMPLE_ROWS = 6000;

/** The mean size of a row, in memory or in statistics.json. */
function rowBytes({ schema, data, rows }: TableAnalysis, sizeOf: (datum: Datum, type: TypeName) => number): number {
  const measured = spreadRows(rows);
  const sizes = schema.columns.flatMap(({ name, type }) => measured.map((row) => sizeOf(data.stored(name).at(row), type)));
  return sum(sizes) / measured.length;
}

const inMemory = (datum: Datum): number => 8 + (typeof datum === "string" ? datum.length : 0);
const anywhere = (datum: Datum, type: TypeName): number =>
  Math.max(inMemory(datum), datum === null ? 0 : formatDatum(datum, type).length + 3);

/** The synopses of a database's tables, which share a budget and their keys' buckets. */
export class Collector {
  private bucketings?: readonly Bucketing[];
  private allowance?: number;
  private readonly synopses = new Map<TableAnalysis, Synopsis>();

  /** The tables have rows. */
  constructor(private readonly tables: readonly TableAnalysis[]) {}

  statistics(table: TableAnalysis): TableStatistics {
    return {
      rows: table.rows,
      column: (name) => table.column(name),
      synopsis: () => getOrAdd(this.synopses, table, () => this.draw(table)),
    };
  }

  private draw(table: TableAnalysis): Synopsis {
    this.bucketings ??= unevenFamilies(this.tables).map(bucketingOf);
    this.allowance ??= this.bytesPerTable();
    return drawSynopsis(
      table,
      Math.max(1, Math.min(MAX_SAMPLE_ROWS, Math.floor(this.allowance / this.sampleRowBytes(table)))),
      this.bucketings,
    );
  }

  /** A sampled row also has a weight, and a bucket for each key. */
  private sampleRowBytes(table: TableAnalysis): number {
    const keys = this.bucketings?.flatMap(({ columns }) => columns).filter((column) => column.table === table) ?? [];
    return rowBytes(table, anywhere) + 8 * (1 + keys.length);
  }

  /** Equal parts, of which the small tables leave what they cannot use to the others. */
  private bytesPerTable(): number {
    const dataBytes = sum(this.tables.map((table) => table.rows * rowBytes(table, inMemory)));
    const needs = this.tables
      .map((table) => Math.min(table.rows, MAX_SAMPLE_ROWS) * this.sampleRowBytes(table))
      .sort((a, b) => a - b);
    let left = SAMPLES_SHARE * Math.max(BUDGET.leastBytes, BUDGET.share * dataBytes);
    for (const [served, need] of needs.entries()) {
      if (need * (needs.length - served) > left) return left / (needs.length - served);
      left -= need;
    }
    return Infinity;
  }
}

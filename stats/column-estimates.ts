// How the values of a plan's columns are spread.

import {
  type Aggregate,
  type Catalog,
  type Column,
  ColumnSet,
  columnsOf,
  columnsOfAll,
  determinedColumns,
  hasParameter,
  isNotNull,
  type Logical,
  notNullColumns,
  operandOfIsNot,
  outputColumns,
  rejectsNulls,
  type Scalar,
  type Scan,
  type SetOperation,
  type Synopsis,
  uniqueKeysOf,
  type WithScan,
} from "../algebra/index.js";
import { fail, getOrAdd, once, sum } from "../support/index.js";
import { computedSpread } from "./computed-values.js";
import { type BucketShares, FilteredSample } from "./filtered-sample.js";
import { selectivityOfAll } from "./selectivity.js";
import type { SurvivingKeys } from "./surviving-keys.js";
import { changed, GUESS, type Spreads, UNKNOWN, type ValueSpread } from "./value-spread.js";

const CONSTANT: ValueSpread = { distinct: 1, nullFraction: 0 };
/** By a table's statistics, since with no filter it is the same for every query. */
const wholeSamples = new WeakMap<object, FilteredSample>();

/** The plan that a group or a multi-join is estimated by. */
export function standIn(plan: Logical): Logical | undefined {
  return plan.op === "group" ? plan.definition : plan.op === "multi-join" ? plan.orders.anyTree() : undefined;
}

/** The plan from which a node has a column with its spread unchanged, if there is one. */
function passedOnFrom(node: Logical, column: Column): Logical | undefined {
  if (node.op === "filter" || node.op === "aggregate") return undefined;
  if (node.op === "group" || node.op === "multi-join") return standIn(node);
  for (const input of node.inputs) if (outputColumns(input).has(column)) return input;
  return undefined;
}

const newSpreads = (): Map<number, ValueSpread> => new Map();

/** Histograms are more exact than a sample on the comparisons of one column with constants. */
function suitsHistogram(predicates: readonly Scalar[]): boolean {
  const isPlain = ({ kind, args }: Scalar): boolean =>
    kind === "not"
      ? isPlain(args[0])
      : (kind === "compare" || kind === "in" || kind === "is") && args.every((arg) => arg.args.length === 0);
  return predicates.every(isPlain) && columnsOfAll(predicates).size === 1;
}

interface RowEstimates {
  rows(plan: Logical): number;
  definitionOf(scan: WithScan): Logical | undefined;
  isDefinedOutside(scan: WithScan): boolean;
  distinctKeys(plan: Logical): (column: Column) => SurvivingKeys;
  distinctRows(plan: Logical, columns: readonly Column[]): number;
  /** The share of an outer join's rows in which one input's columns are padding. */
  paddedShare(join: Logical, input: Logical): number;
}

export class ColumnEstimates {
  /** By the id of a domain, the plan whose values fill it, since the domain's leaves do not know it. */
  readonly domainSources = new Map<number, Logical>();
  private readonly known = new Map<Logical, Map<number, ValueSpread>>();
  private readonly samples: Map<readonly Scalar[], FilteredSample>;

  constructor(
    private readonly catalog: Catalog,
    private readonly usesSynopses: boolean,
    private readonly estimates: RowEstimates,
    /** If the query is a part of another, the estimates for that one, whose samples it shares. */
    private readonly whole?: ColumnEstimates,
  ) {
    this.samples = whole?.samples ?? new Map();
  }

  tableRows({ table }: Scan): number {
    return Math.max(1, this.catalog.statistics(table.name)?.rows ?? GUESS.tableRows);
  }

  of(plan: Logical): Spreads {
    return (column) => (outputColumns(plan).has(column) ? this.spread(plan, column) : CONSTANT);
  }

  selectivity(input: Logical, predicates: readonly Scalar[]): number {
    const sample = suitsHistogram(predicates) ? undefined : this.sampleOf(input, predicates);
    return sample?.selectivity ?? selectivityOfAll(predicates, this.of(input));
  }

  private synopsisOf({ table }: Scan): Synopsis | undefined {
    return this.usesSynopses ? this.catalog.statistics(table.name)?.synopsis?.() : undefined;
  }

  /** For a filter straight above a scan, which needs no value from outside. */
  private sampleOf(input: Logical, predicates: readonly Scalar[]): FilteredSample | undefined {
    const scan = standIn(input) ?? input;
    if (scan.op !== "scan" || !columnsOfAll(predicates).isSubsetOf(ColumnSet.of(scan.columns))) return undefined;
    if (predicates.some(hasParameter)) return undefined;
    const synopsis = this.synopsisOf(scan);
    if (!synopsis) return undefined;
    const draw = (): FilteredSample =>
      new FilteredSample(synopsis, predicates, this.tableRows(scan), selectivityOfAll(predicates, this.of(scan)));
    if (predicates.length > 0) return getOrAdd(this.samples, predicates, draw);
    return getOrAdd(wholeSamples, this.catalog.statistics(scan.table.name) ?? synopsis, draw);
  }

  /** Undefined if the column has none, or does not come straight from a table. */
  private bucketsOf(
    input: Logical,
    predicates: readonly Scalar[],
    { name }: Column,
  ): (() => BucketShares | undefined) | undefined {
    const scan = standIn(input) ?? input;
    if (scan.op !== "scan") return undefined;
    return once(() => {
      const buckets = this.synopsisOf(scan)?.buckets.get(name);
      return buckets && this.sampleOf(scan, predicates)?.sharesOf(buckets);
    });
  }

  /** Follows a column down to where it is made. Joins are taken to leave its spread as it was, but for their NULLs. */
  private spread(plan: Logical, column: Column): ValueSpread {
    let node = plan;
    let present = 1;
    for (let below = passedOnFrom(node, column); below; below = passedOnFrom(node, column)) {
      present *= 1 - this.estimates.paddedShare(node, below);
      node = below;
    }
    const known = getOrAdd(this.known, node, newSpreads);
    let made = known.get(column.id);
    if (!made) {
      made = this.madeBy(node, column);
      known.set(column.id, made);
    }
    return present === 1 ? made : padded(made, present);
  }

  private madeBy(node: Logical, column: Column): ValueSpread {
    switch (node.op) {
      case "scan":
        return column.id === node.rowId?.id ? { nullFraction: 0, distinct: this.tableRows(node) } : this.stored(node, column);
      case "filter":
        return this.filtered(node.inputs[0], node.predicates, column);
      case "project": {
        const value = node.items.find((item) => item.column.id === column.id)?.value;
        return value ? computedSpread(value, this.of(node.inputs[0]), (scan) => this.synopsisOf(scan)) : UNKNOWN;
      }
      case "domain": {
        const source = this.domainSources.get(node.domain);
        const spread = source ? this.of(source)(node.sources[node.columns.findIndex(({ id }) => id === column.id)]) : UNKNOWN;
        return changed(spread, { mostCommon: undefined, buckets: undefined });
      }
      case "with-scan": {
        const definition = this.estimates.definitionOf(node);
        const owner = this.whole && this.estimates.isDefinedOutside(node) ? this.whole : this;
        return definition
          ? changed(owner.of(definition)(node.sources[node.columns.findIndex(({ id }) => id === column.id)]), {
              origin: undefined,
            })
          : UNKNOWN;
      }
      case "set-operation":
        return this.combined(
          node,
          node.columns.findIndex(({ id }) => id === column.id),
        );
      case "aggregate":
        if (outputColumns(node.inputs[0]).has(column)) return this.grouped(node, column);
        break;
      case "window": {
        if (!/^(row_number|rank|dense_rank)$/.test(node.call.name)) break;
        const [input] = node.inputs;
        const length = Math.max(1, Math.round(this.estimates.rows(input) / this.estimates.distinctRows(input, node.partitionBy)));
        return { nullFraction: 0, distinct: length, min: 1, max: length };
      }
    }
    const nullFraction = notNullColumns(node).has(column) ? 0 : GUESS.range;
    return { nullFraction, distinct: column.type === "boolean" ? 2 : Math.max(1, this.estimates.rows(node)) };
  }

  private stored(scan: Scan, { id }: Column): ValueSpread {
    const column = scan.columns.find((candidate) => candidate.id === id) ?? fail("internalError", `the scan has no column ${id}`);
    const rows = this.tableRows(scan);
    const statistics = this.catalog.statistics(scan.table.name)?.column(column.name);
    const isUnique = (): boolean => uniqueKeysOf(scan.table).some((key) => key.length === 1 && key[0] === column.name);
    return {
      min: statistics?.min,
      max: statistics?.max,
      mostCommon: statistics?.mostCommon,
      histogram: statistics?.histogram,
      nullFraction: statistics?.nullFraction ?? (isNotNull(scan.table, column.name) ? 0 : GUESS.range),
      distinct: Math.max(1, statistics?.distinct ?? (isUnique() ? rows : Math.min(rows, GUESS.distinct))),
      buckets: this.bucketsOf(scan, [], column),
      origin: { scan, column, rows },
    };
  }

  /** Only predicates on the column itself are taken to remove some of its values. */
  private filtered(input: Logical, predicates: readonly Scalar[], column: Column): ValueSpread {
    const before = this.spread(input, column);
    const only = ColumnSet.of([column]);
    const own = predicates.filter((predicate) => columnsOf(predicate).equals(only));
    // A test of the key itself picks keys within buckets, and its partners get the same test.
    const keepsBuckets = own.every((predicate) => operandOfIsNot(predicate, null));
    const sampled = this.bucketsOf(input, predicates, column);
    const buckets = keepsBuckets ? () => sampled?.() ?? before.buckets?.() : undefined;
    if (own.length === 0) return changed(before, { buckets });
    const kept = selectivityOfAll(own, () => before) / Math.max(1 - before.nullFraction, Number.EPSILON);
    const isConstant = own.some((predicate) => predicate.kind === "compare" && predicate.operator === "=");
    const distinct = isConstant ? 1 : Math.max(1, before.distinct * Math.min(1, kept));
    const nullFraction = rejectsNulls(own, only) ? 0 : before.nullFraction;
    return changed(before, { buckets, distinct, mostCommon: undefined, nullFraction });
  }

  /** Grouping evens out frequencies. A column that tells the groups apart by itself has each of its keys once. */
  private grouped({ groupBy, inputs: [input] }: Aggregate, column: Column): ValueSpread {
    const spread = this.spread(input, column);
    const buckets = once((): BucketShares | undefined => {
      const before = spread.buckets?.();
      if (!before || !ColumnSet.of(groupBy).isSubsetOf(determinedColumns(ColumnSet.of([column]), input))) return before;
      const { domain, counts } = this.estimates.distinctKeys(input)(column);
      const total = sum(counts) || 1;
      return domain && { domain, shares: counts.map((count) => count / total) };
    });
    return changed(spread, { mostCommon: undefined, buckets });
  }

  /** The inputs of a union are taken to share half the values that they could share. */
  private combined({ kind, inputs, inputColumns }: SetOperation, position: number): ValueSpread {
    const parts = inputs.map((input, at) => ({
      rows: this.estimates.rows(input),
      spread: this.of(input)(inputColumns[at][position]),
    }));
    if (kind !== "union") return parts[0].spread;
    const counts = parts.map(({ rows, spread }) => Math.max(1, Math.min(rows, spread.distinct)));
    return {
      distinct: (sum(counts) + counts.reduce((a, b) => Math.max(a, b))) / 2,
      nullFraction: sum(parts.map(({ rows, spread }) => rows * spread.nullFraction)) / sum(parts.map(({ rows }) => rows)),
    };
  }
}

function padded(spread: ValueSpread, present: number): ValueSpread {
  return changed(spread, {
    nullFraction: 1 - present * (1 - spread.nullFraction),
    mostCommon: spread.mostCommon?.map(({ value, fraction }) => ({ value, fraction: fraction * present })),
    buckets: undefined,
  });
}

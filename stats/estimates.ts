// Estimates for the plans of one query: how many rows, and how wide.

import {
  type Catalog,
  type Column,
  ColumnSet,
  columnList,
  determinedColumns,
  type Extension,
  innerJoinsOf,
  isJoinLike,
  isKey,
  type JoinLike,
  type Logical,
  nodesWithSubqueries,
  notDistinct,
  type OperatorNode,
  outputColumns,
  partsOf,
  type RelationSet,
  refersTo,
  type Scalar,
  type Scan,
  type SetOperation,
  type Size,
  scalarKey,
  sets,
  suppliedColumnsOf,
  type TypeName,
  uniqueKeysOf,
  type WithScan,
} from "../algebra/index.js";
import { blamedOn, fail, foldTree, getOrAdd, memoized, nodesOf, sum } from "../support/index.js";
import { commonBuckets, shareMatched } from "./bucket-joins.js";
import { ColumnEstimates } from "./column-estimates.js";
import type { Estimator, RowEstimates } from "./estimator.js";
import { clampRows, innerJoinSizes, type JoinInput } from "./inner-joins.js";
import { prefilterCorrection } from "./prefilters.js";
import { spreadOf } from "./selectivity.js";
import { type SurvivingKeys, survivingKeys } from "./surviving-keys.js";
import { GUESS } from "./value-spread.js";

const BYTES: Partial<Record<TypeName, number>> = { text: 48, numeric: 40 };
/** Statistics cannot show that every row has a match, so an anti join is never expected to be quite empty. */
const MIN_UNMATCHED = 0.01;
const MAX_JOINS_FOLLOWED = 20;

const widthOf = memoized((plan: Logical): number => columnList(plan).reduce((width, { type }) => width + (BYTES[type] ?? 8), 0));

interface KnownMatch {
  readonly inputs: readonly Logical[];
  /** Those of its predicates. */
  readonly keys: readonly string[];
  readonly rows: number;
}

function haveSameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item) => b.includes(item)) && b.every((item) => a.includes(item));
}

export class Estimates implements RowEstimates {
  /** What the estimator has reported. */
  readonly omissions = new Set<string>();
  private readonly knownRows = new Map<Logical, number>();
  private readonly paddedShares = new Map<Logical, Map<Logical, number>>();
  /** The inner joins that have been estimated, by the sum of their inputs' numbers. Each algorithm and each order asks again. */
  private readonly knownMatches = new Map<number, KnownMatch[]>();
  private readonly inputNumbers = new Map<Logical, number>();
  private readonly definitions = new Map<number, Logical>();
  /** By the id of a column that an operator supplies to its inputs, that operator's first input. */
  private readonly suppliers = new Map<number, Logical>();
  private readonly columns: ColumnEstimates;
  private readonly usesSynopses: boolean;
  /** The other built-in estimator, once this one's `estimator` has called it. */
  private other?: Estimates;

  constructor(
    private query: Logical,
    private readonly catalog: Catalog,
    private readonly estimator?: Estimator,
    /** If the query is a part of another, the estimates for that one. */
    private readonly whole?: Estimates,
  ) {
    this.usesSynopses = estimator?.usesSynopses ?? true;
    this.columns = new ColumnEstimates(catalog, this.usesSynopses, this, whole?.columns);
  }

  /** Takes note that the query has been normalized. */
  replaceQuery(query: Logical): void {
    this.query = query;
    if (this.definitions.size + this.suppliers.size === 0) return;
    this.definitions.clear();
    this.suppliers.clear();
    this.knownRows.clear();
    this.knownMatches.clear();
    this.paddedShares.clear();
    this.other = undefined;
  }

  /** Takes note of the query's WITH queries, and of those among some more nodes. */
  noteWithQueries(more: readonly Logical[] = []): void {
    for (const node of [...nodesOf(this.query), ...more]) if (node.op === "with") this.definitions.set(node.id, node.inputs[0]);
  }

  definitionOf(scan: WithScan): Logical | undefined {
    if (this.definitions.size === 0) this.noteWithQueries();
    return this.definitions.get(scan.id) ?? this.whole?.definitionOf(scan);
  }

  /** Whether the query is a part of another, which defines what the scan reads, and so has estimated it for all its parts. */
  isDefinedOutside(scan: WithScan): boolean {
    return this.whole !== undefined && this.definitionOf(scan) !== undefined && !this.definitions.has(scan.id);
  }

  rows(plan: Logical): number {
    return this.knownRows.get(plan) ?? foldTree(plan, this.prerequisites, this.estimate, this.knownRows);
  }

  size(plan: Logical): Size {
    if (plan.op === "group") return this.size(plan.definition);
    if (plan.op === "multi-join") return plan.orders.size;
    return { rows: this.rows(plan), width: widthOf(plan) };
  }

  subJoinRows(
    inputs: readonly Logical[],
    predicates: readonly Scalar[],
    treeOf?: (subset: RelationSet) => Logical,
  ): ((subset: RelationSet) => number) | undefined {
    const usualRows = this.innerJoinSizes(inputs, predicates);
    if (!this.asksEstimator) return usualRows;
    return (
      treeOf &&
      ((subset) => getOrAdd(this.knownRows, treeOf(subset), (tree) => this.estimatorsRows(tree, () => usualRows(subset))))
    );
  }

  private readonly prerequisites = (node: Logical): readonly Logical[] => {
    if (node.op === "domain-join") this.columns.domainSources.set(node.domain, node.inputs[0]);
    this.noteSupplier(node);
    if (node.op === "with-scan" && this.isDefinedOutside(node)) return [];
    const definition = node.op === "group" ? node.definition : node.op === "with-scan" && this.definitionOf(node);
    return definition ? [definition] : node.inputs;
  };

  private readonly estimate = (node: Logical): number => {
    if (node.op === "group") return this.rows(node.definition);
    if (node.op === "multi-join") return node.orders.size.rows;
    return this.estimatorsRows(node, () => clampRows(this.usualRows(node)));
  };

  private estimatorsRows(node: Logical, usual: () => number): number {
    const rows = this.asksEstimator ? this.askEstimator(node, usual) : undefined;
    if (rows === undefined) return usual();
    return rows >= 0
      ? clampRows(rows)
      : fail("invalidParameterValue", `estimator "${this.estimator?.name}" returned ${rows} for a ${node.op}`);
  }

  /** A built-in estimator would only hand the question back, so it needs no plans built for it. */
  private get asksEstimator(): boolean {
    const rows = this.estimator?.rows;
    return rows !== undefined && rows !== (this.usesSynopses ? synopsisEstimator : histogramEstimator).rows;
  }

  private askEstimator(node: Logical, usual: () => number): number | undefined {
    const { estimator, query, catalog } = this;
    const builtInRows = (plan: Logical, usesSynopses: boolean): number =>
      plan === node && usesSynopses === this.usesSynopses ? usual() : this.builtInRows(plan, usesSynopses);
    try {
      return estimator?.rows?.(node, {
        query,
        catalog,
        rows: (plan) => this.rows(plan),
        usual,
        sourceOf: (leaf) => (leaf.op === "domain" ? this.columns.domainSources.get(leaf.domain) : this.definitionOf(leaf)),
        reportOmission: (sentence) => this.omissions.add(sentence),
        builtInRows,
      });
    } catch (error) {
      throw blamedOn(`estimator "${estimator?.name}"`, error);
    }
  }

  /** Like `usual()`, it estimates one operator from the rows that this query's estimator gives its inputs. */
  private builtInRows(plan: Logical, usesSynopses: boolean): number {
    if (plan.op === "group" || plan.op === "multi-join") return this.builtInRows(partsOf(plan)[0], usesSynopses);
    if (usesSynopses === this.usesSynopses) return clampRows(this.usualRows(plan));
    this.other ??= new Estimates(
      this.query,
      this.catalog,
      { name: "inputs", usesSynopses, rows: (input) => this.rows(input) },
      this,
    );
    for (const [domain, source] of this.columns.domainSources) this.other.columns.domainSources.set(domain, source);
    return this.other.builtInRows(plan, usesSynopses);
  }

  private usualRows(node: OperatorNode): number {
    const { inputs }: { inputs: readonly Logical[] } = node;
    const first = inputs.length > 0 ? this.rows(inputs[0]) : 0;
    const second = inputs.length > 1 ? this.rows(inputs[1]) : 0;
    switch (node.op) {
      case "scan":
        return this.tableRows(node);
      case "values":
        return node.tuples.length;
      case "filter":
        // Statistics that deny a value are as likely to be stale as right, so some part of a row remains.
        return Math.max(first * this.columns.selectivity(node.inputs[0], node.predicates), Math.min(first, 1) / 2);
      case "join":
      case "apply":
      case "domain-join":
        return node.op === "join" && node.kind === "inner" ? this.innerJoinRows(node) : this.joinRows(node, first, second);
      case "domain": {
        const source = this.columns.domainSources.get(node.domain);
        return source ? this.distinctRows(source, node.sources) : GUESS.distinct;
      }
      case "with":
        return second;
      case "with-scan": {
        const definition = this.definitionOf(node);
        const owner = this.whole && this.isDefinedOutside(node) ? this.whole : this;
        return definition ? owner.rows(definition) : GUESS.tableRows;
      }
      case "aggregate":
        return node.groupBy.length === 0 ? 1 : this.distinctRows(node.inputs[0], node.groupBy);
      case "set-operation":
        if (node.kind === "union") return sum(node.inputs.map((input) => this.rows(input)));
        return this.differenceRows(node, first, second);
      case "limit":
        return Math.min(first - node.offset, node.count ?? Infinity);
      case "extension":
        return this.extensionRows(node);
      case "fetch":
      case "project":
      case "window":
      case "output":
        return first;
    }
  }

  private extensionRows({ definition, inputs, settings }: Extension): number {
    const rows = definition.rows(
      inputs.map((input) => this.rows(input)),
      settings,
      (supplied) => this.firstRows(supplied),
    );
    return rows >= 0 ? rows : fail("invalidRule", `operator "${definition.name}" estimates ${rows} rows`);
  }

  private firstRows(supplied: Column): number {
    if (!this.suppliers.has(supplied.id)) for (const node of nodesWithSubqueries(this.query)) this.noteSupplier(node);
    const first = this.suppliers.get(supplied.id);
    return first ? this.rows(first) : (this.whole?.firstRows(supplied) ?? GUESS.tableRows);
  }

  private noteSupplier(node: Logical): void {
    for (const { id } of suppliedColumnsOf(node)) this.suppliers.set(id, node.inputs[0] as Logical);
  }

  tableRows(scan: Scan): number {
    return this.columns.tableRows(scan);
  }

  paddedShare(join: Logical, input: Logical): number {
    if (!isJoinLike(join)) return 0;
    const [left, right] = join.inputs;
    if (join.kind !== "full" && (input === left || (join.kind !== "left" && join.kind !== "single"))) return 0;
    const preserved = input === left ? right : left;
    // It rests on the padding of the joins below, so in a chain of them it would take exponential time if it were not kept.
    const shares = getOrAdd(this.paddedShares, join, () => new Map());
    return getOrAdd(shares, input, () =>
      Math.min(1, (this.rows(preserved) - this.matched(preserved, input, join.on)) / this.rows(join)),
    );
  }

  rowsPerKey(scan: Scan, columns: readonly Column[]): number {
    if (uniqueKeysOf(scan.table).some((key) => key.every((name) => columns.some((column) => column.name === name)))) return 1;
    const kept = columns.map(this.columns.of(scan)).map(({ nullFraction, distinct }) => (1 - nullFraction) / distinct);
    return Math.max(
      1,
      kept.reduce((rows, fraction) => rows * fraction, this.tableRows(scan)),
    );
  }

  /** By bucket, the distinct values that each column has in a plan's rows, NULL aside. */
  distinctKeys(plan: Logical): (column: Column) => SurvivingKeys {
    const joins = innerJoinsOf(plan);
    const { relations, predicates } =
      joins.relations.length <= MAX_JOINS_FOLLOWED ? joins : { relations: [plan], predicates: [] };
    return survivingKeys(this.described(relations), predicates);
  }

  private described(inputs: readonly Logical[]): JoinInput[] {
    return inputs.map((input) => ({
      rows: this.rows(input),
      columns: outputColumns(input),
      spreads: this.columns.of(input),
    }));
  }

  private innerJoinSizes(inputs: readonly Logical[], predicates: readonly Scalar[]): (subset: RelationSet) => number {
    return innerJoinSizes(this.described(inputs), predicates, prefilterCorrection(inputs));
  }

  private rowsMatching(inputs: readonly Logical[], predicates: readonly Scalar[]): number {
    let hash = 0;
    for (const input of inputs) hash += getOrAdd(this.inputNumbers, input, this.nextInputNumber);
    const keys = predicates.map(scalarKey);
    const alike = getOrAdd(this.knownMatches, hash, () => []);
    const known = alike.find((match) => haveSameItems(match.inputs, inputs) && haveSameItems(match.keys, keys));
    if (known) return known.rows;
    const rows = this.innerJoinSizes(inputs, predicates)(sets.singletons(inputs.length).reduce(sets.union));
    alike.push({ inputs, keys, rows });
    return rows;
  }

  /** They are scattered, so that different sets of them seldom have the same sum. */
  private readonly nextInputNumber = (): number => Math.imul(this.inputNumbers.size + 1, 0x9e3779b1) >>> 12;

  /** A tree of inner joins is estimated as a whole, so that every order of it gets the same figure. */
  private innerJoinRows(root: Logical): number {
    const { relations, predicates } = innerJoinsOf(root);
    return this.rowsMatching(relations, predicates);
  }

  private joinRows({ kind, on, inputs }: JoinLike, leftRows: number, rightRows: number): number {
    if (kind === "mark" || kind === "single") return leftRows;
    const [left, right] = inputs;
    const pairs = this.rowsMatching(inputs, on);
    if (kind === "inner") return pairs;
    const matched = this.matched(left, right, on, pairs);
    if (kind === "semi") return matched;
    if (kind === "anti") return Math.max(leftRows - matched, leftRows * MIN_UNMATCHED);
    return pairs + leftRows - matched + (kind === "full" ? rightRows - this.matched(right, left, on, pairs) : 0);
  }

  /** Each right row pairs off with at most one left row. Half of those that could are taken to be equal in all columns. */
  private differenceRows({ kind, inputs, inputColumns }: SetOperation, first: number, second: number): number {
    const shares = inputColumns[0].map((column, at) =>
      this.containment(inputs[0], inputs[1], notDistinct(column, inputColumns[1][at])),
    );
    const paired = Math.min(first * Math.min(1, ...shares), second) / (shares.length > 1 ? 2 : 1);
    return kind === "intersect" ? paired : Math.max(first - paired, first * MIN_UNMATCHED);
  }

  /** How many rows of one input have a match in the other. */
  private matched(own: Logical, other: Logical, on: readonly Scalar[], pairs = this.rowsMatching([own, other], on)): number {
    return Math.min(pairs, this.rows(own) * Math.min(1, ...on.map((predicate) => this.containment(own, other, predicate))));
  }

  /** For an equality, the share of one input's rows whose value the other input has too. */
  private containment(own: Logical, other: Logical, predicate: Scalar): number {
    if (predicate.kind !== "compare" || (predicate.operator !== "=" && predicate.operator !== "is not distinct from")) return 1;
    const sides = refersTo(predicate.args[0], own) ? predicate.args : predicate.args.toReversed();
    const [mine, theirs] = [own, other].map((plan, at) => spreadOf(sides[at], this.columns.of(plan)));
    const buckets = commonBuckets([mine, theirs]);
    if (buckets) return shareMatched(buckets[0], buckets[1], this.rows(other));
    const present = predicate.operator === "=" ? 1 - mine.nullFraction : 1;
    return present * Math.min(1, Math.min(theirs.distinct, this.rows(other)) / mine.distinct);
  }

  distinctRows(plan: Logical, columns: readonly Column[]): number {
    const rows = this.rows(plan);
    if (isKey(ColumnSet.of(columns), plan)) return rows;
    const independent = columns.reduce((kept, column) => {
      const others = kept.filter((other) => other !== column);
      return determinedColumns(ColumnSet.of(others), plan).has(column) ? others : kept;
    }, columns);
    const [keysOf, spreads] = [this.distinctKeys(plan), this.columns.of(plan)];
    const valuesOf = (column: Column): number =>
      Math.max(1, sum(keysOf(column).counts) + Math.sign(spreads(column).nullFraction));
    const combinations = independent.reduce((product, column) => (product < rows ? product * valuesOf(column) : product), 1);
    return Math.min(rows, combinations);
  }
}

function builtInEstimator(name: string, usesSynopses: boolean): Estimator {
  const estimator: Estimator = {
    name,
    usesSynopses,
    // A context that a caller has made by hand has no estimates behind it.
    rows: (plan, { builtInRows, query, catalog }) =>
      builtInRows?.(plan, usesSynopses) ?? new Estimates(query, catalog, estimator).rows(plan),
  };
  return estimator;
}

/** The textbook estimator: histograms and common values, with columns taken as independent. Another may call its `rows`. */
export const histogramEstimator = builtInEstimator("histogram", false);

/** The default estimator. Samples show it correlated columns, and counts by bucket show it skew in join keys. */
export const synopsisEstimator = builtInEstimator("synopsis", true);

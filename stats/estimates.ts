// Estimates for the plans of one query: how many rows, how wide, and how each column's values are spread.
import {
  type Catalog,
  type Column,
  ColumnSet,
  columnList,
  columnsOf,
  determinedColumns,
  fail,
  foldTree,
  getOrAdd,
  isKey,
  isNotNull,
  type JoinLike,
  type Logical,
  notNullColumns,
  type Operator,
  outputColumns,
  type RelationSet,
  rejectsNulls,
  type Scalar,
  type Scan,
  type Size,
  sets,
  sum,
  type TypeName,
  uniqueKeysOf,
} from "../algebra/index.js";
import { type Distribution, type Distributions, GUESS, UNKNOWN } from "./distribution.js";
import type { Estimator } from "./estimator.js";
import { clampRows, innerJoinSizes } from "./inner-joins.js";
import { distributionOf, selectivityOfAll } from "./selectivity.js";

const BYTES: Partial<Record<TypeName, number>> = { text: 48, numeric: 40 };
const CONSTANT: Distribution = { distinct: 1, nullFraction: 0 };
/** Statistics cannot show that every row has a match, so an anti join is never expected to be quite empty. */
const MIN_UNMATCHED = 0.01;

function standIn(plan: Logical): Logical | undefined {
  return plan.op === "group" ? plan.definition : plan.op === "multi-join" ? plan.orders.anyTree() : undefined;
}

export class Estimates {
  private readonly knownRows = new Map<Logical, number>();
  /** By the id of a domain, the plan whose values fill it. */
  private readonly domainSources = new Map<number, Logical>();

  constructor(
    /** The whole query. It changes once, when it has been normalized. */
    public query: Logical,
    private readonly catalog: Catalog,
    private readonly estimator?: Estimator,
  ) {}

  rows(plan: Logical): number {
    return foldTree(
      plan,
      (node) => this.prerequisites(node),
      (node) => this.estimate(node),
      this.knownRows,
    );
  }

  size(plan: Logical): Size {
    if (plan.op === "group") return this.size(plan.definition);
    if (plan.op === "multi-join") return plan.orders.size;
    return { rows: this.rows(plan), width: sum(columnList(plan).map(({ type }) => BYTES[type] ?? 8)) };
  }

  /** The sizes of all inner joins among these inputs, without building them. A user's estimator has no such shortcut. */
  subJoinRows(inputs: readonly Logical[], predicates: readonly Scalar[]): ((subset: RelationSet) => number) | undefined {
    return this.estimator ? undefined : this.innerJoinSizes(inputs, predicates);
  }

  /** Notes the plan that a domain's values come from, since the domain's leaves do not know it. */
  private noteDomain(domain: number, source: Logical): void {
    this.domainSources.set(domain, source);
  }

  private prerequisites(node: Logical): readonly Logical[] {
    if (node.op === "domain-join") this.noteDomain(node.domain, node.inputs[0]);
    return node.op === "group" ? [node.definition] : node.inputs;
  }

  private estimate(node: Logical): number {
    if (node.op === "group") return this.rows(node.definition);
    if (node.op === "multi-join") return node.orders.size.rows;
    const usual = (): number => clampRows(this.usualRows(node));
    const rows = this.estimator?.rows(node, { query: this.query, catalog: this.catalog, rows: (plan) => this.rows(plan), usual });
    if (rows === undefined) return usual();
    return rows >= 0
      ? clampRows(rows)
      : fail("invalidParameterValue", `estimator "${this.estimator?.name}" returned ${rows} for a ${node.op}`);
  }

  private usualRows(node: Operator): number {
    const [first, second] = node.inputs.map((input) => this.rows(input));
    switch (node.op) {
      case "scan":
        return this.tableRows(node);
      case "values":
        return node.tuples.length;
      case "filter":
        // Statistics that deny a value are as likely to be stale as right, so some part of a row remains.
        return Math.max(first * selectivityOfAll(node.predicates, this.distributions(node.inputs[0])), Math.min(first, 1) / 2);
      case "join":
      case "apply":
      case "domain-join":
        return node.op === "join" && node.kind === "inner" ? this.innerJoinRows(node) : this.joinRows(node, first, second);
      case "domain": {
        const source = this.domainSources.get(node.domain);
        return source ? this.distinctRows(source, node.sources) : GUESS.distinct;
      }
      case "aggregate":
        return node.groupBy.length === 0 ? 1 : this.distinctRows(node.inputs[0], node.groupBy);
      case "set-operation":
        if (node.kind === "union") return sum(node.inputs.map((input) => this.rows(input)));
        return node.kind === "intersect" ? Math.min(first, second) / 2 : Math.max(first - second, first / 2);
      case "limit":
        return Math.min(first - node.offset, node.count ?? Infinity);
      case "fetch":
      case "project":
      case "window":
      case "output":
        return first;
    }
  }

  tableRows({ table }: Scan): number {
    return Math.max(1, this.catalog.statistics(table.name)?.rows ?? GUESS.tableRows);
  }

  /** How many of a table's rows agree with a given one on these columns. */
  rowsPerKey(scan: Scan, columns: readonly Column[]): number {
    if (uniqueKeysOf(scan.table).some((key) => key.every((name) => columns.some((column) => column.name === name)))) return 1;
    const kept = columns
      .map((column) => this.stored(scan, column))
      .map(({ nullFraction, distinct }) => (1 - nullFraction) / distinct);
    return Math.max(
      1,
      kept.reduce((rows, fraction) => rows * fraction, this.tableRows(scan)),
    );
  }

  private innerJoinSizes(inputs: readonly Logical[], predicates: readonly Scalar[]): (subset: RelationSet) => number {
    const described = inputs.map((input) => ({
      rows: this.rows(input),
      columns: outputColumns(input),
      distributions: this.distributions(input),
    }));
    return innerJoinSizes(described, predicates);
  }

  private rowsMatching(inputs: readonly Logical[], predicates: readonly Scalar[]): number {
    return this.innerJoinSizes(inputs, predicates)(sets.singletons(inputs.length).reduce(sets.union));
  }

  /** A tree of inner joins is estimated as a whole, so that every order of it gets the same figure. */
  private innerJoinRows(root: Logical): number {
    const [parts, inputs, predicates]: [Logical[], Logical[], Scalar[]] = [[root], [], []];
    for (const part of parts) {
      const definition = standIn(part);
      if (definition) parts.push(definition);
      else if (part.op !== "join" || part.kind !== "inner") inputs.push(part);
      else {
        parts.push(...part.inputs);
        predicates.push(...part.on);
      }
    }
    return this.rowsMatching(inputs, predicates);
  }

  private joinRows({ kind, on, inputs }: JoinLike, leftRows: number, rightRows: number): number {
    if (kind === "mark" || kind === "single") return leftRows;
    const pairs = this.rowsMatching(inputs, on);
    const matched = Math.min(pairs, leftRows * this.containment(inputs[0], inputs[1], on));
    if (kind === "inner") return pairs;
    if (kind === "semi") return matched;
    if (kind === "anti") return Math.max(leftRows - matched, leftRows * MIN_UNMATCHED);
    return pairs + leftRows - matched + (kind === "full" ? Math.max(0, rightRows - pairs) : 0);
  }

  /** The fraction of the left input's join values that the right input has too. */
  private containment(left: Logical, right: Logical, on: readonly Scalar[]): number {
    const fractions = on.map((predicate) => {
      if (predicate.kind !== "compare" || (predicate.operator !== "=" && predicate.operator !== "is not distinct from")) return 1;
      const [own, other] = columnsOf(predicate.args[0]).overlaps(outputColumns(left))
        ? predicate.args
        : predicate.args.toReversed();
      const offered = Math.min(distributionOf(other, this.distributions(right)).distinct, this.rows(right));
      return offered / distributionOf(own, this.distributions(left)).distinct;
    });
    return Math.min(1, ...fractions);
  }

  private distinctRows(plan: Logical, columns: readonly Column[]): number {
    const rows = this.rows(plan);
    if (isKey(ColumnSet.of(columns), plan)) return rows;
    const independent = columns.reduce((kept, column) => {
      const others = kept.filter((other) => other !== column);
      return determinedColumns(ColumnSet.of(others), plan).has(column) ? others : kept;
    }, columns);
    const distributions = independent.map(this.distributions(plan));
    const combinations = distributions.reduce(
      (product, { distinct, nullFraction }) => product * (distinct + Math.sign(nullFraction)),
      1,
    );
    return Math.min(rows, combinations);
  }

  private distributions(plan: Logical): Distributions {
    const known = new Map<number, Distribution>();
    return (column) =>
      outputColumns(plan).has(column) ? getOrAdd(known, column.id, () => this.distribution(plan, column)) : CONSTANT;
  }

  /** Follows a column down to where it is made. Joins are taken to leave its spread as it was. */
  private distribution(plan: Logical, column: Column): Distribution {
    let node = plan;
    for (;;) {
      const below =
        standIn(node) ??
        (node.op === "filter" || node.op === "aggregate"
          ? undefined
          : node.inputs.find((input) => outputColumns(input).has(column)));
      if (!below) break;
      node = below;
    }
    switch (node.op) {
      case "scan":
        return column.id === node.rowId?.id ? { nullFraction: 0, distinct: this.tableRows(node) } : this.stored(node, column);
      case "filter":
        return this.filtered(node.inputs[0], node.predicates, column);
      case "project": {
        const value = node.items.find((item) => item.column.id === column.id)?.value;
        return value ? distributionOf(value, this.distributions(node.inputs[0])) : UNKNOWN;
      }
      case "domain": {
        const source = this.domainSources.get(node.domain);
        return source ? this.distributions(source)(node.sources[node.columns.findIndex(({ id }) => id === column.id)]) : UNKNOWN;
      }
      case "aggregate":
        // Grouping evens out frequencies.
        if (outputColumns(node.inputs[0]).has(column))
          return { ...this.distribution(node.inputs[0], column), mostCommon: undefined };
    }
    const nullFraction = notNullColumns(node).has(column) ? 0 : GUESS.range;
    return { nullFraction, distinct: column.type === "boolean" ? 2 : Math.max(1, this.rows(node)) };
  }

  private stored(scan: Scan, { id }: Column): Distribution {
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
      origin: { scan, column, rows },
    };
  }

  /** Only predicates on the column itself are taken to remove some of its values. */
  private filtered(input: Logical, predicates: readonly Scalar[], column: Column): Distribution {
    const before = this.distribution(input, column);
    const only = ColumnSet.of([column]);
    const own = predicates.filter((predicate) => columnsOf(predicate).equals(only));
    if (own.length === 0) return before;
    const kept = selectivityOfAll(own, () => before) / Math.max(1 - before.nullFraction, Number.EPSILON);
    const isConstant = own.some((predicate) => predicate.kind === "compare" && predicate.operator === "=");
    const distinct = isConstant ? 1 : Math.max(1, before.distinct * Math.min(1, kept));
    return { ...before, distinct, mostCommon: undefined, nullFraction: rejectsNulls(own, only) ? 0 : before.nullFraction };
  }
}

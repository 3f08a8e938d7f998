import type fc from "fast-check";
import {
  type AggregateCall,
  aggregate,
  aggregateCall,
  ascending,
  type Column,
  ColumnFactory,
  call,
  castTo,
  checkedComparison,
  columnList,
  descending,
  extend,
  filter,
  ifElse,
  isNumber,
  type JoinKind,
  type JoinLike,
  join,
  type Logical,
  literal,
  notDistinct,
  type OperatorNode,
  type Order,
  output,
  outputColumns,
  PROJECT_SET,
  project,
  RECURSIVE_UNION,
  type Scalar,
  type Scan,
  type SetOperation,
  scan,
  setOperation,
  subquery,
  type TableSchema,
  TRUE,
  values,
  type Window,
  WORKING_TABLE,
} from "../../algebra/index.js";
import { match, type Pattern } from "../../memo/index.js";
import { fail, nodesOf } from "../../support/index.js";
import { type Choices, fromChoices } from "./choices.js";
import { ScalarMaker } from "./scalars.js";

type Op = OperatorNode["op"];
const COMMON_OPS: readonly Op[] = [
  "filter",
  "join",
  "join",
  "join",
  "filter",
  "project",
  "aggregate",
  "apply",
  "set-operation",
  "limit",
  "window",
  "values",
  "extension",
];
const JOIN_KINDS: readonly JoinKind[] = ["inner", "left", "inner", "left", "full", "semi", "anti", "mark", "single"];

/** What `arbitraryPlan` generates. */
export interface PlanOptions {
  /** The shape of the plans' top. By default, any. */
  readonly pattern?: Pattern;
  /** Whether expressions may hold subqueries; by default they may not. */
  readonly subqueries?: boolean;
}

/** Well-formed logical plans over the tables, with every operator and join kind. */
export function arbitraryPlan(
  tables: readonly TableSchema[],
  { pattern = match.any(), subqueries = false }: PlanOptions = {},
): fc.Arbitrary<Logical> {
  return fromChoices((choices) => {
    const depth = pattern.ops?.includes("output") ? 3 : 2;
    return new PlanMaker(choices, tables, subqueries).plan(pattern, depth, []);
  });
}

class PlanMaker {
  private readonly factory = new ColumnFactory();
  private readonly scalars: ScalarMaker;
  private scans = 0;
  private subqueriesLeft = 2;

  constructor(
    private readonly choices: Choices,
    private readonly tables: readonly TableSchema[],
    subqueries: boolean,
  ) {
    this.scalars = new ScalarMaker(
      choices,
      subqueries ? (isPredicate, columns) => this.subquery(isPredicate, columns) : undefined,
    );
  }

  /** `outer` has the columns of enclosing queries, which the plan may use. */
  plan(pattern: Pattern, depth: number, outer: readonly Column[]): Logical {
    const { choices, scalars, factory } = this;
    const staysSmall = depth <= 0 || choices.below(depth + (outer.length > 0 ? 3 : 1)) === 0;
    const op = pattern.ops
      ? choices.pick(pattern.ops)
      : staysSmall
        ? "scan"
        : outer.length > 0 && choices.oneIn(3)
          ? "filter"
          : choices.pick(COMMON_OPS);
    const inputAt = (index: number, visible = outer): Logical =>
      this.plan(pattern.inputs[index] ?? match.any(), pattern.inputs[index]?.ops ? depth : depth - 1, visible);
    if (op === "scan") return this.scan();
    if (op === "fetch") return this.fetch(outer);
    if (op === "values") return this.values(outer);
    if (op === "set-operation") return this.setOperation(pattern, [inputAt(0), inputAt(1)]);
    if (op === "extension") return this.extension(pattern, inputAt, outer);
    const input = inputAt(0);
    const own = columnList(input);
    const visible = choices.oneIn(3) ? [...own, ...outer] : own;
    const lookup = op === "join" && !pattern.inputs[1]?.ops && choices.oneIn(3) && this.followForeignKey(input, pattern);
    if (lookup) return lookup;
    switch (op) {
      case "join":
      case "apply":
      case "domain-join":
      case "domain":
        return this.join(op, pattern, input, inputAt(1, op === "apply" ? [...own, ...outer] : outer), outer);
      case "filter":
        if (choices.oneIn(60)) return { op, inputs: [input], predicates: [] };
        return filter(
          input,
          choices.several(1, 2, () =>
            outer.length > 0 && !choices.oneIn(3) ? scalars.link(own, outer) : scalars.predicate(visible),
          ),
        );
      case "project": {
        const computed = choices
          .several(0, 2, () => scalars.value(visible))
          .map((value) => ({ column: factory.create("x", value.type), value }));
        return project(input, [...this.someOf(own, computed.length > 0 ? 0 : 1), ...computed]);
      }
      case "aggregate": {
        const groupBy = this.someOf(own, 0);
        return aggregate(
          input,
          groupBy,
          choices.several(groupBy.length > 0 ? 0 : 1, 2, () => this.call(visible)),
        );
      }
      case "window":
        return this.window(input);
      case "with":
      case "with-scan":
        return this.shared(inputAt(0, []));
      case "limit":
        return {
          op,
          inputs: [input],
          order: this.order(own),
          count: choices.pick([1, 2, 1, 2, 0]),
          offset: choices.pick([0, 0, 1]),
        };
      case "output": {
        const columns = choices.oneIn(2) ? own : this.someOf(own, 1);
        return output(input, columns, choices.oneIn(3) ? this.order(columns) : []);
      }
    }
  }

  private extension(pattern: Pattern, inputAt: (index: number) => Logical, outer: readonly Column[]): Logical {
    const definition = pattern.ops
      ? pattern.definition
      : this.choices.pick<Pattern["definition"]>([PROJECT_SET, RECURSIVE_UNION]);
    if ([RECURSIVE_UNION, WORKING_TABLE].some(({ name }) => name === definition?.name)) return this.recursion(inputAt(0), outer);
    if (!definition?.randomSettings)
      return fail(
        "invalidParameterValue",
        `to make plans with ${definition ? `operator "${definition.name}"` : "a user's operator"}, give it \`randomSettings\`, or pass \`plans\``,
      );
    const inputs = Array.from({ length: definition.inputs }, (_, index) => inputAt(index));
    const settings = definition.randomSettings(inputs.map(columnList), (options) => this.choices.pick(options), this.factory);
    return { op: "extension", inputs, definition, settings };
  }

  /** Its last column counts the rounds, so that it ends. */
  private recursion(start: Logical, outer: readonly Column[]): Logical {
    const { choices, factory, scalars } = this;
    const computed = (value: Scalar) => ({ column: factory.create("x", value.type), value });
    const first = [...this.someOf(columnList(start), 1), literal(0, "integer")].map(computed);
    const [columns, latest] = [0, 1].map(() => first.map(({ column }) => factory.copy(column)));
    const [name, round, depth] = ["walk", factory.create("round", "unknown"), latest[latest.length - 1]];
    const working: Logical = {
      op: "extension",
      inputs: [],
      definition: WORKING_TABLE,
      settings: { name, round, columns: latest },
    };
    const joined = this.join("join", match.join(), working, this.scan(), outer);
    const step: Logical = choices.oneIn(4)
      ? { op: "limit", inputs: [joined], order: columnList(joined).map(ascending), count: 2, offset: 0 }
      : joined;
    const next = latest.map((column) => {
      const others = columnList(step).filter(({ type }) => type === column.type);
      return computed(
        column === depth ? call("+", [depth, literal(1, "integer")]) : choices.oneIn(2) ? scalars.column(others) : column,
      );
    });
    const inputColumns = [first, next].map((items) => items.map(({ column }) => column));
    return {
      op: "extension",
      inputs: [project(start, first), project(filter(step, [checkedComparison(depth, "<", literal(2, "integer"))]), next)],
      definition: RECURSIVE_UNION,
      settings: { name, columns, inputColumns, distinct: choices.oneIn(2), round, rounds: 2 },
    };
  }

  private window(input: Logical): Logical {
    const { choices, factory } = this;
    const own = columnList(input);
    const value = this.scalars.column(own);
    const call = choices.either<Window["call"]>(
      () => ({ ...this.call(own), distinct: false }),
      () => ({ name: choices.pick(["rank", "row_number", "dense_rank"]), args: [], column: factory.create("n", "bigint") }),
      () => ({
        name: choices.pick(["lag", "lead"]),
        args: [value, literal(1, "integer"), literal(null, value.type)],
        column: factory.create("w", value.type),
      }),
    );
    const frame = choices.pick<Window["frame"]>([
      undefined,
      undefined,
      { unit: "rows", start: -1, end: 1 },
      { unit: "range", start: 0 },
    ]);
    return { op: "window", inputs: [input], partitionBy: this.someOf(own, 0), order: this.order(own), call, frame };
  }

  /** Two uses of one WITH query, joined. */
  private shared(definition: Logical): Logical {
    const query = { id: this.factory.create("w", "unknown").id, name: "w", sources: columnList(definition) };
    const use = (): Logical => {
      const read: Logical = {
        op: "with-scan",
        inputs: [],
        ...query,
        columns: query.sources.map((source) => this.factory.copy(source)),
      };
      return filter(
        read,
        this.choices.several(0, 1, () => this.scalars.predicate(read.columns)),
      );
    };
    return { op: "with", inputs: [definition, this.join("join", match.join(), use(), use(), [])], ...query, materialized: false };
  }

  private someOf(columns: readonly Column[], least: number): Column[] {
    return columns.length === 0 ? [] : [...new Set(this.choices.several(least, 2, () => this.choices.pick(columns)))];
  }

  /** Often by all columns, since a tie leaves a limit's result open. */
  private order(columns: readonly Column[]): Order {
    const first = this.someOf(columns, 0);
    return [...new Set(this.choices.oneIn(3) ? first : [...first, ...columns])].map((column) =>
      this.choices.pick([ascending, descending])(column),
    );
  }

  private scan(table = this.choices.pick(this.tables)): Scan {
    return scan(table, this.factory, `${table.name}${++this.scans}`);
  }

  /** Over an outer join, so that some row ids are NULL. */
  private fetch(outer: readonly Column[]): Logical {
    const whole = this.scan();
    const rowId = this.factory.create("row_id", "bigint", whole.alias);
    const narrow = { ...whole, columns: whole.columns.slice(0, 1), rowId };
    const joined = this.join("join", match.join("left"), this.scan(), narrow, outer);
    return { op: "fetch", inputs: [joined], table: whole.table, rowId, columns: whole.columns.slice(1) };
  }

  private values(outer: readonly Column[]): Logical {
    const columns = this.choices.several(1, 2, () => this.factory.create("v", "integer"));
    const numbers = outer.filter(({ type }) => type === "integer");
    const cell = (): Scalar =>
      this.choices.oneIn(4) ? literal(null, "integer") : castTo(this.scalars.value(numbers), { type: "integer" });
    return values(
      columns,
      this.choices.several(0, 2, () => columns.map(cell)),
    );
  }

  private call(columns: readonly Column[]): AggregateCall {
    const argument = this.choices.oneIn(3) ? TRUE : this.scalars.column(columns);
    const names = isNumber(argument.type) ? (["sum", "count", "min", "max", "avg"] as const) : (["count"] as const);
    const filter = this.choices.oneIn(8) ? this.scalars.predicate(columns, 0) : undefined;
    return { ...aggregateCall(this.choices.pick(names), argument, this.factory), distinct: this.choices.oneIn(6), filter };
  }

  private setOperation({ kinds }: Pattern, inputs: readonly Logical[]): Logical {
    const kind = this.choices.pick((kinds ?? ["union", "intersect", "except"]) as readonly SetOperation["kind"][]);
    const columns = this.someOf(columnList(inputs[0]), 1).map(({ type }) => this.factory.create("u", type));
    const feeds = inputs.map((input) =>
      columns.map((like) => {
        const value = castTo(
          this.scalars.column(
            columnList(input).filter(({ type }) => type === like.type),
            like,
          ),
          { type: like.type },
        );
        return { column: value.kind === "column" ? value : this.factory.copy(like), value };
      }),
    );
    return setOperation(
      kind,
      inputs.map((input, index) => extend(input, feeds[index])),
      feeds.map((feed) => feed.map((item) => item.column)),
      columns,
    );
  }

  private join(
    op: JoinLike["op"] | "domain",
    { kinds }: Pattern,
    left: Logical,
    right: Logical,
    outer: readonly Column[],
  ): Logical {
    const { choices, scalars } = this;
    const allowed = ((kinds as readonly JoinKind[] | undefined) ?? JOIN_KINDS).filter((kind) => op === "join" || kind !== "full");
    if (allowed.length === 0) return this.join("join", { kinds, inputs: [] }, left, right, outer);
    const kind = choices.pick(allowed);
    const [lefts, rights] = [columnList(left), columnList(right)];
    const first = choices.oneIn(op === "apply" ? 2 : 10) ? [] : [scalars.link(lefts, rights)];
    const more = choices.oneIn(3)
      ? [
          choices.either(
            () => scalars.predicate([...lefts, ...rights, ...outer]),
            () => scalars.link(lefts, rights),
          ),
        ]
      : [];
    const mark =
      kind === "mark"
        ? { column: this.factory.create("mark", "boolean"), test: choices.oneIn(3) ? TRUE : scalars.link(lefts, rights) }
        : undefined;
    const node = join(kind, left, right, [...first, ...more], mark);
    if (op === "join" || op === "apply") return { ...node, op };

    const sources = this.someOf(
      lefts.filter(({ type }) => type !== "numeric"),
      1,
    );
    const [domain, columns] = [this.factory.create("domain", "unknown").id, sources.map((column) => this.factory.copy(column))];
    const dependent = join("inner", { op: "domain", inputs: [], domain, sources, columns }, right, [
      scalars.link(columns, rights),
    ]);
    const on = [...node.on, ...sources.map((source, index) => notDistinct(source, columns[index]))];
    return { ...node, op: "domain-join", inputs: [left, dependent], on, domain, sources };
  }

  /** Joins along foreign keys are common in real queries, and would be rare by chance. */
  private followForeignKey(input: Logical, { kinds = ["inner", "left"] }: Pattern): Logical | undefined {
    const kind = this.choices.pick(kinds as readonly JoinKind[]);
    const source = nodesOf(input).find(
      (node) => node.op === "scan" && node.table.foreignKeys?.length && outputColumns(node).isSubsetOf(outputColumns(input)),
    );
    if (source?.op !== "scan" || kind === "mark") return undefined;
    const key = this.choices.pick(source.table.foreignKeys ?? []);
    const target = this.scan(this.tables.find(({ name }) => name === key.table));
    const named = ({ columns }: Scan, name: string): Column => columns[columns.findIndex((column) => column.name === name)];
    const on = key.columns.map((name, index) =>
      checkedComparison(named(source, name), "=", named(target, key.referencedColumns[index])),
    );
    return join(kind, input, this.choices.oneIn(4) ? filter(target, [this.scalars.predicate(target.columns)]) : target, on);
  }

  private subquery(isPredicate: boolean, outer: readonly Column[]): Scalar {
    const { choices, scalars } = this;
    if (this.subqueriesLeft-- <= 0) return isPredicate ? TRUE : literal(1, "integer");
    const plan = this.plan(match.any(), 2, choices.oneIn(4) ? [] : outer);
    const columns = columnList(plan);
    if (isPredicate) return choices.oneIn(2) ? subquery("any", plan, scalars.link(outer, columns)) : subquery("exists", plan);
    const value = subquery("scalar", plan, scalars.column(columns));
    return choices.oneIn(2) ? ifElse(scalars.predicate(outer, 0), value) : value;
  }
}

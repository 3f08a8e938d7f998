import type fc from "fast-check";
import {
  aggregate,
  type Column,
  ColumnFactory,
  castTo,
  columnList,
  extend,
  filter,
  ifElse,
  isNumber,
  type Logical,
  literal,
  type OperatorNode,
  output,
  project,
  type Scalar,
  type Scan,
  type SetOperation,
  scan,
  setOperation,
  subquery,
  type TableSchema,
  TRUE,
  values,
} from "../../algebra/index.js";
import { match, matchesTree, type Pattern } from "../../memo/index.js";
import { type Choices, fromChoices } from "./choices.js";
import { FullScalarMaker } from "./full-scalars.js";
import { followForeignKey, randomJoin } from "./joins.js";
import type { PlanMaker } from "./maker.js";
import { PartMaker } from "./parts.js";
import { randomExtension, randomFetch, randomWith } from "./rare-operators.js";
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

/** What `arbitraryPlan` generates. */
export interface PlanOptions {
  /** The shape of the plans' top. By default, any. */
  readonly pattern?: Pattern;
  /** Whether expressions may hold subqueries; by default they may not. */
  readonly subqueries?: boolean;
  /**
   * - `common`, the default, keeps to the commonest functions, aggregates and frames, and to small constants.
   * - `full` has all that the algebra can say, registered functions included. Its expressions may raise errors.
   */
  readonly vocabulary?: "common" | "full";
  /** Operators of your own that may stand anywhere in a plan, as `defineLogicalOperator` returns them. Each needs `randomSettings`. */
  readonly operators?: readonly { match(): Pattern }[];
}

/** Well-formed logical plans over the tables, with every operator and join kind. */
export function arbitraryPlan(tables: readonly TableSchema[], options: PlanOptions = {}): fc.Arbitrary<Logical> {
  return fromChoices((choices) => new RandomPlans(choices, tables, options).whole(), options.vocabulary === "full" ? 400 : 120);
}

export class RandomPlans implements PlanMaker {
  readonly scalars: ScalarMaker;
  readonly parts: PartMaker;
  readonly operators: PlanMaker["operators"];
  private readonly isFull: boolean;
  private scans: number;
  private subqueriesLeft = 2;

  constructor(
    readonly choices: Choices,
    readonly tables: readonly TableSchema[],
    private readonly options: PlanOptions,
    readonly factory = new ColumnFactory(),
  ) {
    // A plan that is being added to has taken some aliases, and fewer than it has columns.
    this.scans = factory.count;
    this.isFull = options.vocabulary === "full";
    this.operators = (options.operators ?? []).map((operator) => operator.match().definition);
    this.scalars = new (this.isFull ? FullScalarMaker : ScalarMaker)(
      choices,
      options.subqueries ? (isPredicate, columns) => this.subquery(isPredicate, columns) : undefined,
    );
    this.parts = new PartMaker(choices, factory, this.scalars, this.isFull);
  }

  /** `depth` bounds the operators below those that the pattern spells out. */
  whole(depth = 2): Logical {
    const { pattern = match.any() } = this.options;
    return this.plan(
      pattern,
      pattern.ops?.includes("output") || !pattern.ops ? Math.max(2, depth + Number(!!pattern.ops)) : depth,
      [],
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
    if (op === "fetch") return randomFetch(this, outer);
    if (op === "values") return this.values(outer);
    if (op === "set-operation")
      return this.setOperation(
        pattern,
        choices.several(2, this.isFull && choices.oneIn(2) ? 5 : 2, (at) => inputAt(at)),
      );
    if (op === "extension") return randomExtension(this, pattern, inputAt, outer);
    const input = inputAt(0);
    const own = columnList(input);
    const visible = choices.oneIn(3) ? [...own, ...outer] : own;
    const lookup =
      op === "join" &&
      (pattern.inputs[1]?.ops ?? ["scan"]).includes("scan") &&
      choices.oneIn(3) &&
      followForeignKey(this, input, pattern);
    if (lookup && matchesTree(pattern, lookup)) return lookup;
    switch (op) {
      case "join":
      case "apply":
      case "domain-join":
      case "domain":
        return randomJoin(this, op, pattern, input, inputAt(1, op === "apply" ? [...own, ...outer] : outer), outer);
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
        return project(input, [...this.parts.someOf(own, computed.length > 0 ? 0 : 1), ...computed]);
      }
      case "aggregate": {
        const groupBy = this.parts.someOf(own, 0);
        return aggregate(
          input,
          groupBy,
          choices.several(groupBy.length > 0 ? 0 : 1, 2, () => this.parts.aggregateCall(visible)),
        );
      }
      case "window":
        return this.parts.window(input);
      case "with":
      case "with-scan":
        return randomWith(this, inputAt(0, []));
      case "limit":
        return this.parts.limit(input);
      case "output": {
        const columns = choices.oneIn(2) ? own : this.parts.someOf(own, 1);
        return output(input, columns, choices.oneIn(3) ? this.parts.order(columns) : []);
      }
    }
  }

  /** The plan joined with one more table, on either side. */
  joinedWithTable(plan: Logical): Logical {
    const [left, right] = this.choices.oneIn(2) ? [plan, this.scan()] : [this.scan(), plan];
    return randomJoin(this, "join", match.join(["inner", "left", "full", "semi"]), left, right, []);
  }

  scan(table = this.choices.pick(this.tables)): Scan {
    return scan(table, this.factory, `${table.name}${++this.scans}`);
  }

  private values(outer: readonly Column[]): Logical {
    if (this.isFull && this.choices.oneIn(2)) {
      const { columns } = this.scan();
      return values(
        columns,
        this.choices.several(0, 4, () =>
          columns.map((column) => castTo(this.scalars.constantLike(column), { type: column.type })),
        ),
      );
    }
    const columns = this.choices.several(1, 2, () => this.factory.create("v", "integer"));
    const numbers = outer.filter(({ type }) => type === "integer");
    const integer = (value: Scalar): Scalar =>
      isNumber(value.type) ? castTo(value, { type: "integer" }) : literal(1, "integer");
    const cell = (): Scalar => (this.choices.oneIn(4) ? literal(null, "integer") : integer(this.scalars.value(numbers)));
    return values(
      columns,
      this.choices.several(0, 2, () => columns.map(cell)),
    );
  }

  private setOperation({ kinds }: Pattern, inputs: readonly Logical[]): Logical {
    const kind = this.choices.pick((kinds ?? ["union", "intersect", "except"]) as readonly SetOperation["kind"][]);
    const columns = this.parts.someOf(columnList(inputs[0]), 1).map(({ type }) => this.factory.create("u", type));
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
    // Only a union has more than two inputs.
    const kept = kind === "union" ? feeds : feeds.slice(0, 2);
    return setOperation(
      kind,
      kept.map((feed, index) => extend(inputs[index], feed)),
      kept.map((feed) => feed.map((item) => item.column)),
      columns,
    );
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

// Random operators that need a certain plan around them, and users' own.
import {
  ascending,
  type Column,
  call,
  checkedComparison,
  columnList,
  filter,
  type Logical,
  literal,
  PROJECT_SET,
  project,
  RECURSIVE_UNION,
  type Scalar,
  WORKING_TABLE,
} from "../../algebra/index.js";
import { match, type Pattern } from "../../memo/index.js";
import { fail } from "../../support/index.js";
import { randomJoin } from "./joins.js";
import type { PlanMaker } from "./maker.js";

export function randomExtension(
  maker: PlanMaker,
  pattern: Pattern,
  inputAt: (index: number) => Logical,
  outer: readonly Column[],
): Logical {
  const definition = pattern.ops
    ? pattern.definition
    : maker.choices.pick<Pattern["definition"]>([PROJECT_SET, RECURSIVE_UNION, ...maker.operators]);
  if ([RECURSIVE_UNION, WORKING_TABLE].some(({ name }) => name === definition?.name))
    return randomRecursion(maker, inputAt(0), outer);
  if (!definition?.randomSettings)
    return fail(
      "invalidParameterValue",
      `to make plans with ${definition ? `operator "${definition.name}"` : "a user's operator"}, give it \`randomSettings\`, or pass \`plans\``,
    );
  const inputs = Array.from({ length: definition.inputs }, (_, index) => inputAt(index));
  const settings = definition.randomSettings(inputs.map(columnList), (options) => maker.choices.pick(options), maker.factory);
  return { op: "extension", inputs, definition, settings };
}

/** Its last column counts the rounds, so that it ends. */
export function randomRecursion(maker: PlanMaker, start: Logical, outer: readonly Column[]): Logical {
  const { choices, factory, scalars } = maker;
  const computed = (value: Scalar) => ({ column: factory.create("x", value.type), value });
  const first = [...maker.parts.someOf(columnList(start), 1), literal(0, "integer")].map(computed);
  const [columns, latest] = [0, 1].map(() => first.map(({ column }) => factory.copy(column)));
  const [name, round, depth] = ["walk", factory.create("round", "unknown"), latest[latest.length - 1]];
  const working: Logical = {
    op: "extension",
    inputs: [],
    definition: WORKING_TABLE,
    settings: { name, round, columns: latest },
  };
  const joined = randomJoin(maker, "join", match.join(), working, maker.scan(), outer);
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

/** Two uses of one WITH query, joined. */
export function randomWith(maker: PlanMaker, definition: Logical): Logical {
  const query = { id: maker.factory.create("w", "unknown").id, name: "w", sources: columnList(definition) };
  const use = (): Logical => {
    const read: Logical = {
      op: "with-scan",
      inputs: [],
      ...query,
      columns: query.sources.map((source) => maker.factory.copy(source)),
    };
    return filter(
      read,
      maker.choices.several(0, 1, () => maker.scalars.predicate(read.columns)),
    );
  };
  return {
    op: "with",
    inputs: [definition, randomJoin(maker, "join", match.join(), use(), use(), [])],
    ...query,
    materialized: false,
  };
}

/** Over an outer join, so that some row ids are NULL. */
export function randomFetch(maker: PlanMaker, outer: readonly Column[]): Logical {
  const whole = maker.scan();
  const rowId = maker.factory.create("row_id", "bigint", whole.alias);
  const narrow = { ...whole, columns: whole.columns.slice(0, 1), rowId };
  const joined = randomJoin(maker, "join", match.join("left"), maker.scan(), narrow, outer);
  return { op: "fetch", inputs: [joined], table: whole.table, rowId, columns: whole.columns.slice(1) };
}

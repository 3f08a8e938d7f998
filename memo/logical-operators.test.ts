import { PGlite } from "@electric-sql/pglite";
import { describe, expect, test } from "vitest";
import { exportPlan } from "../engines/public.js";
import { skyline, windowSkyline } from "../examples/plugins/skyline.js";
import {
  build,
  ColumnFactory,
  defaultRules,
  defineLogicalOperator,
  definePhysicalOperator,
  defineRule,
  derive,
  exactEstimator,
  formatLogical,
  formatMemo,
  match,
  planToJson,
} from "../index.js";
import { checkRule } from "../property-tests/index.js";
import { bagOf, databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf } from "../support/index.js";
import { pictureOf } from "../viewer/picture.js";

const SETUP = `CREATE TABLE hotel (id integer PRIMARY KEY, town integer, price integer, distance integer);
  CREATE TABLE town (id integer PRIMARY KEY);
  INSERT INTO town VALUES (1), (2), (3);
  INSERT INTO hotel VALUES (1, 1, 50, 9), (2, 1, 90, 1), (3, 2, 70, 4), (4, 2, 80, 6), (5, 3, 95, 2), (6, 3, NULL, 0)`;
const db = databaseFrom(SETUP);
const rules = [...defaultRules, windowSkyline];
const opsOf = (plan) => nodesOf(plan).map(({ op, name }) => (op === "custom" ? name : op));

function hotels() {
  const columns = new ColumnFactory();
  const scan = build.scan(db.table("hotel"), columns);
  const [id, town, price, distance] = scan.columns;
  return {
    columns,
    scan,
    id,
    town,
    price,
    distance,
    best: (input = scan) => skyline.create([input], { lowest: [price, distance] }),
  };
}

describe("a logical operator", () => {
  const { best, id, price } = hotels();
  const query = build.output(best(), [id]);
  const SKYLINE = ["1", "2", "3", "6"];

  test("runs by its meaning, in the interpreter and with no rule of its own", () => {
    expect([bagOf(db.interpret(query)), bagOf(db.query(query))]).toEqual([SKYLINE, SKYLINE]);
    expect(db.optimize(query).search.rules.find(({ name }) => name === "ExpandOperator").inWinner).toBe(true);
  });

  test("gets its algorithm by cost, and keeps only the columns that it needs", () => {
    const { plan, memo } = db.optimize(query, { rules });
    expect([opsOf(plan), bagOf(db.execute(plan))]).toEqual([["output", "window-skyline", "table-scan"], SKYLINE]);
    expect(plan.inputs[0].columns.map(({ name }) => name)).toEqual(["id", "price", "distance"]);
    expect(formatMemo(memo)).toContain("extension skyline hotel.price, hotel.distance (G0)");
    for (const other of memo.plans()) expect(bagOf(db.execute(other))).toEqual(SKYLINE);
  });

  test("shows in EXPLAIN and the viewer, and is costed again", () => {
    expect(db.explain(query, { rules, analyze: true })).toMatch(/custom window-skyline hotel.price, hotel.distance .*actual=4/);
    const optimized = db.optimize(query, { rules, trace: true });
    expect(pictureOf(query, optimized).plan).toContain("window-skyline");
    expect(db.recost(optimized.plan).cost).toBeCloseTo(optimized.plan.cost);
    expect(db.recost(optimized.plan, { estimator: exactEstimator(db) }).inputs[0].rows).toBe(4);
  });

  test("is saved, and loads only with its plugin", () => {
    const json = planToJson(db.optimize(query, { rules }).plan);
    const loaded = db.loadPlan(json, { rules });
    expect([bagOf(db.execute(loaded)), JSON.parse(planToJson(loaded))]).toEqual([SKYLINE, JSON.parse(json)]);
    expect(db.recost(loaded).cost).toBeCloseTo(loaded.cost);
    expect(() => db.loadPlan(json)).toThrow(/has the operator "window-skyline"; pass the plugin/);
    expect(() => db.loadPlan(json.replace('"op":"extension"', '"op":"filter"'), { rules })).toThrow(/invalid plan/);
    expect(() => db.loadPlan(json.replace('"inputs":[0]', '"inputs":[7]'), { rules })).toThrow(/has no input 7/);
  });

  test("is exported through its meaning", async () => {
    const postgres = new PGlite();
    await postgres.exec(SETUP);
    const { sql } = exportPlan("postgres", db, db.optimize(query, { rules }).plan);
    expect(bagOf(await postgres.query(sql, [], { rowMode: "array" }).finally(() => postgres.close()))).toEqual(SKYLINE);
  });

  test("lets no filter through, unless a rule says so", () => {
    const dear = build.output(build.filter(best(), [build.compare(price, ">", build.literal(75))]), [id]);
    expect(bagOf(db.query(dear, { rules }))).toEqual(["2"]);
    const pushFilter = defineRule({
      name: "PushFilterIntoSkyline",
      pattern: match.filter(skyline.match()),
      rewrite: ({ predicates, inputs: [node] }) => build.withInputs(node, [build.filter(node.inputs[0], predicates)]),
    });
    expect(checkRule(pushFilter).report).toMatch(/PushFilterIntoSkyline is wrong.*extension skyline/s);
  });

  test("may be correlated", () => {
    const { columns, scan, best: bestOf, id: hotel, town } = hotels();
    const towns = build.scan(db.table("town"), columns);
    const local = bestOf(build.filter(scan, [build.equals(town, towns.columns[0])]));
    const perTown = build.output(build.apply("inner", towns, local, []), [hotel]);
    for (const options of [{}, { rules }]) expect(bagOf(db.query(perTown, options))).toEqual(["1", "2", "3", "5", "6"]);
  });

  test("has a plan however small the budget", () => {
    for (const budget of [{ work: 0 }, { milliseconds: 0 }]) expect(bagOf(db.query(query, { budget }))).toEqual(SKYLINE);
  });

  test("computes an input with ties once, though its meaning reads it twice", () => {
    const { scan, best: bestOf, town, id: hotel } = hotels();
    const { plan } = db.optimize(build.output(bestOf(build.limit(scan, 3, [build.ascending(town)])), [hotel]));
    expect(
      nodesOf(plan)
        .filter(({ op }) => op === "with-scan")
        .map(({ rows }) => rows),
    ).toEqual([3, 3]);
    expect(db.execute(plan).rows).toEqual(expect.arrayContaining([[1], [2]]));
  });

  test("is copied with its settings", () => {
    const { best: bestOf, columns } = hotels();
    const copy = build.copy(bestOf(), columns).plan;
    expect(copy.settings.lowest).toEqual(copy.inputs[0].columns.slice(2));
    expect(copy.settings.lowest[0].id).toBeGreaterThan(3);
  });
});

describe("one that no plan can spell out", () => {
  const definition = {
    name: "count-up",
    inputs: 1,
    newColumns: ({ step }) => [step],
    rows: ([rows]) => 2 * rows,
    *evaluate([rows], { upTo, step }, evaluate) {
      for (const row of rows) for (let at = 1; at <= evaluate(upTo, row); at++) yield new Map([...row, [step.id, at]]);
    },
  };
  const countUp = defineLogicalOperator(definition);
  const algorithm = definePhysicalOperator({
    name: "counter",
    pattern: countUp.match(),
    settings: (node) => node.settings,
    cost: ({ output }) => output.rows,
    execute: (inputs, settings, { evaluate }) => definition.evaluate(inputs, settings, evaluate),
  });
  const options = { rules: [...defaultRules, algorithm] };
  const towns = db.bind("SELECT id + $1::integer FROM town");
  const step = new ColumnFactory(50).create("step", "integer");
  const [item] = towns.inputs[0].items;
  const counted = countUp.create(towns.inputs[0].inputs, { upTo: item.value, step });
  const query = build.output(counted, [step]);

  test("has its own columns, and takes parameters in a plan that was saved", () => {
    expect(formatLogical(counted)).toContain("extension count-up town.id + $1");
    expect(bagOf(db.interpret(query, { parameters: [-1] }))).toEqual(["1", "1", "2"]);
    const loaded = db.loadPlan(planToJson(db.optimize(query, options).plan), options);
    expect(bagOf(db.execute(loaded, [-1]))).toEqual(["1", "1", "2"]);
  });

  test("is not taken to keep its input's keys, unless it says so", () => {
    const [id] = derive.columnList(counted);
    const withKey = defineLogicalOperator({ ...definition, keys: () => [[id, step]] }).create(counted.inputs, counted.settings);
    expect([derive.isKey([id, step], counted), derive.isKey([id, step], withKey), derive.isKey([id], withKey)]).toEqual([
      false,
      true,
      false,
    ]);
    expect(bagOf(db.query(build.distinct(counted, [id]), { ...options, parameters: [0] }))).toEqual(["1", "2", "3"]);
  });

  test("that pads a column is not taken to keep what was known of it", () => {
    const blank = defineLogicalOperator({
      name: "blank",
      inputs: 1,
      rows: ([rows]) => rows,
      evaluate: ([rows]) => rows.map((row) => new Map([...row.keys()].map((id) => [id, null]))),
    });
    const input = db.bind("SELECT * FROM hotel WHERE id = town").inputs[0];
    expect([derive.notNullColumns(input).isEmpty, derive.equalityClasses(input).length]).toEqual([false, 1]);
    const blanked = blank.create([input], {});
    expect([derive.notNullColumns(blanked).isEmpty, derive.equalityClasses(blanked).length]).toEqual([true, 0]);
  });

  test.each([
    [() => db.optimize(query), /no rule implements "extension count-up/],
    [
      () => exportPlan("postgres", db, db.optimize(query, { ...options, parameters: [1] }).plan),
      /"count-up", which has no meaning/,
    ],
    [
      () =>
        derive.isKey([], defineLogicalOperator({ ...definition, keys: () => [step] }).create(counted.inputs, counted.settings)),
      /`keys` of operator "count-up" must return a list of lists/,
    ],
    [
      () =>
        formatLogical(
          defineLogicalOperator({ ...definition, describe: () => JSON.parse("{") }).create(counted.inputs, counted.settings),
        ),
      /operator "count-up" threw/,
    ],
    [() => countUp.create([], {}), /"count-up" takes a list of 1 inputs/],
    [() => countUp.create(counted.inputs, { step, test: () => true }), /not plain data/],
    [() => countUp.match(match.any(), match.any()), /has only 1 inputs/],
    [() => defineLogicalOperator({ name: "bare", inputs: 1, rows: () => 1 }), /operator "bare".*needs `meaning` or `evaluate`/],
    [() => defineLogicalOperator({ ...definition, row: 1 }), /operator "count-up".*row/],
    [
      () =>
        db.optimize(defineLogicalOperator({ ...definition, rows: () => -1 }).create(counted.inputs, counted.settings), options),
      /"count-up" estimates -1 rows/,
    ],
    [
      () =>
        db.interpret(
          defineLogicalOperator({ ...definition, evaluate: undefined, meaning: ([input]) => input }).create(
            counted.inputs,
            counted.settings,
          ),
        ),
      /meaning of operator "count-up" lacks/,
    ],
  ])("a mistake is named (%#)", (action, message) => expect(action).toThrow(message));

  test("the checker says what it needs", () => {
    expect(checkRule(algorithm).report).toMatch(/operator "count-up", give it `randomSettings`, or pass `plans`/);
  });
});

test("a test that its input has passed is not taken to hold above it", () => {
  const orZero = defineLogicalOperator({
    name: "zeroes",
    inputs: 1,
    rows: ([rows]) => rows,
    evaluate: ([rows], { zeroed }) => rows.map(() => new Map([[zeroed.id, 0]])),
    keptColumns: (_, { zeroed }) => [zeroed],
  });
  const { columns, scan, id } = hotels();
  const zeroes = orZero.create([build.filter(scan, [build.compare(id, ">", build.literal(5))])], { zeroed: id });
  const zero = columns.create("zero", "integer");
  const query = build.join("inner", zeroes, build.values([zero], [[build.literal(0)], [build.literal(1)]]), [
    build.equals(id, zero),
  ]);
  const algorithm = definePhysicalOperator({
    name: "zeroer",
    pattern: orZero.match(),
    settings: (node) => node.settings,
    cost: () => 1,
    execute: (inputs, settings) =>
      zeroes.definition.evaluate(
        inputs.map((rows) => [...rows]),
        settings,
      ),
  });
  expect(db.query(query, { plugins: [algorithm] }).rows).toEqual([[0, 0]]);
});

import { describe, expect, test } from "vitest";
import { exportPlan } from "../engines/public.js";
import {
  build,
  cOut,
  defaultEnforcers,
  defaultRules,
  defineEnforcer,
  definePhysicalOperator,
  definePhysicalProperty,
  derive,
  distributionProperty,
  formatMemo,
  match,
  orderProperty,
  planToJson,
} from "../index.js";
import { checkRule } from "../property-tests/index.js";
import { bagOf, databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf } from "../support/index.js";

const db = databaseFrom(`CREATE TABLE r (a integer, n numeric); CREATE TABLE s (b integer, t text);
  INSERT INTO r VALUES ${Array.from({ length: 60 }, (_, i) => `(${i % 7 || "NULL"}, ${i}.5)`)};
  INSERT INTO s VALUES ${Array.from({ length: 20 }, (_, i) => `(${i % 5 || "NULL"}, 't${i}')`)}`);
const JOIN = "SELECT * FROM r JOIN s ON a = b";
const withRules = (...added) => ({ rules: [...defaultRules, ...added] });
const opsOf = (plan) => nodesOf(plan).map(({ op, name }) => (op === "custom" ? name : op));

describe("a join algorithm in one value", () => {
  const definition = {
    name: "map-join",
    pattern: match.join("inner"),
    settings({ on: [test, another], inputs: [left, right] }) {
      if (another || test?.operator !== "=" || test.args.some(({ kind }) => kind !== "column")) return undefined;
      const [probe, held] = derive.refersTo(test.args[0], left) ? test.args : test.args.toReversed();
      return derive.refersTo(probe, left) && derive.refersTo(held, right) && { probe, held, added: derive.columnList(right) };
    },
    needs: ({ probe, held }) => [[distributionProperty.of([probe])], [distributionProperty.of([held])]],
    keeps: [orderProperty],
    streams: true,
    cost: ({ inputs }) => 0.01 * (inputs[0].rows + 2 * inputs[1].rows),
    *executeBatches([probes, others], { probe, held, added }, { concat, evaluateBatch, hashKey, pick, count }) {
      const table = concat(others);
      const places = new Map();
      for (const [at, key] of evaluateBatch(held, table).entries())
        if (key !== null) places.set(hashKey([key]), [...(places.get(hashKey([key])) ?? []), at]);
      count("keys", places.size);
      for (const batch of probes) {
        const pairs = evaluateBatch(probe, batch).flatMap((key, row) =>
          (places.get(hashKey([key])) ?? []).map((at) => [row, at]),
        );
        const [first, second] = [batch, table].map((side, which) =>
          pick(
            side,
            pairs.map((pair) => pair[which]),
          ),
        );
        yield { length: pairs.length, column: (id) => (added.some((column) => column.id === id) ? second : first).column(id) };
      }
    },
  };
  const mapJoin = definePhysicalOperator(definition);

  test("passes the checker, which refutes an order that it does not keep", () => {
    expect(checkRule(mapJoin, { runs: 20 })).toMatchObject({ passed: true });
    const claimsOrder = { ...definition, keeps: [], delivers: ({ held }) => [orderProperty.of([build.ascending(held)])] };
    expect(checkRule(definePhysicalOperator(claimsOrder)).report).toMatch(/not in the order that was promised/);
  });

  test.each([undefined, 3])("gives the interpreter's rows with %s workers", (workers) => {
    const plans = [...db.optimize(JOIN, { ...withRules(mapJoin), workers }).memo.plans()];
    const own = plans.filter((plan) => opsOf(plan).includes("map-join"));
    expect(own.flatMap(nodesOf).some(({ name, placement }) => name === "map-join" && placement === "spread")).toBe(workers > 1);
    for (const plan of own) expect(bagOf(db.execute(plan))).toEqual(bagOf(db.interpret(JOIN)));
  });

  test("passes an order down, shows its counters, and costs its rows under cOut", () => {
    expect(opsOf(db.optimize(`${JOIN} ORDER BY t`, withRules(mapJoin)).plan).slice(0, 3)).toEqual(["output", "map-join", "sort"]);
    expect(db.explain(JOIN, { ...withRules(mapJoin), analyze: true })).toMatch(/map-join.* keys=4/);
    const { plan } = db.optimize(JOIN, withRules(mapJoin));
    const loaded = db.loadPlan(planToJson(plan), withRules(mapJoin));
    expect(db.recost(loaded, { costModel: cOut }).cost).toBe(plan.rows);
  });

  test("is exported with the order of joins that was chosen", () => {
    const sql = "SELECT count(*) FROM s x, s y, r WHERE a = x.b AND x.t = y.t";
    const tablesIn = (hints) =>
      exportPlan("postgres", db, db.optimize(sql, { ...withRules(mapJoin), hints }).plan)
        .sql.match(/(?<=FROM \(*|JOIN \(*)"?[rs]\b/g)
        .join("");
    expect([tablesIn("Leading(((r x) y))"), tablesIn("Leading(((x y) r))")].map((text) => text.replaceAll('"', ""))).toEqual([
      "rss",
      "ssr",
    ]);
  });
});

test("accumulators and decimals are at hand", () => {
  const total = definePhysicalOperator({
    name: "total",
    pattern: match.aggregate(),
    settings: ({ groupBy, aggregates }) => groupBy.length === 0 && aggregates,
    cost: () => 0,
    executeBatches([batches], calls, { accumulator, batch, decimal }) {
      const states = calls.map(accumulator);
      for (const rows of batches) for (const state of states) state.add(rows, new Int32Array(rows.length));
      const [[sum], count] = states.map((state) => state.results(1));
      return [
        batch(
          calls.map(({ column }) => column),
          [[sum && decimal.multiply(sum, decimal.fromInt(1))], count],
          1,
        ),
      ];
    },
  });
  const rowsWhere = (test) =>
    db.query(`SELECT sum(n), count(*) FILTER (WHERE a = 1) FROM r WHERE ${test}`, withRules(total)).rows;
  expect([rowsWhere("n > 0"), rowsWhere("n < 0")]).toEqual([[["1800.0", 9]], [[null, 0]]]);
});

describe("a faulty operator is named", () => {
  const faulty = (parts) =>
    withRules(definePhysicalOperator({ name: "mine", pattern: match.filter(), settings: () => ({}), cost: () => 0, ...parts }));
  const yielding = (value) => ({
    execute: ([rows]) => [...rows].map((row) => new Map([...row.keys()].map((id) => [id, value]))),
  });

  test.each([
    ["a", yielding("1"), /"mine" yielded the string 1 for r.a, whose type is integer/],
    ["a", yielding(1.5), /the number 1.5 for r.a/],
    ["a", yielding(1n), /the bigint 1 for r.a/],
    ["n", yielding(1.5), /the number 1.5 for r.n, whose type is numeric/],
    ["a", { execute: ([rows]) => [...rows, ...rows] }, /"mine" read its input 1 twice/],
    ["a", { executeBatches: ([batches]) => [...batches, ...batches] }, /"mine" read its input 1 twice/],
    ["a", { executeBatches: () => [{ length: 2, column: () => [1] }] }, /"mine" yielded 2 rows without as many values of r.a/],
    ["a", { executeBatches: () => [[1]] }, /"mine" yielded something other than a batch/],
    ["a", { needs: () => [orderProperty.of([])] }, /`needs` of operator "mine" must return a list of property values for each/],
    ["a", { delivers: () => [orderProperty.of(["a"])] }, /`delivers` of operator "mine" must return/],
    ["a", { needs: () => [[], [orderProperty.of([])]] }, /"mine" needs a property of an input or a column that is not there/],
    ["a", {}, /"mine" cannot run: it has no `execute`/],
  ])("when it runs (%#)", (column, parts, message) => {
    expect(() => db.query(`SELECT ${column} FROM r WHERE ${column} > 0`, faulty(parts))).toThrow(message);
  });

  test("when it is defined or saved", () => {
    expect(() => faulty({ exeucte() {} })).toThrow(/invalid operator "mine".*exeucte/);
    expect(() => faulty({ keeps: ["order"] })).toThrow(/expected a physical property/);
    const { plan } = db.optimize("SELECT a FROM r WHERE a > 0", faulty({ settings: () => ({ seen: new Map() }) }));
    expect(() => planToJson(plan)).toThrow(/"mine", whose settings are not plain data/);
    expect(() => defineEnforcer(distributionProperty, { name: "send", cost: () => 1, execute: ([rows]) => rows })).toThrow(
      /can only be planned/,
    );
  });
});

describe("a user's physical property", () => {
  const passOn = { executeBatches: ([batches]) => batches };
  const packed = definePhysicalProperty({
    name: "packed",
    onlyIfAsked: true,
    satisfies: (have, need) => have >= need,
    isKeptBy: ({ op }) => op === "filter",
  });
  const pack = defineEnforcer(packed, {
    name: "pack",
    keeps: [orderProperty],
    cost: ({ output }, level) => level * output.rows,
    ...passOn,
  });
  const packedScan = definePhysicalOperator({
    name: "packed-scan",
    pattern: match.scan(),
    settings: ({ table }) => table.name === "r" && table.name,
    delivers: () => [packed.of(2)],
    cost: () => 0,
    executeBatches: (_, table, { readTable, columns }) => [readTable(table, columns)],
  });
  const optionsFor = (level, more) => {
    const first = definePhysicalOperator({
      name: "first",
      pattern: match.limit(),
      settings: ({ order }) => order,
      needs: (order) => [[packed.of(level), orderProperty.of(order)]],
      delivers: (order) => [orderProperty.of(order)],
      cost: () => 0,
      execute: ([rows]) => [...rows].slice(0, 1),
    });
    const others = defaultRules.filter(({ name }) => !/Limit$|TopN|Late/.test(name));
    return { rules: [...others, packedScan, first], enforcers: [...defaultEnforcers, pack], ...more };
  };
  const below = (sql, level, more) => opsOf(db.optimize(sql, optionsFor(level, more)).plan).slice(2);

  test("is delivered only where it is asked for, and where the value will do", () => {
    expect(opsOf(db.optimize("SELECT * FROM r", optionsFor(1)).plan)).toEqual(["output", "table-scan"]);
    expect(below("SELECT * FROM r LIMIT 1", 1)).toEqual(["packed-scan"]);
    expect(below("SELECT * FROM r LIMIT 1", 3)).toEqual(["pack", "table-scan"]);
  });

  test("passes through the operators that keep it, and combines with order and distribution", () => {
    expect(below("SELECT * FROM r WHERE a > 1 LIMIT 1", 1)).toEqual(["filter", "packed-scan"]);
    expect(below("SELECT * FROM r ORDER BY n LIMIT 1", 1)).toEqual(["pack", "sort", "table-scan"]);
    expect(below("SELECT * FROM s ORDER BY t LIMIT 1", 1, { workers: 2 })).toEqual(["pack", "gather", "sort", "table-scan"]);
  });

  test("shows in the memo, and every plan with it is right, also when loaded", () => {
    const options = optionsFor(1);
    const { memo } = db.optimize("SELECT n FROM r WHERE a > 1 ORDER BY n DESC LIMIT 1", options);
    expect(formatMemo(memo)).toContain("winner sorted by r.n DESC, packed 1: custom");
    for (const plan of memo.plans()) expect(db.execute(db.loadPlan(planToJson(plan), options)).rows).toEqual([["59.5"]]);
  });

  test("without an enforcer, the error says what is missing", () => {
    expect(() => below("SELECT * FROM s LIMIT 1", 1, { enforcers: defaultEnforcers })).toThrow(
      /physical property that nothing delivers/,
    );
  });
});

test("a user's enforcer takes the place of the sort", () => {
  const mySort = defineEnforcer(orderProperty, {
    name: "my-sort",
    cost: ({ output }) => output.rows,
    execute: ([rows], [key], { compare, evaluate }) =>
      [...rows].sort((a, b) => compare(evaluate(key.column, a), evaluate(key.column, b), key)),
  });
  const sql = "SELECT b FROM s ORDER BY b DESC";
  const { plan } = db.optimize(sql, { enforcers: [...defaultEnforcers, mySort] });
  expect([opsOf(plan), db.execute(plan).rows]).toEqual([["output", "my-sort", "table-scan"], db.interpret(sql).rows]);
});

describe("an operator that counts all of a join's rows", () => {
  const counting = (distribution) =>
    definePhysicalOperator({
      name: "count-pairs",
      pattern: match.aggregate(match.join("inner")),
      settings: ({ groupBy, aggregates, inputs: [{ on }] }) => groupBy.length === 0 && aggregates[0].name === "count" && on,
      needs: () => [[distributionProperty.of(distribution)], [distributionProperty.of(distribution)]],
      cost: () => 0,
      execute([lefts, rights], on, { evaluate, columns }) {
        const held = [...rights];
        const pairs = [...lefts].flatMap((left) => held.map((right) => new Map([...left, ...right])));
        return [new Map([[columns[0].id, pairs.filter((pair) => on.every((test) => evaluate(test, pair))).length]])];
      },
    });
  const sql = "SELECT count(*) FROM r JOIN s ON a = b";

  test.each(["single", "broadcast"])("runs on one worker if it needs its inputs %s", (distribution) => {
    const plans = [...db.optimize(sql, { plugins: [counting(distribution)], workers: 3 }).memo.plans()];
    const own = plans.filter((plan) => opsOf(plan).includes("count-pairs"));
    expect(new Set(own.map((plan) => String(db.execute(plan).rows)))).toEqual(new Set([String(db.interpret(sql).rows)]));
  });

  test("gives way to a hint, and the user is told", () => {
    const { plan, search } = db.optimize(sql, { plugins: [counting("single")], hints: "MergeJoin(r s)" });
    expect([opsOf(plan).includes("merge-join"), search.omissions]).toEqual([
      true,
      [expect.stringMatching(/added rules were left out/)],
    ]);
  });
});

import { expect, test } from "vitest";
import { columnList } from "../algebra/index.js";
import { optimize } from "../database/index.js";
import { defineRule, match } from "../memo/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { defaultRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { cOut, DEFAULT_CONSTANTS, defaultCostModel } from "./index.js";

const db = databaseFrom(`CREATE TABLE r (k integer, v integer); CREATE TABLE s (k integer PRIMARY KEY, v integer);
  INSERT INTO r VALUES ${Array.from({ length: 5000 }, (_, i) => `(${i % 50}, ${i})`)};
  INSERT INTO s VALUES ${Array.from({ length: 50 }, (_, i) => `(${i}, ${i})`)}`);
const withRule = (rule) => [...defaultRules, defineRule({ name: "Mine", ...rule })];
const custom = (node, parts) => ({ op: "custom", name: "mine", columns: columnList(node), ownCost: () => 0, ...parts });

test("a merge join pays for no hash table", () => {
  const size = { rows: 100, width: 8 };
  const terms = defaultCostModel.terms(
    { op: "merge-join", kind: "inner", keys: [], residual: [] },
    { inputs: [size, size], output: size },
  );
  expect(Object.keys(terms).filter((term) => terms[term] > 0)).toEqual(["emit", "merge"]);
});

test("a lookup join pays for its residual predicates, by their weight", () => {
  const expressionCost = (residual) => {
    const { plan } = db.optimize(`/*+ Leading((r s)) LookupJoin(r s) */ SELECT * FROM r JOIN s ON r.k = s.k AND ${residual}`);
    const join = nodesOf(plan).find(({ op }) => op === "lookup-join");
    return defaultCostModel.terms(join, { inputs: join.inputs, output: join }).expression;
  };
  expect(expressionCost("true")).toBe(0);
  expect(expressionCost("r.v < s.v")).toBeCloseTo(5000 * DEFAULT_CONSTANTS.expression);
  expect(expressionCost("r.v + 1 < s.v * 2")).toBeGreaterThan(expressionCost("r.v < s.v"));
});

test("under cOut a user's join costs its rows, in a search and when it is costed again", () => {
  const implement = (node) => ({ operator: custom(node, { execute: () => [] }) });
  const rules = withRule({ promise: 1, pattern: match.join(), implement });
  const { plan } = db.optimize("SELECT * FROM r JOIN s USING (k)", { rules, costModel: cOut });
  expect(nodesOf(plan).map(({ op }) => op)).toContain("custom");
  for (const { cost } of [plan, db.recost(plan, { costModel: cOut })]) expect(cost).toBeCloseTo(5000);
});

test("below a limit, a user's operator that is charged for its first rows is asked for no more", () => {
  let read = 0;
  function* execute([rows]) {
    for (const row of rows) {
      read++;
      yield row;
    }
  }
  const implement = (node) => ({ operator: custom(node, { execute }), inputShares: (share) => [share] });
  const rules = withRule({ pattern: match.filter(), implement });
  expect([db.query("SELECT * FROM r WHERE v >= 0 LIMIT 1", { rules }).rows.length, read]).toEqual([1, 1]);
});

test("an operator that does not say that it streams is charged in full", () => {
  const implement = (node) => ({
    operator: custom(node, { ownCost: ({ inputs }) => inputs[0].rows, execute: ([rows]) => rows }),
  });
  const rules = withRule({ pattern: match.filter(), implement }).filter(({ name }) => name !== "ImplementFilter");
  expect(db.optimize("SELECT * FROM r WHERE v >= 0 LIMIT 1", { rules }).plan.cost).toBeGreaterThan(5000);
});

test("the time that statistics take is charged to no rule", ({ onTestFinished }) => {
  let clock = 0;
  const { now } = performance;
  performance.now = () => clock;
  onTestFinished(() => {
    performance.now = now;
  });
  function statistics(table) {
    clock += 1000;
    return db.catalog.statistics(table);
  }
  const { search } = optimize(db.bind("SELECT * FROM r JOIN s USING (k)"), { statistics });
  expect([search.milliseconds, Math.max(...search.rules.map(({ milliseconds }) => milliseconds))]).toEqual([2000, 0]);
});

import { expect, test } from "vitest";
import { qError } from "../database/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { knownCardinalities } from "./index.js";

const rows = (count, row) => Array.from({ length: count }, (_, index) => `(${row(index)})`);
const db = databaseFrom(`
  CREATE TABLE t (id integer PRIMARY KEY, skewed integer, half integer, word text);
  CREATE TABLE pair (x integer, y integer, PRIMARY KEY (x, y));
  INSERT INTO t VALUES ${rows(1000, (i) => [i, i < 400 ? 0 : i, i % 2 ? "NULL" : i % 10, `'${i % 5 ? "pear" : "fig"}${i}'`])};
  INSERT INTO pair VALUES ${rows(200, (i) => [i >> 1, (i + 1) >> 1])};`);

test.each([
  "t WHERE id = 5",
  "t WHERE skewed = 0",
  "t WHERE skewed = 700",
  "t WHERE id < 250",
  "t WHERE id BETWEEN 100 AND 199",
  "t WHERE half IS NULL",
  "t WHERE half <> 2",
  "t WHERE half NOT IN (2, 4)",
  "t WHERE word LIKE 'fig%'",
  "t WHERE id < 500 AND half = 4",
  "t WHERE id < 100 OR half = 4",
  "t a JOIN t b ON a.id = b.skewed",
  "t a JOIN t b ON a.skewed = b.skewed",
  "t a, t b, t c WHERE a.id = b.id AND b.id = c.id AND a.id = c.id",
  "t a JOIN t b ON a.id = b.id WHERE a.id = 5",
  "pair a JOIN pair b ON a.x = b.x AND a.y = b.y",
  "t LEFT JOIN pair ON id = x",
  "t WHERE id IN (SELECT x FROM pair)",
  "(SELECT DISTINCT half FROM t) d",
])("the estimate for %s is within 20%%", (from) => {
  const { plan } = db.optimize(`SELECT * FROM ${from}`);
  expect(qError(plan.rows, db.execute(plan).rows.length)).toBeLessThan(1.2);
});

test("an estimate is never zero", () => {
  expect(db.optimize("SELECT * FROM t WHERE id = -1").plan.rows).toBeGreaterThan(0);
});

test("known cardinalities replace the estimates that they cover", () => {
  const estimator = knownCardinalities({ relations: ["B", "a"], cardinalities: { 1: 7, 3: 42 } });
  const [join] = db.optimize("SELECT * FROM t a JOIN t b ON a.half = b.half", { estimator }).plan.inputs;
  expect([join.rows, ...join.inputs.map(({ alias, rows }) => [alias, rows])]).toEqual([42, ["a", 1000], ["b", 7]]);
  const [filter] = db.optimize("SELECT * FROM t b WHERE half = 2", { estimator }).plan.inputs;
  expect([filter.rows, filter.inputs[0].rows]).toEqual([7, 1000]);
  expect(() => knownCardinalities({ relations: "a" })).toThrow(/invalid cardinalities: relations/);
});

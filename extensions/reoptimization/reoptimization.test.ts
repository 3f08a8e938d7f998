import { expect, test } from "vitest";
import { formatPlan } from "../../database/index.js";
import { bagOf, databaseFrom } from "../../property-tests/sample-databases.js";
import { defaultRules, withoutRules } from "../../rules/index.js";
import { pessimisticEstimates } from "../pessimistic-estimates/index.js";
import { reoptimization, reoptimizationWith } from "./index.js";

const SETUP = `CREATE TABLE a (x integer, y integer); CREATE TABLE b (x integer, y integer); CREATE TABLE c (x integer, y integer);
  INSERT INTO a SELECT n, n % 10 FROM generate_series(1, 300) n;
  INSERT INTO b SELECT n, n % 10 FROM generate_series(1, 200) n;
  INSERT INTO c SELECT n, n % 10 FROM generate_series(1, 100) n`;
const JOIN = "SELECT a.x, c.y FROM a JOIN b ON a.x = b.x JOIN c ON b.x = c.x WHERE a.y < 9";
const estimating = (op, rows) => ({ name: "wrong", rows: (plan) => (plan.op === op ? rows : undefined) });
const estimator = estimating("filter", 5);
const analyzed = (db, sql, options) => db.explain(sql, { plugins: [reoptimizationWith()], analyze: true, ...options });

test("a build side that is far off has the rest planned again, and is not computed twice", () => {
  const db = databaseFrom(SETUP);
  const [, rest] = analyzed(db, JOIN, { estimator }).split(
    "Result 1 has 270 rows, for an estimate of 5. The rest is planned again.",
  );
  expect(rest).toContain("ReadHeldRows result 1");
  expect(rest).not.toContain("table-scan a");
  expect(bagOf(db.query(JOIN, { estimator, plugins: [reoptimizationWith()] }))).toEqual(bagOf(db.query(JOIN)));
});

test("with good estimates the plan stays", () => {
  const db = databaseFrom(SETUP);
  expect(formatPlan(db.optimize(JOIN, { plugins: [reoptimization] }).plan)).toBe(formatPlan(db.optimize(JOIN).plan));
  expect(analyzed(db, JOIN)).toContain("The plan stays.");
  expect(analyzed(db, JOIN)).not.toContain("planned again");
});

test("a join that runs away is stopped, and the next plan groups before it joins", () => {
  const db = databaseFrom(SETUP);
  const sql = "SELECT count(*) FROM a JOIN b USING (y)";
  const tooFew = estimating("join", 10);
  const [, rest] = analyzed(db, sql, { estimator: tooFew }).split(/Stopped, since the hash-join has [\d,]+ rows so far/);
  expect(rest).toMatch(/hash-aggregate .* by [ab]\.y/);
  expect(db.query(sql, { estimator: tooFew, plugins: [reoptimizationWith()] }).rows).toEqual([[6000]]);
});

test("later queries get the counts, under other aliases too, until a table changes", () => {
  const db = databaseFrom(SETUP);
  const options = { estimator: estimating("join", 7), plugins: [reoptimizationWith()] };
  const estimateIn = (database, limit = 9) =>
    database.optimize(`SELECT q.y FROM b q JOIN a p ON q.x = p.x WHERE p.y < ${limit}`, options).plan.rows;
  db.query("SELECT a.x FROM a JOIN b ON a.x = b.x WHERE a.y < 9", options);
  expect([estimateIn(db), estimateIn(db, 8), estimateIn(databaseFrom(SETUP))]).toEqual([180, 7, 7]);
  db.exec("INSERT INTO b VALUES (1, 1)");
  expect(estimateIn(db)).toBe(7);
});

test.each([
  ["without feedback", "SELECT * FROM a WHERE y < 9", "", { feedback: false }],
  ["of rows that a limit cut short", "/*+ Leading((a c)) */ SELECT * FROM a, c WHERE a.y < 9", "LIMIT 1", {}],
  ["of a volatile filter", "SELECT * FROM a WHERE y < 9 + random()", "", {}],
])("no count is kept %s", (_, sql, limit, settings) => {
  const db = databaseFrom(SETUP);
  const options = { estimator, plugins: [reoptimizationWith(settings)] };
  const before = db.optimize(sql, options).plan.rows;
  db.query(`${sql} ${limit}`, options);
  expect(db.optimize(sql, options).plan.rows).toBe(before);
});

test("a stage raises no error that the plan would have spared the query", () => {
  const sql = "SELECT * FROM a WHERE y + 1 < 0 AND x IN (SELECT 10 / y FROM b WHERE x > 5)";
  const db = databaseFrom(SETUP);
  const options = { estimator: estimating("filter", 1000), plugins: [reoptimizationWith()] };
  expect(analyzed(db, sql, options)).toContain('A stage raised "division by zero"');
  expect(db.query(sql, options).rows).toEqual([]);
  expect(() => db.query(sql.replace("y + 1 < 0", "y < 9"), options)).toThrow("division by zero");
});

test.each([
  [{ hints: "Leading(a b c)" }, "The plan is hinted"],
  [{ workers: 2 }, "it is distributed"],
  [{ memoryBytes: 1000 }, "the memory limit"],
  [{ plugins: [reoptimizationWith({ maxReplans: 0 })] }, "at most 0 times"],
])("with %o the plan runs as it is, and explain says why", (options, reason) => {
  const text = analyzed(databaseFrom(SETUP), JOIN, { estimator, ...options });
  expect(text).toContain(reason);
  expect(text).not.toContain("ReadHeldRows");
});

test("held rows have a bound", () => {
  const sql = JOIN.replace("a.y < 9", "a.x + a.y < 9");
  const text = analyzed(databaseFrom(SETUP), `${sql} AND c.x + c.y < 9 AND b.x + b.y < 9`, {
    plugins: [pessimisticEstimates, reoptimizationWith()],
  });
  expect(text).toContain("planned again");
  expect(text).not.toContain("e+");
});

test.each([{ tolerance: 0.5 }, { maxReplans: -1 }, { feedback: "no" }, { tollerance: 2 }])(
  "the settings %o are refused",
  (settings) => {
    expect(() => reoptimizationWith(settings)).toThrow(Object.keys(settings)[0]);
  },
);

test("a long chain of outer joins has its count remembered", () => {
  const joins = Array.from({ length: 40 }, (_, at) => `LEFT JOIN c t${at + 1} ON t${at + 1}.x = t${at}.x`);
  const sql = `SELECT t40.y FROM c t0 ${joins.join(" ")}`;
  const db = databaseFrom(SETUP);
  const options = {
    estimator: estimating("join", 7),
    plugins: [reoptimizationWith()],
    rules: withoutRules(defaultRules, "EnumerateJoins"),
  };
  db.query(sql, options);
  expect(db.optimize(sql, options).plan.rows).toBe(100);
});

test("the count for one of two equal columns is not taken for the other's, if the test tells them apart", () => {
  const db = databaseFrom("CREATE TABLE t (a numeric, b numeric); INSERT INTO t SELECT 1.0, 1.00 FROM generate_series(1, 100)");
  const plugins = [pessimisticEstimates, reoptimizationWith()];
  expect(db.query("SELECT * FROM t WHERE a = b AND b::text = '1.0'", { plugins }).rows).toEqual([]);
  expect(db.optimize("SELECT * FROM t WHERE a = b AND a::text = '1.0'", { plugins }).plan.rows).toBe(100);
});

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { demoWorkload } from "../benchmarks/index.js";
import { cOut } from "../cost/index.js";
import { databaseOf, emptyDatabase, exactEstimator, openDatabase, qError } from "../database/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { createTableSql } from "../sql/index.js";
import { ColumnTable, encode } from "../storage/index.js";
import { nodesOf } from "../support/index.js";
import { KeyCounts } from "./collection/key-counts.js";
import { histogramEstimator, readStatistics, synopsisEstimator, withInjectedError } from "./index.js";

// Member n has about 6000 / n posts and as many likes, and is senior if among the first twenty. `like` has no foreign key.
const SCHEMA = `CREATE TABLE member (id integer PRIMARY KEY, senior boolean, town integer, region integer);
  CREATE TABLE post (member_id integer REFERENCES member, words integer); CREATE TABLE likes (member_id integer);`;
const ids = Array.from({ length: 10_000 }, (_, id) => id + 1);
const authors = ids.flatMap((id) => Array(Math.floor(6000 / (id + 5))).fill(id));
const DATA = {
  member: { id: ids, senior: ids.map((id) => id <= 20), town: ids.map((id) => id % 50), region: ids.map((id) => id % 10) },
  post: { member_id: authors, words: authors.map((id, row) => (id <= 20 ? 100 : 0) + (row % 100)) },
  likes: { member_id: authors },
};
const build = () =>
  databaseOf(databaseFrom(SCHEMA).tables, ({ name }) => {
    const columns = Object.values(DATA[name]).map((values) => [...values]);
    return ColumnTable.of(Object.keys(DATA[name]), columns, columns[0].length);
  });
const db = build();
const estimate = (from, options, on = db) => on.optimize(`SELECT * FROM ${from}`, options).plan.rows;
const truth = (from) => db.query(`SELECT count(*) FROM ${from}`).rows[0][0];

const CORRELATED = [
  "member WHERE town = 13 AND region = 3",
  "member JOIN post ON id = member_id WHERE senior",
  "post JOIN likes USING (member_id) WHERE words < 100",
  "member m JOIN post p ON id = p.member_id JOIN likes l ON id = l.member_id WHERE NOT senior",
];

test.each(CORRELATED)("the synopses see what histograms miss in %s", (from) => {
  expect(qError(estimate(from), truth(from))).toBeLessThan(1.5);
  expect(qError(estimate(from, { estimator: histogramEstimator }), truth(from))).toBeGreaterThan(3);
});

test.each([
  ...CORRELATED,
  "member LEFT JOIN post ON id = member_id WHERE words IS NULL",
  "member m WHERE id < (SELECT count(*) FROM post WHERE member_id < m.town)",
])("an estimator that calls a built-in one gets its estimate for %s", (from) => {
  for (const [inner, usesSynopses] of [
    [histogramEstimator, true],
    [histogramEstimator, false],
    [synopsisEstimator, false],
  ]) {
    const estimator = { name: "wrapper", usesSynopses, rows: (plan, context) => inner.rows(plan, context) };
    expect(estimate(from, { estimator }) / estimate(from, { estimator: inner })).toBeCloseTo(1, 6);
  }
});

test("the histogram estimator can be called outside a search", () => {
  const query = db.bind(`SELECT * FROM ${CORRELATED[0]}`);
  const rows = histogramEstimator.rows(query, { query, catalog: db.catalog });
  expect(rows).toBeCloseTo(estimate(CORRELATED[0], { estimator: histogramEstimator }));
});

test.each([
  "member WHERE EXISTS (SELECT FROM post WHERE member_id = id AND words >= 100)",
  "member WHERE NOT EXISTS (SELECT FROM post WHERE member_id = id)",
  "member LEFT JOIN post ON id = member_id WHERE words IS NULL",
  "member FULL JOIN likes ON id = member_id",
  "(SELECT member_id FROM post WHERE words >= 100 GROUP BY 1) g",
  "(SELECT p.member_id FROM post p JOIN member ON id = p.member_id WHERE senior GROUP BY 1) g",
  "(SELECT town FROM member UNION SELECT region FROM member) u",
  "(SELECT id FROM member INTERSECT SELECT member_id FROM post) i",
  "(SELECT id FROM member EXCEPT SELECT member_id FROM post) e",
])("the estimate for %s is within a factor of 2", (from) => expect(qError(estimate(from), truth(from))).toBeLessThan(2));

test("an empty sample lowers the histograms' estimate, and leaves one that is already lower", () => {
  const [absent, rare] = ["member WHERE town = 13 AND region = 4", "post WHERE words = 7 AND member_id = 5000"];
  expect(estimate(absent)).toBeLessThan(estimate(absent, { estimator: histogramEstimator }) / 5);
  expect(qError(estimate(rare), estimate(rare, { estimator: histogramEstimator }))).toBeLessThan(2);
  expect(estimate("member WHERE 1 / region > town")).toBeGreaterThan(0);
});

test("planning reads no table once it is analysed, and statistics refresh when it changes", () => {
  const own = build();
  own.analyze();
  const read = vi.spyOn(ColumnTable.prototype, "column");
  for (const from of CORRELATED) estimate(from, {}, own);
  expect(read).not.toHaveBeenCalled();
  read.mockRestore();
  own.exec("INSERT INTO likes SELECT 9999 FROM post");
  expect(estimate("likes WHERE member_id = 9999", {}, own)).toBeCloseTo(authors.length);
});

test("statistics.json gives the same estimates without the data, and the same file for the same seed", async () => {
  const folder = mkdtempSync(join(tmpdir(), "cascades-"));
  const file = JSON.stringify(db.analyze());
  writeFileSync(join(folder, "schema.sql"), db.tables.map(createTableSql).join("\n"));
  writeFileSync(join(folder, "statistics.json"), file);
  const reopened = await openDatabase(folder).finally(() => rmSync(folder, { recursive: true }));
  for (const from of CORRELATED) expect(estimate(from, {}, reopened)).toBe(estimate(from));
  expect(JSON.stringify(reopened.analyze())).toBe(file);
  expect(JSON.stringify(build().analyze())).toBe(file);
  expect(JSON.stringify(build().analyze({ seed: 2 }))).not.toBe(file);
  expect(file.length).toBeLessThan(2e6);
});

test("values can be left out, and a damaged synopsis is refused", () => {
  const secret = databaseFrom("CREATE TABLE t (s text); INSERT INTO t VALUES ('secret'), ('secret'), (NULL)");
  expect(JSON.stringify(secret.analyze({ values: false }))).toBe(
    '{"version":1,"tables":{"t":{"rows":3,"columns":{"s":{"nullFraction":0.3333333333333333,"distinct":1}}}},"domains":{}}',
  );
  const file = secret.analyze();
  file.tables.t.synopsis.values.s.pop();
  expect(() => readStatistics(file, new Map([["t", secret.table("t")]]))).toThrow(/the synopsis of "t.s" lacks a value/);
});

test("the sketch keeps the heavy hitters and counts distinct values in bounded memory", () => {
  const counts = new KeyCounts(encode(Array.from({ length: 400_000 }, (_, row) => (row % 100 === 0 ? -1 : row))), 1);
  expect(counts.size).toBeLessThanOrEqual(2 ** 17);
  expect([counts.above(1), counts.min, counts.max]).toEqual([[{ value: -1, count: 4000 }], -1, 399_999]);
  expect(qError(counts.distinct, 396_001)).toBeLessThan(1.02);
});

test("the exact estimator counts, also after a change", () => {
  const own = build();
  const estimator = exactEstimator(own);
  for (const from of CORRELATED) expect(estimate(from, { estimator }, own)).toBe(truth(from));
  own.exec("INSERT INTO member VALUES (0, true, 13, 3)");
  expect(estimate(CORRELATED[0], { estimator }, own)).toBe(201);
});

test("injected error follows its seed and its size, and not the join order", () => {
  const noisy = (seed, from = CORRELATED[0]) =>
    estimate(from, { estimator: withInjectedError(synopsisEstimator, { factor: 10, seed }) });
  const errors = Array.from({ length: 200 }, (_, seed) => qError(noisy(seed), estimate(CORRELATED[0])));
  expect(errors.filter((error) => error < 10).length / 200).toBeCloseTo(0.68, 0.7);
  expect(noisy(3, "post JOIN likes USING (member_id)")).toBeCloseTo(noisy(3, "likes JOIN post USING (member_id)"), 3);
});

test("a what-if copy has other sizes and indexes, and neither database sees the other's changes", () => {
  const own = build();
  const sql = "SELECT * FROM post WHERE words = 150";
  const edited = own.whatIf({ scale: { post: 10, member: 2 }, indexes: [{ table: "post", columns: ["words"] }] });
  expect([own, edited].map((each) => each.optimize(sql).plan.inputs[0].op)).toEqual(["filter", "index-scan"]);
  expect(estimate("post JOIN member ON id = member_id", {}, edited) / authors.length).toBeCloseTo(10, 0);
  expect(edited.query(sql).rows).toEqual(own.query(sql).rows);
  edited.exec("INSERT INTO likes VALUES (1)");
  own.exec("INSERT INTO likes VALUES (2), (3)");
  expect([own, edited].map((each) => each.query("SELECT count(*) FROM likes").rows[0][0] - authors.length)).toEqual([2, 1]);
  expect(() => own.whatIf({ indexes: [{ table: "post", columns: ["word"] }] })).toThrow(/did you mean "words"/);
  expect(() => emptyDatabase().whatIf({ scale: { t: 2 } })).toThrow(/"t" does not exist/);
});

test("re-costing under the same settings gives about the same cost, and under exact counts the true rows", () => {
  const { database, queries } = demoWorkload();
  const estimator = exactEstimator(database);
  for (const { name, sql } of queries) {
    const { plan } = database.optimize(sql, { estimator });
    const again = database.recost(plan, { estimator });
    expect(again.cost / plan.cost, name).toBeCloseTo(1, 0.5);
    expect(database.recost(database.optimize(sql).plan, { estimator }).rows, name).toBe(
      Math.max(1, database.execute(again).rows.length),
    );
  }
  const { plan } = db.optimize(`SELECT * FROM ${CORRELATED[3]}`);
  const joins = nodesOf(plan).filter(({ inputs }) => inputs.length === 2);
  expect(db.recost(plan, { costModel: cOut }).cost).toBeCloseTo(joins[0].rows + joins[1].rows, 3);
});

test.each([
  ["just the days with sales", "year = 50", 7300],
  ["half of them", "year = 50 AND is_even", 3650],
])("a calendar's filter that keeps %s is not taken to keep sales at random", (_, predicate, rows) => {
  const calendar = databaseFrom(`CREATE TABLE calendar (day integer PRIMARY KEY, year integer, is_even boolean);
    CREATE TABLE sale (day integer REFERENCES calendar);
    INSERT INTO calendar SELECT n, n / 365, n % 2 = 0 FROM generate_series(0, 36499) n;
    INSERT INTO sale SELECT 50 * 365 + n % 365 FROM generate_series(1, 7300) n`);
  const from = `sale JOIN calendar USING (day) WHERE ${predicate}`;
  expect(qError(estimate(from, {}, calendar), rows)).toBeLessThan(1.5);
  expect(qError(estimate(from, { estimator: histogramEstimator }, calendar), rows)).toBeGreaterThan(10);
});

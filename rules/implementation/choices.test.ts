// For each algorithm, data on which cost alone picks it.
import { expect, test } from "vitest";
import { costModelWith, DEFAULT_CONSTANTS } from "../../cost/index.js";
import { formatPlan, optimize } from "../../database/index.js";
import { execute } from "../../executor/index.js";
import { databaseFrom } from "../../property-tests/sample-databases.js";
import { nodesOf } from "../../support/index.js";

const db = databaseFrom(`
  CREATE TABLE fact (id integer PRIMARY KEY, dim_id integer, k integer, note text); CREATE INDEX ON fact (dim_id);
  CREATE TABLE dim (id integer PRIMARY KEY, k integer); CREATE TABLE heap (k integer, v integer); CREATE TABLE few (k integer);`);
const ROWS = { fact: 1e7, dim: 1e4, heap: 1e6, few: 10 };
const DISTINCT = { "fact.dim_id": 1e4, "fact.k": 1e6, "heap.v": 1e3 };
const catalog = {
  statistics: (table) => ({
    rows: ROWS[table],
    column(name) {
      const distinct = DISTINCT[`${table}.${name}`] ?? ROWS[table];
      return name === "note" ? undefined : { nullFraction: 0, distinct, min: 1, max: distinct };
    },
  }),
};

test.each([
  ["SELECT * FROM heap JOIN dim USING (k)", /hash-join inner on [^\n]*k {2}\[.*heap.*dim/s],
  ["SELECT * FROM few LEFT JOIN heap USING (k)", /hash-join right /],
  ["SELECT k IN (SELECT k FROM heap) FROM few", /hash-join right-mark/],
  ["SELECT * FROM fact JOIN heap ON fact.id + 0 = heap.k", /using 8 Bloom bits a key/],
  [
    "SELECT * FROM heap a JOIN heap b USING (k)",
    /using \d+ radix bits/,
    { costModel: costModelWith({ ...DEFAULT_CONSTANTS, cacheMiss: 20 }) },
  ],
  ["SELECT * FROM heap a JOIN heap b USING (k)", /using blocks/, { memoryBytes: 3e7 }],
  ["SELECT * FROM heap a JOIN heap b USING (k)", /hash-join inner on . *\.k = .\.k {2}\[/, { memoryBytes: 3e6 }],
  ["SELECT * FROM fact a JOIN fact b ON a.id = b.dim_id", /merge-join.*index-scan.*index-scan/s, { memoryBytes: 1e6 }],
  ["SELECT * FROM heap a JOIN heap b USING (v) ORDER BY v", /^output[^\n]*\n└─ merge-join/],
  ["SELECT * FROM few JOIN fact ON few.k = fact.id", /lookup-join inner.*index-scan fact by \(id\) for id = few.k/s],
  ["SELECT * FROM fact WHERE id BETWEEN 5 AND 50", /index-scan fact by \(id\) for id >= 5 AND id <= 50/],
  ["SELECT * FROM fact WHERE id > 5", /table-scan/],
  ["SELECT id FROM fact ORDER BY id DESC LIMIT 5", /limit 5.*index-scan fact backward by \(id\) {2}\[rows=10,000,000 read=5 /s],
  ["SELECT dim_id, count(*) FROM fact GROUP BY dim_id ORDER BY dim_id LIMIT 3", /stream-aggregate[^\n]*\n *└─ index-scan/],
  [
    "SELECT * FROM heap JOIN dim ON dim.k BETWEEN heap.k AND heap.k + 1",
    /band-join inner for dim.k >= heap.k AND dim.k <= heap.k \+ 1/,
  ],
  ["SELECT * FROM dim FULL JOIN few ON dim.k + few.k = 7", /nested-loop-join full/],
  ["SELECT * FROM dim, few", /cross-join.*dim.*few/s],
  ["SELECT k FROM heap EXCEPT SELECT k FROM dim", /hash-join anti/],
  ["SELECT * FROM heap ORDER BY v LIMIT 5", /top-n 5 order by heap.v/],
  ["SELECT a.note, b.note FROM fact a JOIN fact b USING (k) ORDER BY a.id + b.id LIMIT 5", /fetch .*note[^\n]*\n *└─ top-n/],
])("%s is planned with %s", (sql, pattern, options) => {
  expect(formatPlan(optimize(db.bind(sql), catalog, options).plan)).toMatch(pattern);
});

test("a limit makes the plan that starts soonest win", () => {
  const joinOf = (sql) => nodesOf(optimize(db.bind(sql), catalog).plan).find(({ inputs }) => inputs.length === 2).op;
  const sql = "SELECT dim.k, heap.k FROM heap JOIN dim ON v = dim.id";
  expect([joinOf(sql), joinOf(`${sql} LIMIT 10`)]).toEqual(["hash-join", "lookup-join"]);
});

test("a limit stops its inputs early", () => {
  const small = databaseFrom(
    `CREATE TABLE t (k integer); INSERT INTO t VALUES ${Array.from({ length: 5000 }, (_, k) => `(${k})`)}`,
  );
  const actuals = new Map();
  execute(small.optimize("SELECT * FROM t WHERE k % 2 = 0 LIMIT 3").plan, small.data, actuals);
  expect([...actuals].find(([{ op }]) => op === "table-scan")[1].rows).toBe(2048);
});

import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { contentsOf, copyFromDuckDb, folderOf, parquetOf } from "./folder.fixture.js";
import { openDatabase } from "./index.js";

const [ONE, TWO] = ["a\n1\n", "a\n2\n"];

test("partitions give their rows columns, with a schema or without", async () => {
  const rows = "FROM (VALUES (1, 2023, 'a/b é', date '2020-01-02'), (2, 2024, NULL, date '2020-01-03')) v (id, y, k, d)";
  for (const schema of [undefined, "CREATE TABLE t (id integer, y integer, k text, d date)"]) {
    const folder = folderOf({ "schema.sql": schema });
    await copyFromDuckDb(rows, join(folder, "t"), "FORMAT parquet, PARTITION_BY (y, k, d)");
    expect(await contentsOf(folder)).toMatchObject({
      columns: { t: "id integer, y integer, k text, d date" },
      rows: {
        t: [
          [1, 2023, "a/b é", "2020-01-02"],
          [2, 2024, null, "2020-01-03"],
        ],
      },
      warnings: [],
    });
  }
});

test.each([
  ["01", "text", "01"],
  ["3000000000", "bigint", 3e9],
  ["2020-01-02%2003%3A04%3A05.000000", "timestamp", "2020-01-02 03:04:05"],
  ["100%", "text", "100%"],
])("the partition k=%s is %s", async (text, type, value) => {
  const { columns, rows } = await contentsOf({ [`t/k=${text}/p.csv`]: ONE });
  expect([columns.t, rows.t]).toEqual([`a integer, k ${type}`, [[1, value]]]);
});

test("a Parquet part needs no extension", async () => {
  const { rows, warnings } = await contentsOf({ "t/y=1/000000_0": await parquetOf("SELECT 5 AS a"), "t/y=1/notes": "x" });
  expect([rows.t, warnings]).toEqual([[[5, 1]], [expect.stringContaining("y=1/notes")]]);
});

test("CSV parts settle their types together", async () => {
  const { rows } = await contentsOf({ "t/1.csv": "a,b\n1,x\n", "t/2.csv.gz": gzipSync("b,a\ny,2.5\n"), "t/3.csv": "" });
  expect(rows.t).toEqual([
    ["1.0", "x"],
    ["2.5", "y"],
  ]);
});

test("gzip is known by its bytes", async () => {
  const both = Buffer.concat([gzipSync(ONE), gzipSync("2\n")]);
  const { rows } = await contentsOf({ "a.csv.gz": both, "b.csv.gz": ONE, "c.csv": gzipSync(TWO) });
  expect(rows).toEqual({ a: [[1], [2]], b: [[1]], c: [[2]] });
});

test.each([
  [{ "t.csv.gz": gzipSync(ONE).subarray(0, -9) }, /as gzip: unexpected end.*t.csv.gz/],
  [{ "t.csv": ONE, "t.csv.gz": gzipSync(ONE) }, /"t" has two data files/],
  [{ "t/a.csv": ONE, "t/b.parquet": "" }, /all Parquet or all CSV.*b.parquet/],
  [{ "t/a.csv": ONE, "t/y=1/b.csv": ONE }, /partitioned by y, but .*a.csv by nothing/],
  [{ "t/a.csv": ONE, "t/b.csv": "b\n1\n" }, /must share columns.*b.csv/],
  [{ "t/y=x/a.csv": ONE, "schema.sql": "CREATE TABLE t (a integer, y integer)" }, /"x" in column "y".*y=x/],
  [{ "t/a.csv": ONE, "t/b.csv": "a\n2\nx\n", "schema.sql": "CREATE TABLE t (a integer)" }, /b.csv, line 3/],
])("a bad folder is refused with the place (%#)", (files, message) => expect(contentsOf(files)).rejects.toThrow(message));

test.each(["u.json", "u.csv.zst", ".u.csv", "u/x.orc", "t/x.json", "t/.b.csv", "t/_temporary/b.csv", "t/_delta_log/0.json"])(
  "%s is not passed over in silence",
  async (name) => {
    const { rows, warnings } = await contentsOf({ "t/a.csv": ONE, [name]: TWO });
    expect([rows, warnings]).toEqual([{ t: [[1]] }, [expect.stringContaining(name.replace(/^t\//, "").split("/")[0])]]);
  },
);

test("what is plainly not data gets no warning", async () => {
  const litter = ["README.md", "LICENSE", ".DS_Store", "._t.csv", "~$t.csv", "notice/_SUCCESS", "notice/.a.csv.crc"];
  const { rows, warnings } = await contentsOf({ "notice/a.csv": ONE, ...Object.fromEntries(litter.map((name) => [name, ""])) });
  expect([rows, warnings]).toEqual([{ notice: [[1]] }, []]);
});

test("a query may lie beside the data, but other SQL is pointed out", async () => {
  const { warnings } = await contentsOf({ "t.csv": ONE, "q.sql": "-- Why\nSELECT 1", "rows.sql": "INSERT INTO t SELECT 2" });
  expect(warnings).toEqual([expect.stringMatching(/^rows.sql: skipped/)]);
});

test("a folder is one table only if its files are named as programs name parts", async () => {
  const tablesOf = async (first, second, schema) =>
    Object.values((await contentsOf({ [first]: ONE, [second]: TWO, "schema.sql": schema })).rows);
  const apart = [[[1]], [[2]]];
  expect(await tablesOf("part-00000.csv", "part-00001.csv")).toEqual([[[1], [2]]]);
  expect(await tablesOf("part-1.csv", "part-2.csv")).toEqual(apart);
  expect(await tablesOf("data_0.csv", "data_1.csv")).toEqual(apart);
  expect(await tablesOf("part-0.csv", "part-1.csv", 'CREATE TABLE "part-0" (a int); CREATE TABLE "part-1" (a int)')).toEqual(
    apart,
  );
});

test("links that lead nowhere or in a circle do not stop the load", async () => {
  const folder = folderOf({ "t/a.csv": ONE });
  symlinkSync("nowhere", join(folder, "broken"));
  symlinkSync(".", join(folder, "t/loop"));
  const { rows, warnings } = await contentsOf(folder);
  expect(rows).toEqual({ t: [[1]] });
  expect(warnings).toEqual([expect.stringMatching(/^broken: skipped/), expect.stringMatching(/^t\/loop: skipped/)]);
});

test("a file that replaces the schema's rows is pointed out", async () => {
  const { rows, warnings } = await contentsOf({ "t.csv": ONE, "schema.sql": "CREATE TABLE t (a int); INSERT INTO t VALUES (7)" });
  expect([rows.t, warnings]).toEqual([[[1]], [expect.stringContaining("take the place")]]);
});

test("a bare file name means the first table of that name that no other file has", async () => {
  const schema = "CREATE SCHEMA sales; CREATE TABLE sales.t (a int); CREATE TABLE public.t (a int)";
  const db = await openDatabase(folderOf({ "schema.sql": schema, "sales.t.csv": ONE, "t.csv": TWO }));
  expect(db.query("SELECT s.a, p.a FROM sales.t s, public.t p").rows).toEqual([[1, 2]]);
});

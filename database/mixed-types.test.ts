// A value keeps its meaning where it meets another type: in a foreign key, in a table of several parts, or under a schema.
import { expect, test } from "vitest";
import { decodeRuns } from "../storage/parquet/runs.js";
import { folderOf, parquetOf } from "./folder.fixture.js";
import { openDatabase } from "./index.js";

test("a float that is nearly a key does not meet a foreign key", async () => {
  const warnings = [];
  const folder = folderOf({
    "schema.sql": "CREATE TABLE p (k float8 PRIMARY KEY); CREATE TABLE c (k float8 NOT NULL REFERENCES p)",
    "p.csv": "k\n-1\n0\n1\n",
    "c.csv": "k\n1\n1e-20\n",
  });
  const db = await openDatabase(folder, { onWarning: (warning) => warnings.push(warning) });
  expect(db.query("SELECT c.k FROM c JOIN p ON c.k = p.k").rows).toEqual([[1]]);
  expect(warnings).toEqual([expect.stringContaining("foreign key is ignored")]);
});

test.each([
  ["numeric", "0", "float8", "'-0'"],
  ["float8", "9007199254740994", "bigint", "9007199254740994"],
  ["float8", "'NaN'", "real", "'NaN'"],
])("a key of %s %s is met by %s %s", async (keyType, key, type, value) => {
  const db = await openDatabase();
  db.exec(`CREATE TABLE p (a ${keyType}, b int, PRIMARY KEY (a, b)); CREATE TABLE c (a ${type}, b int, FOREIGN KEY (a, b) REFERENCES p);
    INSERT INTO p VALUES (${key}, 1); INSERT INTO c VALUES (${value}, 1)`);
  expect(db.query("SELECT b FROM c").rows).toEqual([[1]]);
  expect(() => db.exec(`INSERT INTO c VALUES (${value}, 2)`)).toThrow(expect.objectContaining({ code: "23503" }));
});

test("a column of NULLs takes the type that other parts or the schema give it", async () => {
  const nulls = await parquetOf("SELECT NULL::integer AS x FROM range(2)");
  const folders = [
    { "t/part-0.parquet": await parquetOf("SELECT 1::decimal(10, 0) AS x WHERE false"), "t/part-1.parquet": nulls },
    { "schema.sql": "CREATE TABLE t (x numeric)", "t.parquet": nulls },
    { "schema.sql": "CREATE TABLE t (x numeric(10, 0))", "t/part-0.parquet": nulls, "t/part-1.parquet": nulls },
  ];
  for (const files of folders) {
    const db = await openDatabase(folderOf(files));
    const [row] = db.query("SELECT coalesce(x, 5)::text, coalesce(x, 5) / 2 FROM t").rows;
    expect(row).toEqual(["5", "2.5000000000000000"]);
  }
});

test("dictionary codes may be 32 bits wide", () => {
  const codes = [0, 1, 39_999, 2 ** 31 - 1, 4, 5, 6, 7];
  const oneGroupOfEight = 3;
  const bytes = Uint8Array.of(oneGroupOfEight, ...new Uint8Array(Int32Array.from(codes).buffer));
  expect([...decodeRuns(bytes, 32, 8)]).toEqual(codes);
});

test("a synopsis is plain data, which can be sent to a worker", async () => {
  const db = await openDatabase();
  db.exec("CREATE TABLE t (a int); INSERT INTO t VALUES (7)");
  expect(structuredClone(db.catalog.statistics("t").synopsis()).values).toEqual(new Map([["a", [7]]]));
});

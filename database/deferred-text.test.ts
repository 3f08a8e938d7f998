// Parquet's texts are decoded on first use, but whatever is wrong with them shows when the folder is opened.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DeferredVector } from "../storage/deferred-vector.js";
import { contentsOf, folderOf, parquetOf } from "./folder.fixture.js";
import { openDatabase } from "./index.js";

const TEXTS = "SELECT range::integer AS id, 'text ' || range AS s FROM range(300)";
const open = (columns, bytes, onWarning) =>
  openDatabase(folderOf({ "schema.sql": `CREATE TABLE t (${columns})`, "t.parquet": bytes }), { onWarning });

test("a text is left alone until a query reads it, by when its file may be gone", async () => {
  const folder = folderOf({
    "schema.sql": "CREATE TABLE t (id int PRIMARY KEY, s varchar(8) NOT NULL)",
    "t.parquet": await parquetOf(TEXTS),
  });
  const db = await openDatabase(folder);
  rmSync(join(folder, "t.parquet"));
  expect(db.query("SELECT count(*) FROM t WHERE id % 7 = 1").rows).toEqual([[43]]);
  expect(db.data("t").stored("s").cells()).toBeInstanceOf(DeferredVector);
  db.exec("INSERT INTO t VALUES (300, 'new')");
  expect(db.query("SELECT s FROM t WHERE id >= 299 ORDER BY id").rows).toEqual([["text 299"], ["new"]]);
});

test.each([
  ["s varchar(7)", TEXTS, /too long .* row 101/],
  ["s text NOT NULL", "SELECT nullif('text ' || range, 'text 250') AS s FROM range(300)", /row 251 .* breaks NOT NULL/],
  ["s text UNIQUE", "SELECT 'text ' || range % 200 AS s FROM range(300)", /row 201 .* repeats a unique key/],
  ["n numeric(3, 1)", "SELECT (range / 2)::decimal(9, 1) AS n FROM range(300)", /100.0 overflows .* row 201/],
  ["n smallint", "SELECT -1000 * range AS n FROM range(300)", /out of range .* row 34/],
])("a value that does not fit %s is refused on opening", async (columns, query, error) => {
  await expect(open(columns, await parquetOf(query), () => {})).rejects.toThrow(error);
});

test("a length counts characters, and not bytes", async () => {
  const db = await open("s varchar(2)", await parquetOf("SELECT 'éé' AS s"));
  expect(db.query("SELECT s FROM t").rows).toEqual([["éé"]]);
});

test.each([10, 200])("bytes that are not UTF-8, among texts of %s characters, get a warning on opening", async (length) => {
  const bytes = await parquetOf(`SELECT repeat('x', ${length}) || range || 'z' AS s FROM range(300)`, "COMPRESSION uncompressed");
  const warnings = [];
  await open("s text", bytes, (message) => warnings.push(message));
  expect(warnings).toEqual([]);
  await open("s text", bytes.with(bytes.indexOf("x250z"), 0xc3), (message) => warnings.push(message));
  expect(warnings).toEqual([expect.stringMatching(/column "s" has bytes that are not UTF-8/)]);
});

test("a damaged page of texts is refused on opening", async () => {
  const bytes = await parquetOf(TEXTS, "COMPRESSION uncompressed");
  await expect(open("id int, s text", bytes.with(bytes.indexOf("text 250") - 2, 1))).rejects.toThrow(
    /cannot read the file as Parquet/,
  );
});

test.each(["V1", "V2"])(
  "row groups of Parquet %s, with NULLs, dictionaries and wide integers, arrive exactly",
  async (version) => {
    const query = `SELECT nullif(range % 5, 0)::integer AS few, range * range * range * range - 9 AS wide,
    CASE WHEN range >= 2048 THEN 'v' || range % 300 END AS s FROM range(5000)`;
    const { rows } = await contentsOf({ "t.parquet": await parquetOf(query, `ROW_GROUP_SIZE 2048, PARQUET_VERSION ${version}`) });
    expect(rows.t).toEqual(
      Array.from({ length: 5000 }, (_, n) => [n % 5 || null, n ** 2 * n ** 2 - 9, n >= 2048 ? `v${n % 300}` : null]),
    );
  },
);

test("a program may have started the Zstandard decoder itself", async () => {
  const script = `import { init, compress } from "@bokuweb/zstd-wasm"; import { openDatabase } from "cascades-lab";
    await init(); compress(new Uint8Array(9));
    const db = await openDatabase(process.argv[1]);
    await new Promise((resolve) => setTimeout(resolve, 100));
    console.log(db.query("SELECT max(s) FROM t").rows[0][0]);`;
  const folder = folderOf({ "t.parquet": await parquetOf("SELECT 'text' || range AS s FROM range(10)", "COMPRESSION zstd") });
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script, folder], { encoding: "utf8" })).toBe("text9\n");
});

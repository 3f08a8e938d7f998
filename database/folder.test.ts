import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "./index.js";

const SCHEMA = "CREATE TABLE item (id integer PRIMARY KEY, name text, price numeric(30, 2), made date)";

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "cascades-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "data"));
  for (const [name, text] of Object.entries({ "schema.sql": SCHEMA, ...files })) writeFileSync(join(folder, name), text);
  return folder;
}

async function load(files, sql = "SELECT * FROM item") {
  const warnings = [];
  const db = await openDatabase(folderWith(files), { onWarning: (message) => warnings.push(message) });
  return { db, warnings, rows: db.query(sql).rows };
}

test("CSV columns are found by name, and an empty field is NULL unless it is quoted", async () => {
  const { rows, warnings } = await load({
    "data/item.csv": '\uFEFFMade,ID,name,price\r\n2020-01-02,1,"a,""b""\nc",1.5\r\n,2,"",\r\n,3,,\r\n',
  });
  expect(rows).toEqual([
    [1, 'a,"b"\nc', "1.50", "2020-01-02"],
    [2, "", null, null],
    [3, null, null, null],
  ]);
  expect(warnings).toEqual([]);
});

test("CSV may have other separators, padding and blank rows", async () => {
  const { rows } = await load({ "data/item.csv": "id; name; price; made\n1;a,b; 2.5; \n  \n;;;\n" });
  expect(rows).toEqual([[1, "a,b", "2.50", null]]);
});

test("a header with other names loads by position, with a warning", async () => {
  const { rows, warnings } = await load({ "data/item.csv": "no,name,cost,made\n1,NA,2,\n" });
  expect(rows).toEqual([[1, "NA", "2.00", null]]);
  expect(warnings).toEqual([expect.stringMatching(/item.csv: .*id, price.*by position/)]);
});

test.each([
  ["data/item.csv", "id,name,price,made\n1,a,2,\nx,b,3,\n", /integer: "x" in column "id" \(.*item.csv, line 3\)/],
  ["data/item.csv", "id,name,price,made\n1,a\n", /item.csv, line 2/],
  ["data/item.csv", "id,name\n", /lacks price, made/],
  ["data/item.csv", "id,name,price,made\n1,a,2,\n1,b,3,\n", /row 2 for table "item" \(id = 1\) repeats a unique key/],
  ["data/item.csv", Buffer.from("id,name,price,made\n1,\xe9,2,\n", "latin1"), /not valid UTF-8.*line 2/],
  ["data/item.parquet", "not Parquet", /cannot read the file as Parquet.*item.parquet/],
  ["schema.sql", "CREATE TABLE item (\nid intger)", /did you mean "integer".*schema.sql, line 2/],
  ["statistics.json", '{"version":2,"tables":{}}', /reads version 1.*statistics.json/],
  ["statistics.json", '{"version":1,"tables":{"item":{"rows":-1}}}', /tables.item.rows/],
])("a bad %s is named, with the cause (%#)", async (name, text, message) => {
  await expect(load({ [name]: text })).rejects.toThrow(message);
});

test("a foreign key that the data breaks is not trusted", async () => {
  const files = {
    "schema.sql": `${SCHEMA}; CREATE TABLE sale (item_id integer REFERENCES item)`,
    "data/sale.csv": "item_id\n5\n",
  };
  const { rows, warnings } = await load(files, "SELECT item_id FROM sale JOIN item ON id = item_id");
  expect([rows, warnings]).toEqual([[], [expect.stringMatching(/item_id = 5.*ignored/)]]);
});

test("Parquet decimals and dates arrive exactly", async () => {
  const folder = folderWith({});
  const rows = "(1, 'é', -12345678901234567890.05::decimal(30, 2), date '1969-12-31'), (2, NULL, NULL, NULL)";
  const duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(
    `COPY (FROM (VALUES ${rows}) v (id, name, price, made)) TO '${join(folder, "data", "item.parquet")}' (COMPRESSION zstd)`,
  );
  duckdb.closeSync();
  expect((await openDatabase(folder)).query("SELECT * FROM item").rows).toEqual([
    [1, "é", "-12345678901234567890.05", "1969-12-31"],
    [2, null, null, null],
  ]);
});

test("statistics written from data give the same plan without it", async () => {
  const lines = Array.from({ length: 500 }, (_, id) => `${id},n${id % 7},${id / 4},2020-01-${10 + (id % 20)}`);
  const { db } = await load({ "data/item.csv": ["id,name,price,made", ...lines].join("\n") });
  const { db: bare } = await load({ "statistics.json": JSON.stringify(db.analyze()) });
  const sql = "SELECT * FROM item WHERE price < 30 AND name = 'n3' AND made > '2020-01-15'";
  expect(bare.explain(sql)).toBe(db.explain(sql));
  expect(bare.optimize("SELECT * FROM item").plan.rows).toBe(500);
});

import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { effort } from "../property-tests/sample-databases.js";
import { readParquet } from "../storage/index.js";
import { folderOf, parquetOf } from "./folder.fixture.js";
import { openDatabase } from "./index.js";

const SCHEMA = "CREATE TABLE item (id integer PRIMARY KEY, name text, price numeric(30, 2), made date)";

const folderWith = (files) => folderOf({ "schema.sql": SCHEMA, ...files });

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
  ["data/item.csv", "id,name,price,made\n1,a,2,\nx,b,3,\n", /column "id", "x" is not a valid integer \(.*item.csv, line 3\)/],
  ["data/item.csv", "id,name,price,made\n1,a\n", /item.csv, line 2/],
  ["data/item.csv", "id,name\n", /lacks price, made/],
  ["data/item.csv", "id,name,price,made\n1,a,2,\n1,b,3,\n", /row 2 for table "item" \(id = 1\) repeats a unique key/],
  ["data/item.csv", Buffer.from("id,name,price,made\n1,\xc3\xa9\xe9,2,\n", "latin1"), /not valid UTF-8.*line 2/],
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

const ITEMS =
  "FROM (VALUES (1, 'é', -12345678901234567890.05::decimal(30, 2), date '1969-12-31'), (2, NULL, NULL, NULL)) v (id, name, price, made)";

test.each(["zstd", "snappy", "gzip", "brotli", "lz4", "uncompressed"])(
  "Parquet under %s arrives exactly, with a schema or without",
  async (codec) => {
    const bytes = await parquetOf(ITEMS, `COMPRESSION ${codec}`);
    for (const files of [{ "data/item.parquet": bytes }, { "Item.parquet": bytes, "schema.sql": undefined }])
      expect((await load(files)).rows).toEqual([
        [1, "é", "-12345678901234567890.05", "1969-12-31"],
        [2, null, null, null],
      ]);
  },
);

test("a folder of Parquet parts is one table", async () => {
  const [first, second] = [await parquetOf("SELECT 1 AS id"), await parquetOf("SELECT 2 AS id")];
  const files = {
    "schema.sql": undefined,
    "item.parquet/a.parquet": first,
    "item.parquet/b.parquet": second,
    "item.parquet/_SUCCESS": "",
  };
  expect((await load(files)).rows).toEqual([[1], [2]]);
});

test("a nested Parquet column does not pass for a number", async () => {
  const bytes = await parquetOf("SELECT 1 AS id, 'a' AS name, {a: 1} AS price, date '2020-01-02' AS made");
  await expect(load({ "data/item.parquet": bytes })).rejects.toThrow(/has json values, but the table numeric.*column "price"/);
});

test("a damaged Parquet file is read, or refused with an error of ours", async () => {
  const bytes = await parquetOf(ITEMS, "COMPRESSION uncompressed");
  const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, byte) => {
    const outcome = await readParquet(new Uint8Array(bytes).with(at, byte).buffer, undefined, () => {}).catch((error) => error);
    expect(outcome.data ? "read" : outcome.name).toMatch(/^(read|CascadesError)$/);
  });
  await fc.assert(property, effort(300));
});

test("one file is a database too, and JSON may have comments", async () => {
  const folder = folderWith({
    "My Sales.tsv": "a\tb\n1\t2\n",
    "statistics.json": '{"version": 1, // by hand\r\n"tables": {"item": {"rows": 7},},}',
  });
  expect((await openDatabase(join(folder, "My Sales.tsv"))).query('SELECT a + b FROM "my sales"').rows).toEqual([[3]]);
  expect((await openDatabase(folder, { onWarning: () => {} })).catalog.statistics("item").rows).toBe(7);
});

test("__proto__ and constructor are ordinary names", async () => {
  const schema = "CREATE TABLE __proto__ (constructor integer, __proto__ text)";
  const sql = "SELECT constructor, __proto__ FROM __proto__ AS tostring WHERE __proto__ = 'x'";
  const { db, rows } = await load({ "schema.sql": schema, "data/__proto__.csv": "constructor,__proto__\n1,x\n2,y\n" }, sql);
  const { db: bare } = await load({ "schema.sql": schema, "statistics.json": JSON.stringify(db.analyze()) }, sql);
  expect(rows).toEqual([[1, "x"]]);
  expect(bare.explain(sql)).toBe(db.explain(sql));
  expect(() => db.query("SELECT constructor(1)")).toThrow(/does not exist/);
  expect(() => db.query("SELECT 1::constructor")).toThrow(/does not exist/);
});

test("statistics written from data give the same plan without it", async () => {
  const lines = Array.from({ length: 500 }, (_, id) => `${id},n${id % 7},${id / 4},2020-01-${10 + (id % 20)}`);
  const { db } = await load({ "data/item.csv": ["id,name,price,made", ...lines].join("\n") });
  const { db: bare } = await load({ "statistics.json": JSON.stringify(db.analyze()) });
  const sql = "SELECT * FROM item WHERE price < 30 AND name = 'n3' AND made > '2020-01-15'";
  expect(bare.explain(sql)).toBe(db.explain(sql));
  expect(bare.optimize("SELECT * FROM item").plan.rows).toBe(500);
});

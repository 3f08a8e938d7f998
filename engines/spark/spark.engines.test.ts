// Spark on one core: recursions, the rarer types, and files that we never open.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Database, openDatabase } from "../../database/index.js";
import { comparable } from "../cases.fixture.js";
import { edgeDatabase } from "../edges.fixture.js";
import { testGenerators } from "../generators.fixture.js";
import { type Engine, openEngine } from "../index.js";

/** Runs queries on Spark over one database, and compares them with the interpreter over another. */
function testQueries(open: () => Promise<[Database, Database]>, right: string[], refused: [string, RegExp][]): void {
  let [db, engine]: [Database?, Engine?] = [];
  beforeAll(async () => {
    const [given, whole] = await open();
    [db, engine] = [whole, await openEngine("spark", given, { master: "local[1]" })];
  });
  afterAll(() => engine?.close());
  test.each(right)("%s", async (sql) =>
    expect(comparable(sql, await engine.query(sql))).toEqual(comparable(sql, db.interpret(sql))),
  );
  test.each(refused)("%s is refused", (sql, reason) =>
    expect(engine.query(sql)).rejects.toMatchObject({ code: "0A000", message: expect.stringMatching(reason) }),
  );
}

describe("recursions and sets", () => void testGenerators("spark", { master: "local[1]" }));

describe("types", () =>
  testQueries(
    async () => [edgeDatabase(), edgeDatabase()],
    [
      'SELECT c.*, "C".a FROM c, "C"',
      "SELECT id, u, b, j, i, t, n, bs, u::text, b || '\\x01', i[1], i[-1], i || id, 3 = ANY (i), i = '{3,NULL,1}' FROM v ORDER BY v.u",
      "SELECT min(u), max(b), count(j), count(DISTINCT i) FROM v",
      "SELECT t, t > '12:00', t::text FROM d ORDER BY d.t",
      "SELECT mood, mood::text, mood > 'sad', greatest(size, 'M') FROM e ORDER BY e.mood",
    ],
    [
      ["SELECT d FROM d", /outside the years 1 to 9999/],
      ["SELECT a, DATE '0044-03-15 BC' FROM c", /outside the years 1 to 9999/],
      ["SELECT max(i) FROM v", /order of arrays/],
      ["SELECT extract(hour FROM t) FROM d", /extract\(text, time\)/],
    ],
  ));

describe("files", () => {
  const folder = mkdtempSync(join(tmpdir(), "cascades [x] "));
  afterAll(() => rmSync(folder, { recursive: true }));
  const open = (data: boolean) => async (): Promise<[Database, Database]> => [
    await openDatabase(folder, { data, onWarning() {} }),
    await openDatabase(folder, { onWarning() {} }),
  ];

  beforeAll(async () => {
    writeFileSync(
      join(folder, "schema.sql"),
      `CREATE TABLE fine (at timestamp, big numeric(20), small bigint, zoned timestamptz, due time, u uuid, b bytea, list integer[]);
      CREATE TABLE plain (at timestamp, old date, code char(4), price numeric(9, 1)); CREATE TABLE far (d date, n integer);
      CREATE TABLE parts (n numeric(12, 2)); CREATE TABLE hive (n integer, city text, day date, code text);
      CREATE TABLE zipped (order_id integer, u uuid, at timestamptz, old date, b bytea); CREATE TABLE tabs (a integer, b text);
      CREATE TABLE sheets (a integer, k integer)`,
    );
    for (const name of ["parts", "sheets/k=1", "sheets/k=NULL"]) mkdirSync(join(folder, name), { recursive: true });
    const duckDb = await (await DuckDBInstance.create()).connect();
    const copy = (query: string, to: string, options = "") =>
      duckDb.run(`COPY (${query}) TO '${join(folder, to)}' (FORMAT parquet${options})`);
    await copy(
      `SELECT t::timestamp_ns AS at, 18446744073709551615::ubigint AS big, 4294967295::uinteger AS small, timestamptz '2020-01-01 01:00:00+02' AS zoned,
        time '01:02:03' AS due, uuid() AS u, '\\xFF'::blob AS b, [1, NULL] AS list
      FROM unnest(['2020-01-01 00:00:00.123456789', '1969-12-31 23:59:59.9999995', '1960-01-01 00:00:00.0000025', NULL]) AS x (t)`,
      "fine.parquet",
    );
    await copy(
      "SELECT timestamp '1500-02-28 01:02:03.5' AS \"At\", date '1582-10-10' AS old, 'a  ' AS code, 1.25 AS price",
      "plain.parquet",
    );
    await copy("SELECT date 'infinity' AS d, 2.0::double AS n", "far.parquet");
    await copy("SELECT 1 AS n", "parts/part-0.parquet");
    await copy("SELECT 2.5 AS n", "parts/part-1.parquet");
    await copy(
      "SELECT * FROM (VALUES (1, 'São Paulo', date '2020-01-02', '01'), (2, 'a/b=c+%', NULL, '1'), (3, NULL, date '2020-01-02', '1')) AS x (n, city, day, code)",
      "hive",
      ", PARTITION_BY (city, day, code)",
    );
    duckDb.closeSync();
    const lines = [
      "u,Order ID,at,old,b",
      "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11,1,2020-01-01 01:00:00+02,0044-03-15 BC,\\x00ff",
      ",2,,,",
    ];
    writeFileSync(join(folder, "zipped.csv.gz"), gzipSync(lines.join("\n")));
    writeFileSync(join(folder, "tabs.tsv"), "a\tb\n1\tx,y\n");
    for (const key of ["1", "NULL"]) writeFileSync(join(folder, `sheets/k=${key}/part-0.csv`), "a\n7\n");
  });

  const RIGHT = [
    "SELECT at, big, small, zoned, b, list FROM fine",
    "SELECT *, code = 'a' FROM plain",
    "SELECT * FROM parts",
    "SELECT * FROM hive",
    "SELECT n FROM hive WHERE city = 'São Paulo' AND day > '2020-01-01'",
    "SELECT order_id, u, at, b FROM zipped",
    "SELECT * FROM sheets",
  ];

  describe("that are left unread", () =>
    testQueries(open(false), RIGHT, [
      ["SELECT due FROM fine", /column "due".*another type/],
      ["SELECT n FROM far", /column "n".*another type/],
      ["SELECT old FROM zipped", /a date as it is spelled/],
      ["SELECT * FROM tabs", /tabs\.tsv/],
    ]));

  describe("that are read here too", () =>
    testQueries(
      open(true),
      [...RIGHT, "SELECT due, u FROM fine", "SELECT n FROM far", "SELECT * FROM tabs"],
      [["SELECT d FROM far", /outside the years/]],
    ));
});

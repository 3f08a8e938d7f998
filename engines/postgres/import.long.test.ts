import { PGlite } from "@electric-sql/pglite";
import { expect, test } from "vitest";
import { optimize } from "../../database/index.js";
import { databaseFrom } from "../../property-tests/sample-databases.js";
import { readStatistics } from "../../stats/index.js";
import { importPostgres } from "../index.js";

test("a live database's schema and statistics plan its queries, with no rows copied", async () => {
  const postgres = new PGlite();
  await postgres.exec(`
    CREATE TABLE "Odd ""Name""" (id serial PRIMARY KEY, kind varchar(5) NOT NULL, doc jsonb, price numeric(6, 2), day date, UNIQUE (kind, id));
    CREATE TABLE child (parent integer REFERENCES "Odd ""Name""", n integer); CREATE INDEX ON child (n) INCLUDE (parent);
    CREATE UNIQUE INDEX ON child (parent) WHERE n < 0;
    INSERT INTO "Odd ""Name""" (kind, price, day)
      SELECT CASE WHEN i % 10 = 0 THEN 'a,"b' ELSE 'c' END, i, DATE '2020-01-01' + i FROM generate_series(1, 1000) i;
    INSERT INTO child SELECT 1 + i % 50, i FROM generate_series(1, 300) i;
    ANALYZE; CREATE TABLE fresh (x integer); SET DateStyle = German`);
  const [statements, warnings] = [[], []];
  const run = async (sql, parameters) => statements.push(sql) && (await postgres.query(sql, parameters)).rows;
  const { schemaSql, statistics } = await importPostgres(run, { warn: (message) => warnings.push(message) });
  const bare = await importPostgres(run, { values: false, warn() {} });
  await expect(importPostgres(run, { schema: "'; DROP TABLE child; --", warn() {} })).rejects.toThrow(/no tables in schema/);
  await postgres.close();

  expect(statements[0]).toContain("READ ONLY");
  expect(warnings).toEqual([expect.stringContaining('"fresh" has no statistics')]);
  expect(JSON.stringify(bare.statistics)).not.toMatch(/2020|histogram/);
  const db = databaseFrom(schemaSql);
  expect(db.table("child")).toMatchObject({
    indexes: [{ columns: ["n"], unique: false }],
    foreignKeys: [{ table: 'Odd "Name"' }],
  });
  const known = readStatistics(JSON.parse(JSON.stringify(statistics)), new Map(db.tables.map((table) => [table.name, table])));
  const rowsOf = (where) =>
    optimize(db.bind(`SELECT * FROM "Odd ""Name""" ${where}`), { statistics: (name) => known.get(name) }).plan.rows;
  expect(
    [`WHERE kind = 'a,"b'`, "WHERE day < '2020-07-19'", "JOIN child ON parent = id"].map((where) =>
      Math.round(rowsOf(where) / 10),
    ),
  ).toEqual([10, 20, 30]);
});

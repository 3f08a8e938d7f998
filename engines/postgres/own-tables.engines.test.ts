// A server's own tables, imported and then read by a role that may not see everything.
import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../../benchmarks/postgres-server.js";
import { databaseFrom } from "../../property-tests/sample-databases.js";
import { importPostgres, openEngine, withPostgres } from "../index.js";

const { connection, stop } = startServer();
afterAll(stop);
const asClerk = connection.replace("bench@", "clerk@");

beforeAll(() =>
  withPostgres(connection, async (run) => {
    await run(`CREATE SCHEMA sales; CREATE TYPE state AS ENUM ('z', 'a'); CREATE TYPE sales.state AS ENUM ('a', 'z');
      CREATE DOMAIN size AS integer CHECK (VALUE > 0);
      CREATE TABLE orders (id size, state state, doc jsonb, sizes size[], took interval);
      INSERT INTO orders VALUES (1, 'z', '{"a":1}', '{2}', '-1 day -2 hours');
      CREATE TABLE sales.orders (id integer); INSERT INTO sales.orders VALUES (7);
      CREATE TABLE acct (id integer PRIMARY KEY); CREATE TABLE invoice (acct integer NOT NULL REFERENCES acct);
      INSERT INTO acct VALUES (1), (2); INSERT INTO invoice VALUES (1), (2);
      ALTER TABLE acct ENABLE ROW LEVEL SECURITY; CREATE POLICY first ON acct USING (id = 1);
      CREATE TABLE parent (id integer PRIMARY KEY); CREATE TABLE sales.child () INHERITS (parent);
      INSERT INTO parent VALUES (1); INSERT INTO sales.child VALUES (1), (2);
      CREATE TABLE split (id integer PRIMARY KEY) PARTITION BY LIST (id); CREATE TABLE pointer (id integer NOT NULL REFERENCES split);
      CREATE TABLE one PARTITION OF split FOR VALUES IN (1); CREATE TABLE rest PARTITION OF split DEFAULT;
      INSERT INTO split VALUES (1), (2); INSERT INTO pointer VALUES (1), (2);
      CREATE TABLE word AS SELECT ('w' || i) COLLATE "en-x-icu" AS w FROM generate_series(1, 200) i;
      ANALYZE; INSERT INTO split VALUES (3); ANALYZE rest;
      CREATE ROLE clerk LOGIN; GRANT USAGE ON SCHEMA sales TO clerk; GRANT SELECT ON ALL TABLES IN SCHEMA public, sales TO clerk;
      ALTER ROLE clerk SET search_path = sales, public; ALTER ROLE clerk SET IntervalStyle = sql_standard`);
  }),
);

test("an import keeps schemas and types, and only the keys that hold", async () => {
  const warnings: string[] = [];
  const { schemaSql, statistics } = await withPostgres(asClerk, (run) =>
    importPostgres(run, { warn: (message) => warnings.push(message) }),
  );
  expect(warnings).toEqual(
    [/inherit from "parent"/, /row security may hide/, /"acct" \(id\) are hidden/, /"word" \(w\) are in the order/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
  expect([statistics.tables.parent.rows, statistics.tables.split.rows]).toEqual([3, 3]);
  const engine = await openEngine("postgres", databaseFrom(schemaSql), { connection: asClerk, onNotice: expect.unreachable });
  const answers = {
    "SELECT * FROM orders": [[7]],
    "SELECT * FROM public.orders WHERE state < 'a' AND sizes = '{2}'": [[1, "z", '{"a": 1}', "{2}", "-1 days -02:00:00"]],
    "SELECT count(*) FROM invoice JOIN acct ON id = acct": [[1]],
    "SELECT count(*) FROM (SELECT DISTINCT id FROM parent) s": [[2]],
    "SELECT count(*) FROM ONLY parent": [[1]],
    "SELECT count(*) FROM pointer JOIN one USING (id)": [[1]],
  };
  for (const [sql, rows] of Object.entries(answers)) expect((await engine.query(sql)).rows, sql).toEqual(rows);
  await engine.close();
});

test("a schema that the server's tables break gets a warning", async () => {
  const db = databaseFrom(`CREATE TABLE orders (id integer); CREATE TABLE acct (id integer PRIMARY KEY);
    CREATE TABLE invoice (acct integer REFERENCES acct); CREATE TABLE parent (id integer PRIMARY KEY)`);
  const notices: string[] = [];
  await (await openEngine("postgres", db, { connection: asClerk, onNotice: (message) => notices.push(message) })).close();
  expect(notices).toEqual([/finds sales.orders/, /row security/, /inherit/].map((pattern) => expect.stringMatching(pattern)));
});

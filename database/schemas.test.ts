import { describe, expect, test } from "vitest";
import { planToJson } from "../index.js";
import { emptyDatabase } from "./index.js";

function load(sql: string, warnings?: string[]) {
  const db = emptyDatabase();
  db.exec(sql, warnings && { onSkip: (message) => warnings.push(message) });
  const rows = (query: string) => db.query(query).rows.map((row) => row.map(String).join(" "));
  return { db, rows };
}

describe("names", () => {
  const TWO = `CREATE SCHEMA a; CREATE TABLE a.t (v integer); CREATE TABLE t (v integer); CREATE TABLE a.lone (v integer);
    INSERT INTO a.t VALUES (1), (2); INSERT INTO public.t VALUES (2), (3)`;

  test("a bare name follows the search path, and a view keeps what it found", () => {
    const { db, rows } = load(TWO);
    expect(rows("SELECT sum(v) FROM t")).toEqual(["5"]);
    expect(rows("SELECT count(*) FROM lone")).toEqual(["0"]);
    db.exec("SET search_path = a, public; CREATE VIEW w AS SELECT sum(v) FROM t; RESET search_path");
    expect(rows("SELECT * FROM a.w")).toEqual(["3"]);
    db.exec("CREATE TABLE b.lone (v integer)");
    expect(() => rows("SELECT * FROM lone")).toThrow("write one of a.lone, b.lone");
  });

  test("a column's schema tells namesakes apart", () => {
    const { rows } = load(TWO);
    expect(rows("SELECT * FROM t WHERE EXISTS (SELECT FROM a.t WHERE a.t.v = public.t.v)")).toEqual(["2"]);
    expect(rows("SELECT a.t.* FROM a.t, t WHERE a.t.v + 2 = public.t.v")).toEqual(["1"]);
    expect(() => rows("SELECT t.v FROM a.t, t")).toThrow("ambiguous");
    expect(() => rows("SELECT a.t.v FROM t")).toThrow('no table named "a.t"');
    expect(() => rows("SELECT a.lower('A')")).toThrow("the function a.lower is not supported");
  });

  test("a saved plan keeps its table when a namesake is added", () => {
    const { db } = load("CREATE TABLE a.t (v integer); INSERT INTO a.t VALUES (1)");
    const saved = planToJson(db.optimize("SELECT v FROM t").plan);
    db.exec("CREATE TABLE t (v integer)");
    expect(db.execute(db.loadPlan(saved)).rows).toEqual([[1]]);
  });

  test("DROP SCHEMA needs CASCADE to take its tables", () => {
    const { db } = load(TWO);
    expect(() => db.exec("DROP SCHEMA a")).toThrow("depends on it");
    db.exec("DROP SCHEMA a CASCADE");
    expect(db.tables.map(({ name }) => name)).toEqual(["t"]);
    expect(db.query("SELECT sum(v) FROM t").rows).toEqual([[5]]);
  });
});

describe("types", () => {
  test("an enum sorts by its labels' places, and a domain brings its default and checks", () => {
    const { db, rows } =
      load(`CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN size AS integer DEFAULT 4 CHECK (VALUE > 0);
      CREATE TABLE t (m mood, s size); INSERT INTO t (m) VALUES ('glad'::public.mood), ('sad')`);
    expect(rows("SELECT * FROM t ORDER BY m")).toEqual(["sad 4", "glad 4"]);
    expect(() => db.exec("INSERT INTO t VALUES ('sad', 0)")).toThrow("breaks CHECK");
  });

  test("a table with an opaque column can be grouped by its primary key", () => {
    const { rows } = load("CREATE TABLE t (id integer PRIMARY KEY, doc jsonb); INSERT INTO t VALUES (1, '{}')");
    expect(rows("SELECT t.*, count(*) FROM t GROUP BY id")).toEqual(["1 {} 1"]);
    expect(() => rows("SELECT doc FROM t GROUP BY doc")).toThrow("on the type jsonb");
  });

  test("CREATE TABLE AS keeps sizes where PostgreSQL does", () => {
    const { rows } = load(`CREATE TABLE s (n numeric(5, 2));
      CREATE TABLE t AS SELECT n, n + 1 AS plus, nullif(n, 0), 1::numeric(3, 1) FROM s; INSERT INTO t VALUES (1.239, 1.239, 1.239, 1.239)`);
    expect(rows("SELECT * FROM t")).toEqual(["1.24 1.239 1.24 1.2"]);
  });
});

describe("parents", () => {
  test("a parent has its children's rows, which its key does not bind, and ONLY leaves them out", () => {
    const { db, rows } = load(`CREATE TABLE p (a integer PRIMARY KEY); CREATE TABLE c (x integer) INHERITS (p);
      INSERT INTO p VALUES (1); INSERT INTO c VALUES (1, 0), (2, 0)`);
    expect(rows("SELECT count(*) FROM (SELECT DISTINCT a FROM p) s")).toEqual(["2"]);
    expect(rows("SELECT count(*) FROM ONLY p x JOIN p y USING (a)")).toEqual(["2"]);
    const { plan } = db.optimize("SELECT * FROM ONLY p");
    expect([plan.rows, db.execute(db.loadPlan(planToJson(plan))).rows]).toEqual([1, [[1]]]);
  });

  test("rows find their partitions", () => {
    const { db, rows } = load(`CREATE TABLE r (a integer) PARTITION BY RANGE (a);
      CREATE TABLE low PARTITION OF r FOR VALUES FROM (MINVALUE) TO (5); CREATE TABLE rest PARTITION OF r DEFAULT;
      INSERT INTO r VALUES (4), (5), (NULL), (1)`);
    expect(["low", "rest", "r", "ONLY r"].flatMap((name) => rows(`SELECT count(*) FROM ${name}`))).toEqual(["2", "2", "4", "0"]);
    expect(() => db.exec("INSERT INTO low VALUES (5)")).toThrow("outside the partition");
  });

  test("a row with no known partition is read through the parent alone", () => {
    const { rows } = load(`CREATE TABLE h (a integer) PARTITION BY HASH (a);
      CREATE TABLE h0 PARTITION OF h FOR VALUES WITH (MODULUS 1, REMAINDER 0); INSERT INTO h VALUES (1)`);
    expect(rows("SELECT * FROM h")).toEqual(["1"]);
    expect(() => rows("SELECT * FROM h0")).toThrow('reading the partition "h0"');
  });
});

test("a dump loads whole, and tells what it leaves out", () => {
  const warnings: string[] = [];
  const { rows } = load(
    String.raw`ALTER TABLE ONLY public.t DROP CONSTRAINT t_pkey; DROP TABLE public.t;
SELECT pg_catalog.lo_unlink(oid) FROM pg_catalog.pg_largeobject_metadata;
SET TIME ZONE 'Asia/Tokyo';
CREATE TYPE public.pair AS (a integer, b text); CREATE TABLE public.typed OF public.pair;
CREATE TABLE public.t (n integer, s text COLLATE "en_US" CHECK (s < 'u'), twice integer GENERATED ALWAYS AS (n * 2) STORED,
  words tsvector GENERATED ALWAYS AS (to_tsvector('english', s)) STORED, w text CHECK (w < 'B'));
COPY public.t (n, s, w) FROM stdin;
1	a\tb\\	a
\N	\N	\N
\.
INSERT INTO public.typed VALUES (1, 'x') ON CONFLICT DO NOTHING;`,
    warnings,
  );
  expect(rows("SELECT n, s, twice FROM t ORDER BY n")).toEqual(["1 a\tb\\ 2", "null null null"]);
  expect(rows("SELECT * FROM typed")).toEqual(["1 x"]);
  expect(() => rows("SELECT words FROM t")).toThrow("a generated column that cannot be computed");
  expect(warnings).toEqual(
    [/system catalog/, /timezone/, /t.words/, /en_US/, /under collation C/].map((pattern) => expect.stringMatching(pattern)),
  );
});

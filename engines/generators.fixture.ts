// Recursions and set-returning calls, for every engine.
import { afterAll, beforeAll, expect, test } from "vitest";
import { emptyDatabase } from "../database/index.js";
import { comparable } from "./cases.fixture.js";
import { type Engine, openEngine } from "./index.js";

export function roadDatabase() {
  const db = emptyDatabase();
  db.exec(`
    CREATE TABLE road (src integer, dst integer, km numeric(4, 1), name varchar(3), tolls integer[]);
    INSERT INTO road VALUES (1, 2, 1.5, 'a', '{3,NULL}'), (2, 3, 2, 'b#', '{}'), (3, 1, 4, 'B', NULL), (3, 4, 1, '"{ ', '{2}'),
      (5, 6, 9, NULL, '{1,1}'), (6, NULL, 999.9, '', '{4}');`);
  return db;
}

const from = (anchor: string, rest: string, reader = "SELECT * FROM s"): string =>
  `WITH RECURSIVE s AS (${anchor} ${rest}) ${reader}`;
export const counting = (reader: string): string => from("SELECT 1 AS n", "UNION ALL SELECT n + 1 FROM s", reader);

const EVERYWHERE = [
  from(
    "SELECT dst AS at, ARRAY[src] AS path, km, name FROM road WHERE src = 1",
    "UNION ALL SELECT dst, path || src, s.km * 1000 + 0.125, s.name || upper(r.name) FROM s JOIN road r ON src = at AND src <> ALL (path)",
  ),
  from("SELECT 3 AS n", "UNION ALL SELECT g FROM s, generate_series(1, n - 1) g", "SELECT * FROM s x JOIN s y USING (n)"),
  counting("SELECT * FROM s LIMIT 3"),
  "SELECT src, toll, n FROM road LEFT JOIN unnest(tolls) WITH ORDINALITY u (toll, n) ON true",
  "SELECT unnest(tolls), generate_series(3, src, -1), generate_subscripts(tolls, 1), unnest(ARRAY[km, 0.25]) FROM road",
  "SELECT count(*) FROM (SELECT unnest(tolls) FROM road) u, generate_series(1, 3)",
  "SELECT string_agg(name, '#' ORDER BY km), string_agg(DISTINCT name, ''), array_agg(dst ORDER BY dst) FROM road",
];

const BEYOND_SPARK = [
  from("SELECT src AS origin, dst AS at FROM road", "UNION SELECT origin, dst FROM s JOIN road ON src = at"),
  from("SELECT 1 AS n", "UNION (WITH w AS (SELECT * FROM s) SELECT x.n + y.n FROM w x, w y WHERE x.n < 9)"),
  from("SELECT 1 AS n", "UNION SELECT (SELECT count(*)::integer FROM road WHERE src <= n + 1) FROM s"),
  from(
    "SELECT 1 AS n",
    "UNION ALL (WITH RECURSIVE b (k) AS (SELECT n FROM s UNION ALL SELECT k + 1 FROM b WHERE k % 3 > 0) SELECT max(k) + 1 FROM b HAVING max(k) < 9)",
  ),
  `SELECT src, (${from("SELECT r.dst AS n", "UNION SELECT dst FROM s JOIN road ON src = n", "SELECT count(*) FROM s")}) FROM road r`,
  `SELECT src, n FROM road r LEFT JOIN LATERAL (${from("SELECT max(src) AS n FROM road WHERE src < r.src", "UNION SELECT coalesce(n, 0) / 2 FROM s")}) x ON true`,
  counting("SELECT * FROM s WHERE n < 5 LIMIT 3 OFFSET 1"),
  "SELECT * FROM generate_series(1, 1e15::bigint) WITH ORDINALITY LIMIT 2",
  "SELECT generate_series(km, 4.25, 0.75), generate_series(timestamp '2020-01-31', '2020-04-01', interval '1 month') FROM road",
  "SELECT src, g FROM road LEFT JOIN generate_series(1, src) g ON km < 3 AND g <> ALL (tolls)",
  "SELECT src, (SELECT sum(g) FROM generate_series(0.5, km) g WHERE src < ANY (ARRAY[g])) FROM road",
  "SELECT array_agg(name ORDER BY km), array_agg(dst ORDER BY km DESC) FROM road",
];

export function testGenerators(name, options = {}) {
  const db = roadDatabase();
  let engine: Engine;
  beforeAll(async () => {
    engine = await openEngine(name, db, options);
  });
  afterAll(() => engine?.close());

  test.each([...EVERYWHERE, ...(name === "spark" ? [] : BEYOND_SPARK)])("%s gives the executor's rows", async (sql) => {
    expect(comparable(sql, await engine.query(sql))).toEqual(comparable(sql, db.query(sql)));
  });

  test("a step of zero is an error", () =>
    expect(engine.query("SELECT generate_series(1, 3, src - 1) FROM road")).rejects.toThrow(/step size/));

  test("a recursion that nothing ends is refused", () =>
    expect(engine.query(counting("SELECT * FROM s ORDER BY n LIMIT 1"))).rejects.toThrow(/it is endless/));
  return (sql: string) => engine.query(sql);
}

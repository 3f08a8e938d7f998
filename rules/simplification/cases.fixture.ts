// For each rule of this folder, a query on which it fires, then near misses on which it must not.

export const SCHEMA = `
  CREATE TABLE r (a integer, b integer);
  CREATE TABLE s (c integer NOT NULL, d integer UNIQUE, n numeric);
  CREATE TABLE parent (id integer PRIMARY KEY, v integer, day date);
  CREATE TABLE child (parent_id integer REFERENCES parent, w integer NOT NULL, big bigint);
  CREATE TABLE pair (x integer, y integer, z integer, PRIMARY KEY (x, y));`;

/** `(0, 0), (0, 1), …` */
export const rowList = (length: number): string => Array.from({ length }, (_, at) => `(${at >> 1}, ${at % 3})`).join(", ");

const SUMS = "(SELECT a, b, sum(b) AS total, count(*) AS n FROM r GROUP BY a, b) g";

export const SIMPLIFICATION_CASES = {
  RecognizeNullSafeEquality: [
    "SELECT * FROM r JOIN s ON a = d OR a IS NULL AND d IS NULL",
    "SELECT * FROM r JOIN s ON a = d OR a IS NULL OR d IS NULL",
    "SELECT * FROM r JOIN s ON NOT (a = d OR a IS NULL AND d IS NULL)",
    "SELECT a = b OR a IS NULL AND b IS NULL FROM r",
  ],
  SimplifyCaseInPredicate: [
    "SELECT * FROM r WHERE CASE WHEN a = 2 THEN 2 WHEN b = 1 THEN 1 END = 1",
    "SELECT * FROM r WHERE CASE WHEN b <> 0 THEN 2 / b END = 1",
    "SELECT * FROM r WHERE CASE WHEN b < 2 THEN b * 2000000000 END > 1",
  ],
  UnwrapCastInComparison: [
    "SELECT * FROM parent WHERE day < DATE '2020-01-01' + interval '36 hours'",
    "SELECT * FROM child WHERE big = 9007199254740992::float8",
    "SELECT * FROM s WHERE n::integer = 1",
  ],
  CollectInList: ["SELECT * FROM r WHERE b = 1 OR a = 5 OR 2 = b", "SELECT * FROM r WHERE b = 1 OR b = a OR b <> 2"],
  FoldValues: [
    "SELECT x + 1 FROM (VALUES (1), (2), (NULL)) v (x) WHERE x > 1",
    "SELECT 1 / x FROM (VALUES (0), (1)) v (x) JOIN r ON a = x + 9",
  ],
  RemoveLimitOfNoRows: ["SELECT * FROM r ORDER BY a LIMIT 0", "SELECT * FROM r OFFSET 9"],
  PropagateConstants: [
    "SELECT * FROM r WHERE a = 1 AND b < a + 1",
    "SELECT * FROM s WHERE n = 1 AND n::text = '1.00'",
    "SELECT * FROM r WHERE a = 0 AND b < 1 / a",
    "SELECT * FROM r WHERE a = 2147483647 AND b < a + 1",
  ],
  LookUpLongRowList: [
    `SELECT * FROM r WHERE (a, b) NOT IN (${rowList(20)})`,
    `SELECT * FROM r WHERE (a, b) IN (${rowList(20).replaceAll(", 0)", ", 7)")}) AND 2 / b = 1`,
  ],
  LookUpRowList: ["SELECT * FROM pair WHERE (x, y) IN ((1, 1), (2, 2))", "SELECT * FROM pair WHERE (x, y) IN ((1, 1), (2, z))"],
  RemoveAggregateOfSingleRows: [
    "SELECT id, count(v), sum(v), avg(v), max(v) FILTER (WHERE id > 1) FROM parent GROUP BY id",
    "SELECT d, count(*) FROM s GROUP BY d",
    "SELECT count(*) FROM parent WHERE id = 9",
  ],
  RemoveAggregateOfGroupingColumn: ["SELECT count(DISTINCT a), sum(b) FROM r GROUP BY a", "SELECT sum(a) FROM r GROUP BY a"],
  RemoveDistinctInAggregate: ["SELECT count(DISTINCT d) FROM s", "SELECT count(DISTINCT id) FROM parent, r"],
  ComputeGroupingColumnLate: [
    "SELECT count(*) FROM r GROUP BY a, a + 1",
    "SELECT count(*) FROM s GROUP BY n, n::text",
    "SELECT count(*) FROM (SELECT 1 AS k FROM r WHERE a = 9) x GROUP BY k",
  ],
  MergeAggregates: [
    `SELECT a, sum(total), sum(n), max(b) FROM ${SUMS} GROUP BY a`,
    `SELECT max(total) FROM ${SUMS} GROUP BY a`,
    `SELECT sum(n) FROM ${SUMS} WHERE a = 9`,
  ],
  IgnoreDuplicates: [
    "SELECT DISTINCT a FROM r LEFT JOIN s ON a = c",
    "SELECT count(a) FROM r LEFT JOIN s ON a = c",
    "SELECT DISTINCT a FROM r FULL JOIN s ON a = c",
  ],
  InlineConstantRow: ["SELECT * FROM r, (SELECT 1 AS k) p WHERE a = k", "SELECT * FROM r LEFT JOIN (SELECT 1 AS k) p ON a = k"],
  RemoveSelfJoin: [
    "SELECT * FROM pair p JOIN pair q USING (x, y) WHERE p.z > 0 AND q.z < 5",
    "SELECT * FROM pair p JOIN pair q USING (x)",
    "SELECT * FROM pair p JOIN pair q ON p.x = q.y AND p.y = q.x",
    "SELECT * FROM s p JOIN s q ON p.d IS NOT DISTINCT FROM q.d",
    "SELECT p.d IN (SELECT q.d FROM s q) FROM s p",
  ],
  ReadKeyFromForeignKey: [
    "SELECT id, w FROM child JOIN parent ON parent_id = id",
    "SELECT id, v FROM child JOIN parent ON parent_id = id",
  ],
  ComputeGroupingColumnEarly: [
    "SELECT count(*) FROM s LEFT JOIN r ON a = c GROUP BY b + 1",
    "SELECT count(*) FROM s LEFT JOIN r ON a = c GROUP BY coalesce(b, 1)",
  ],
};

// Every physical plan of small queries, with and without a memory budget, against the interpreter.
import fc from "fast-check";
import { expect, test } from "vitest";
import { bagOf, databaseFrom, effort } from "../property-tests/sample-databases.js";
import { defaultRules, withoutRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { execute, toQueryResult } from "./index.js";

const TINY = 300;
const cell = fc.oneof({ arbitrary: fc.integer({ min: 0, max: 7 }), weight: 5 }, fc.constant("NULL"), fc.constant(1));
const rows = fc.array(fc.tuple(cell, cell), { maxLength: 30, size: "max" });
const databases = fc.tuple(rows, rows).map((tables) =>
  databaseFrom(`
    CREATE TABLE r (a integer, b integer, n numeric, t text); CREATE INDEX ON r (a);
    CREATE TABLE s (c integer, d integer, n numeric, t text) WITH (sharded_by = c); CREATE INDEX ON s (c, d);
    ${tables.map((table, at) => table.map(([x, y]) => `INSERT INTO ${"rs"[at]} VALUES (${x}, ${y}, ${y} * 0.5, 'v' || ${x});`).join("")).join("")}`),
);
const rules = withoutRules(defaultRules, "ConvertSemiJoinToInner", "LimitUncorrelatedExistence");

/** Runs some of a query's plans, and notes each operator that took part, and whether it spilled. */
function checkPlans(db, sql, options, seen, isOrdered = false) {
  const outcomeOf = (run) => {
    try {
      return isOrdered ? run().rows : bagOf(run());
    } catch (error) {
      return error.code === "21000" ? error.code : expect.fail(error.stack);
    }
  };
  const expected = outcomeOf(() => db.interpret(sql));
  const byOperators = new Map();
  const plans = db.optimize(sql, { rules, ...options }).memo.plans();
  for (const plan of plans.count < 60 ? plans : Array.from({ length: 60 }, (_, seed) => plans.sample(seed)))
    byOperators.set(
      nodesOf(plan)
        .map(({ op, kind, inBlocks, alias }) => [op, kind, inBlocks, alias])
        .join(),
      plan,
    );
  for (const plan of [...byOperators.values()].slice(0, 25)) {
    const actuals = new Map();
    expect(
      outcomeOf(() => toQueryResult(execute(plan, db.data, actuals))),
      `${sql} by ${nodesOf(plan).map(({ op }) => op)}`,
    ).toEqual(expected);
    for (const [{ op, kind, inBlocks, keys, placement, inputs }, { counters }] of actuals) {
      const name = [
        inBlocks ? "block-hash-join" : op,
        kind,
        keys?.some((key) => key.nullMatches === "everything") && "NULL-aware",
      ]
        .filter(Boolean)
        .join(" ");
      seen.add(name);
      if (placement) seen.add(`${kind ?? op} ${inputs.map((input) => (input.placement === "everywhere" ? "copied" : "spread"))}`);
      if (counters["spilled-rows"]) seen.add(`${name} spilled`);
    }
  }
}

const JOINS = [
  (on) => `SELECT * FROM r JOIN s ON ${on}`,
  (on) => `SELECT * FROM r LEFT JOIN s ON ${on}`,
  (on) => `SELECT * FROM r FULL JOIN s ON ${on}`,
  (on) => `SELECT * FROM r WHERE EXISTS (SELECT FROM s WHERE ${on})`,
  (on) => `SELECT * FROM r WHERE NOT EXISTS (SELECT FROM s WHERE ${on})`,
  (on) => `SELECT * FROM r WHERE b NOT IN (SELECT d FROM s WHERE ${on})`,
  (on) => `SELECT a, b IN (SELECT d FROM s WHERE ${on}) FROM r`,
  (on) => `SELECT a, EXISTS (SELECT FROM s WHERE ${on}) FROM r`,
  (on) => `SELECT a, (SELECT t FROM s WHERE ${on}) FROM r`,
];
const CONDITIONS = [
  "a = c",
  "a = c AND b < d",
  "a = c AND b = d AND d <> 3",
  "a + 1 = c",
  "a IS NOT DISTINCT FROM c",
  "r.n = s.n AND r.t = s.t",
  "c > a AND c <= a + 2",
  "a <= c AND b <> d",
  "a = c OR b = d",
  "true",
];
const ONE_SIDED = ["inner", "left", "semi", "anti", "mark", "single"];
const ALL_KINDS = [...ONE_SIDED, "full", "right", "right-semi", "right-anti", "right-mark", "right-single"];
const NULL_AWARE = ["anti", "right-anti", "mark", "right-mark"].map((kind) => `${kind} NULL-aware`);
const each = (op, kinds) => kinds.map((kind) => `${op} ${kind}`);
const IN_MEMORY = [
  ...each("hash-join", [...ALL_KINDS, ...NULL_AWARE]),
  ...["merge-join", "band-join", "nested-loop-join"].flatMap((op) => each(op, ALL_KINDS)),
  ...each("cross-join", ["inner", "left", "full", "semi", "anti"]),
];

test.each([
  ["in memory", {}, [...IN_MEMORY, ...each("lookup-join", ONE_SIDED)]],
  [
    "radix partitioned and prefiltered",
    { radix: true, radixBits: 2, bloom: true, bloomBitsPerKey: 2 },
    each("hash-join", ALL_KINDS),
  ],
  [
    "distributed",
    { workers: 3 },
    [
      ...ALL_KINDS.map((kind) => `${kind} spread,spread`),
      ...ONE_SIDED.map((kind) => `${kind} spread,copied`),
      ...ALL_KINDS.filter((kind) => /right|inner/.test(kind)).map((kind) => `${kind} copied,spread`),
    ],
  ],
  ["spilling", { memoryBytes: TINY }, [...IN_MEMORY, ...each("block-hash-join", ALL_KINDS)].map((name) => `${name} spilled`)],
])("every algorithm gives the interpreter's rows for every join kind: %s", (_, options, wanted) => {
  const seen = new Set();
  const property = fc.property(databases, (db) => {
    for (const join of JOINS) for (const on of CONDITIONS) checkPlans(db, join(on), options, seen);
  });
  fc.assert(property, effort(3));
  // It takes all three databases to meet every variant.
  if (effort(3).numRuns >= 3) expect(wanted.filter((name) => !seen.has(name))).toEqual([]);
});

const ORDERED = [
  "SELECT a FROM r LEFT JOIN s ON a = c AND b < d ORDER BY a",
  "SELECT c FROM r JOIN s ON a = c ORDER BY c",
  "SELECT a FROM r WHERE NOT EXISTS (SELECT FROM s WHERE a = c) ORDER BY a DESC",
  "SELECT * FROM r ORDER BY t DESC NULLS LAST, n, a",
  "SELECT * FROM r ORDER BY b, a LIMIT 3 OFFSET 2",
  "SELECT a, b FROM r ORDER BY a DESC, b LIMIT 20",
  "SELECT d FROM s WHERE c = 1 AND d >= 1 AND d < 6 ORDER BY d DESC",
  "SELECT a, count(*), sum(n), avg(b), min(t), count(b) FILTER (WHERE b > 2) FROM r GROUP BY a ORDER BY a",
  "SELECT t, b, count(DISTINCT a), sum(DISTINCT n), max(a) FROM r GROUP BY t, b ORDER BY b DESC, t",
  "SELECT a, b, sum(n) OVER (PARTITION BY a ORDER BY b), rank() OVER (ORDER BY a), count(*) OVER () FROM r ORDER BY a, b",
  "SELECT a, b FROM r EXCEPT ALL SELECT c, d FROM s ORDER BY 1, 2",
  "SELECT a FROM r INTERSECT ALL SELECT c FROM s ORDER BY 1",
  "SELECT a, (SELECT count(*) FROM s WHERE c < a) FROM r ORDER BY 1",
];

test.each([
  [{}, ["stream-aggregate", "top-n", "index-scan", "lookup-join left", "merge-join left", "merge-join inner"]],
  [{ workers: 3 }, ["gather", "top-n spread", "hash-aggregate spread", "window spread", "sort spread"]],
  [{ memoryBytes: TINY }, ["sort", "top-n", "hash-aggregate", "window", "domain-join inner"].map((op) => `${op} spilled`)],
])("ordered results are the interpreter's, with %j", (options, wanted) => {
  const seen = new Set();
  const property = fc.property(databases, (db) => {
    for (const sql of ORDERED) checkPlans(db, sql, options, seen, true);
  });
  fc.assert(property, effort(4));
  expect(wanted.filter((name) => !seen.has(name))).toEqual([]);
});

test("a sum stays exact past 2^53, and across scales", () => {
  const db = databaseFrom(
    "CREATE TABLE t (n numeric); INSERT INTO t VALUES (90071992547409.91), (90071992547409.91), (0.001), (0.01)",
  );
  expect(db.query("SELECT sum(n) FROM t").rows).toEqual([["180143985094819.831"]]);
});

test("an index sees the rows that were added after its first use", () => {
  const db = databaseFrom(
    `CREATE TABLE t (k integer PRIMARY KEY); INSERT INTO t VALUES ${Array.from({ length: 99 }, (_, k) => `(${k})`)}`,
  );
  const { plan } = db.optimize("SELECT k FROM t WHERE k > 97");
  expect([plan.inputs[0].op, db.execute(plan).rows]).toEqual(["index-scan", [[98]]]);
  db.exec("INSERT INTO t VALUES (100)");
  expect(db.execute(plan).rows).toEqual([[98], [100]]);
});

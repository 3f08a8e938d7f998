import { expect, test } from "vitest";
import { bagOf, databaseFrom } from "../property-tests/sample-databases.js";
import { textbookRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";

const db = databaseFrom(
  `CREATE TABLE t (id integer PRIMARY KEY, k integer); INSERT INTO t VALUES (1, 2), (2, 3), (3, 1), (4, NULL)`,
);
const CHAIN = "SELECT * FROM t a JOIN t b ON a.k = b.id JOIN t c ON b.k = c.id JOIN t d ON c.k = d.id";
const shapeOf = ({ inputs, alias }) => alias ?? (inputs.length === 1 ? shapeOf(inputs[0]) : `(${inputs.map(shapeOf).join(" ")})`);

test.each([
  ["Leading(d c b a)", "(((d c) b) a)"],
  ["leading((B, A) (c d))", "((b a) (c d))"],
  ["Leading(a d b c)", "(((a d) b) c)"],
  ['Leading("c" (b a))', "(c (b a))"],
])("%s gives the order %s", (hints, shape) => {
  const { plan } = db.optimize(`/*+ ${hints} */ ${CHAIN}`);
  expect(shapeOf(plan)).toContain(shape);
  expect(bagOf(db.execute(plan))).toEqual(bagOf(db.interpret(CHAIN)));
});

test.each([
  ["HashJoin", "hash-join"],
  ["MergeJoin", "merge-join"],
  ["NestLoop", "nested-loop-join"],
  ["LookupJoin", "lookup-join"],
])("%s picks the algorithm, under any join rules", (name, op) => {
  for (const rules of [undefined, textbookRules]) {
    const { plan } = db.optimize(CHAIN, { hints: `${name}(b c) Leading(b c)`, rules });
    expect(nodesOf(plan).find((node) => node.inputs.length === 2 && shapeOf(node) === "(b c)").op).toBe(op);
  }
});

test("hints reach outer joins, subqueries and joins that are too large to search in full", () => {
  expect(shapeOf(db.optimize("SELECT * FROM t a LEFT JOIN t b ON a.k = b.k", { hints: "Leading(b a)" }).plan)).toBe("(b a)");
  expect(shapeOf(db.optimize("SELECT * FROM t a WHERE k NOT IN (SELECT k FROM t b)", { hints: "Leading(b a)" }).plan)).toBe(
    "(b a)",
  );
  const star = `SELECT * FROM t t0 ${Array.from({ length: 40 }, (_, i) => `JOIN t t${i + 1} ON t0.k = t${i + 1}.k`).join(" ")}`;
  expect(shapeOf(db.optimize(star, { hints: "Leading(t31 t7 t20)" }).plan)).toContain("((t31 t7) t20)");
});

test("explain shows what the hints cost, and the option overrides the comment", () => {
  expect(db.explain(`/*+ NestLoop(a b) */ ${CHAIN}`)).toMatch(
    /With NestLoop\(a b\): cost=[\d.]+ \(1\.\d+ times\)\. Without hints: cost=/,
  );
  expect(db.explain(`/*+ NestLoop(a b) */ ${CHAIN}`, { hints: "" })).toBe(db.explain(CHAIN));
  expect(db.query("SELECT '/*+ NestLoop(a b) */'").rows).toEqual([["/*+ NestLoop(a b) */"]]);
});

test.each([
  ["HashJoin(a e)", CHAIN, /HashJoin\(a e\) cannot be met: no table has the alias "e"/],
  ["HashJoin(a b) HashJoin(b c)", CHAIN, /HashJoin\(b c\) cannot be met: it conflicts with HashJoin\(a b\)/],
  ["MergeJoin(a d)", CHAIN, /a merge join needs an equality/],
  ["LookupJoin(a b)", "SELECT * FROM t a JOIN t b USING (k)", /a lookup join needs .* an index/],
  ["Leading(b c a)", "SELECT * FROM t a LEFT JOIN t b ON a.k = b.k FULL JOIN t c ON b.id = c.id", /keeps the query's meaning/],
  ["Leading(a b)", "SELECT k FROM t a UNION ALL SELECT k FROM t b", /keeps the query's meaning/],
  ["Leading(a b)", "SELECT a.k FROM t a LEFT JOIN t b ON a.k = b.id", /a rewrite has removed "b"/],
  ["HashJion(a b)", CHAIN, /did you mean "HashJoin"\? \(line 2, column 1\)/],
  ["Leading(a (b c)", CHAIN, /a "\)" is missing/],
  ["Leading(a a)", CHAIN, /names an alias twice/],
])("%s is refused with a reason", (hints, sql, reason) => expect(() => db.optimize(`\n/*+ ${hints} */ ${sql}`)).toThrow(reason));

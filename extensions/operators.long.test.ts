// The plugins with operators, under the rule checker and on random graphs of joins.
import { forcedPredicateTransfer, groupJoin, predicateTransfer, worstCaseOptimalJoin } from "cascades-lab/extensions";
import { checkRule } from "cascades-lab/testing";
import fc from "fast-check";
import { expect, test } from "vitest";
import { databaseFrom, effort } from "../property-tests/sample-databases.js";
import { favouring, usesOf } from "./operators.fixture.js";

const rules = new Set(
  [predicateTransfer, forcedPredicateTransfer, groupJoin, worstCaseOptimalJoin].flatMap((each) => each.rules),
);

test.each([...rules])("$name passes checkRule", (rule) => {
  const { verdict, report } = checkRule(rule, { runs: 60 });
  expect(verdict, report).toBe("supported");
});

const value = fc.constantFrom("0", "1", "1", "2", "NULL");
const table = fc.array(fc.tuple(value, value), { maxLength: 6, size: "max" });
const column = fc.constantFrom("a", "b", "a", "b", "id");
const link = fc.record({ own: column, other: column, back: fc.nat(3), operator: fc.constantFrom("=", "=", "=", "=", "=", "<=") });
const kind = fc.constantFrom("JOIN", "JOIN", "JOIN", "JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN");
const joins = fc.array(fc.record({ kind, links: fc.array(link, { minLength: 1, maxLength: 2 }) }), {
  minLength: 1,
  maxLength: 3,
});
const SHAPES = [
  (from) => `SELECT * FROM ${from}`,
  (from) => `SELECT count(*) FROM ${from}`,
  (from) => `SELECT t0.a, count(*) FROM ${from} GROUP BY t0.a`,
  (from) => `SELECT t0.id, count(*), sum(t1.b) FROM ${from} GROUP BY t0.id`,
  (from) => `SELECT k.id, count(*), sum(x.b) FROM t3 k LEFT JOIN (SELECT t1.* FROM ${from}) x ON k.id = x.a GROUP BY k.id`,
  (from) => `SELECT t1.id FROM ${from} WHERE NOT EXISTS (SELECT FROM t0 x JOIN t1 y ON x.a = y.a WHERE x.b = t1.b)`,
  (from) => `SELECT o.id, (SELECT count(*) FROM ${from} WHERE t1.a < o.a) FROM t0 o`,
];
/** A ring, so that a good share of the queries is cyclic. */
const RING = "t0 JOIN t1 ON t0.b = t1.a JOIN t2 ON t1.b = t2.a AND t2.b = t0.a";

function fromClause(isRing, list) {
  const first = isRing ? 3 : 1;
  const clauses = list.slice(0, 4 - first).map(({ kind, links }, index) => {
    const at = first + index;
    const on = links.map(({ own, other, back, operator }) => `t${at}.${own} ${operator} t${back % at}.${other}`);
    return `${kind} t${at} ON ${on.join(" AND ")}`;
  });
  return [isRing ? RING : "t0", ...clauses].join(" ");
}

test.each([
  ["SemiJoinReduction", forcedPredicateTransfer],
  ["GroupJoin", groupJoin],
  ["LeapfrogJoin", worstCaseOptimalJoin],
  ["LeapfrogCount", worstCaseOptimalJoin],
])("plans with %s have the interpreter's rows", (name, plugin) => {
  let uses = 0;
  const tables = fc.array(table, { minLength: 4, maxLength: 4 });
  const resources = fc.constantFrom({}, {}, { workers: 3 }, { memoryBytes: 2000 });
  fc.assert(
    fc.property(tables, fc.boolean(), joins, fc.constantFrom(...SHAPES), resources, (data, isRing, list, shape, options) => {
      const setup = data.flatMap((rows, at) => [
        `CREATE TABLE t${at} (id integer PRIMARY KEY, a integer, b ${at % 2 ? "bigint" : "integer"})`,
        ...rows.map((row, id) => `INSERT INTO t${at} VALUES (${id}, ${row})`),
      ]);
      uses += usesOf(name, shape(fromClause(isRing, list)), { ...favouring(plugin), ...options }, databaseFrom(setup.join(";")));
    }),
    effort(60, 60),
  );
  expect(uses).toBeGreaterThan(0);
});

// With the unknown rows pinned to those of a real database, the formula has to say what the interpreter says.
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatLogical, nodesWithSubqueries, output, scalarsOf, subexpressionsOf } from "../../algebra/index.js";
import { emptyDatabase } from "../../database/index.js";
import { isUnsupported } from "../../support/index.js";
import { SAMPLE_SCHEMA, tablesOf } from "../arbitraries/schemas.js";
import { arbitraryData, arbitraryPlan } from "../index.js";
import { outcomeOf } from "../outcome.js";
import { effort } from "../sample-databases.js";
import { tablesNeeded } from "../tables-needed.js";
import { bagsDiffer } from "./bags.js";
import { cellsIn } from "./scope.js";
import { solve } from "./solver.js";
import { SymbolicDatabase } from "./tables.js";
import { NO } from "./terms.js";

function isPinnedTo(database, dataset) {
  const { terms, cells } = database.encoding;
  const pin = (row, data) => {
    if (!data) return terms.not(row.present);
    const same = (cell, at) => {
      const constant = cells.identityOf(cells.constant(data[at], cell.type));
      return cells.identityOf(cell).map((part, index) => terms.equal(part, constant[index]));
    };
    return terms.and(row.present, ...row.cells.flatMap(same));
  };
  const rowsOf = ({ name }) => dataset.rows[dataset.tables.findIndex((table) => table.name === name)];
  return terms.all(database.rows.flatMap((rows, table) => rows.map((row, at) => pin(row, rowsOf(database.tables[table])[at]))));
}

/** The interpreter may stop before an error that the formula counts. */
const mayStopEarly = (plan) =>
  nodesWithSubqueries(plan).some(
    (node) =>
      node.mark ||
      node.op === "with" ||
      scalarsOf(node)
        .flatMap(subexpressionsOf)
        .some(({ kind }) => kind === "subquery"),
  );

/** False if the plan cannot be encoded. */
async function agrees(plan, dataset) {
  const database = new SymbolicDatabase(
    tablesNeeded([plan], dataset.tables),
    Math.max(1, ...dataset.rows.map((rows) => rows.length)),
  );
  const scope = database.scopeFor(plan);
  const { terms, cells } = scope;
  let bag = [];
  try {
    bag = scope.rowsOf(plan, scope).map(({ present, tuple }) => ({ present, cells: cellsIn(tuple, plan.columns, scope) }));
  } catch (error) {
    if (isUnsupported(error)) return false;
    throw error;
  }
  const outcome = outcomeOf(plan, dataset);
  const expected = (outcome.relation?.rows ?? []).map((row) => ({
    present: terms.not(NO),
    cells: row.map((datum, at) => cells.constant(datum, plan.columns[at].type)),
  }));
  const copiesIn = (rows, row) =>
    terms.count(rows.map((other) => terms.and(other.present, cells.sameTuple(other.cells, row.cells))));
  const sameRows = terms.and(
    terms.equal(terms.count(bag.map(({ present }) => present)), terms.int(expected.length)),
    ...expected.map((row) => terms.equal(copiesIn(bag, row), copiesIn(expected, row))),
  );
  const fails = terms.some(scope.errors);
  const overflows = terms.some(scope.overflows.map(({ when }) => when));
  const [failsWrongly, failsEarly] = mayStopEarly(plan) ? [NO, fails] : [fails, NO];
  const [right, wrong] =
    outcome.error === undefined
      ? [
          terms.or(failsEarly, terms.and(terms.not(fails), sameRows)),
          terms.ifElse(fails, failsWrongly, bagsDiffer(bag, expected, scope)),
        ]
      : [terms.or(fails, overflows), terms.not(terms.or(fails, overflows))];
  // Overflow in a sum or an uninterpreted function is assumed away.
  if (/out of range|overflow/.test(outcome.error ?? "") && (scope.uninterpreted.size > 0 || scope.overflows.length === 0))
    return false;

  const isGiven = terms.and(isPinnedTo(database, dataset), database.isValid);
  const statusOf = async (formula) => (await solve(terms, terms.and(isGiven, formula), { millisecondsLeft: 60_000 })).status;
  const context = `${formatLogical(plan)}\n${dataset}`;
  expect(await statusOf(right), context).toBe("possible");
  const isDetermined = scope.uninterpreted.size === 0 && (outcome.error === undefined ? !outcome.open : scope.ties.length === 0);
  if (isDetermined) expect(await statusOf(wrong), context).toBe("impossible");
  return true;
}

test("generated plans", async () => {
  const tables = tablesOf(SAMPLE_SCHEMA);
  const cases = fc.sample(
    fc.tuple(arbitraryPlan(tables, { subqueries: true }), arbitraryData(tables, { maxRows: 3 })),
    effort(70),
  );
  const small = cases.filter(
    ([plan, { rows }]) =>
      rows.every(({ length }) => length <= 3) && nodesWithSubqueries(plan).filter(({ op }) => op === "scan").length <= 4,
  );
  let encoded = 0;
  for (const [plan, dataset] of small) encoded += Number(await agrees(plan.op === "output" ? plan : output(plan), dataset));
  expect(encoded).toBeGreaterThan(cases.length / 4);
});

const SCHEMA =
  "CREATE TABLE t (a integer, b integer CHECK (b <> 1), n numeric, p numeric(4, 1), s text, f float8, d date, x boolean)";

test.each([
  "SELECT (a - 3) / nullif(b, 0), (a - 3) % nullif(-b, 0), abs(a - 2), -a * b, least(a, b), greatest(n, p) FROM t",
  "SELECT a / b FROM t WHERE x OR b > 0",
  "SELECT (n - 2.5)::integer, (p * -0.25)::numeric(4, 1), x::integer, a::boolean, (a * 20000)::smallint FROM t",
  "SELECT s < 'b', s IN ('a', '', NULL), f >= 1, d BETWEEN '2020-01-01' AND '2020-02-01', x < (a > 1) FROM t",
  "SELECT (n + p)::text, (n * p)::text, upper(s), n / 1, upper('a') FROM t",
  "SELECT x, min(s), max(f), sum(DISTINCT a), count(DISTINCT n), sum(p) FILTER (WHERE a > 0), bool_and(a > b) FROM t GROUP BY x",
  "SELECT avg(a), avg(n), sum(a::bigint) FROM t",
  "SELECT a, b, count(*) FROM t GROUP BY ROLLUP (a, b)",
  "SELECT a FROM t EXCEPT ALL SELECT b FROM t INTERSECT ALL SELECT a FROM t",
  "SELECT a NOT IN (SELECT b FROM t), a > ALL (SELECT b FROM t), (SELECT s FROM t u WHERE u.a = t.b) FROM t",
  "WITH w AS (SELECT a, b FROM t ORDER BY a DESC NULLS LAST, b LIMIT 2 OFFSET 1) SELECT * FROM w FULL JOIN w v ON w.a = v.b",
  "SELECT dense_rank() OVER (ORDER BY a), sum(b) OVER (ORDER BY a DESC RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING) FROM t",
  "SELECT lag(a, 1, 7) OVER w, first_value(b) OVER w, last_value(b) OVER w FROM t WINDOW w AS (ORDER BY a, b ROWS 1 PRECEDING)",
])("%s", async (sql) => {
  const database = emptyDatabase();
  database.exec(SCHEMA);
  const plan = database.bind(sql);
  const datasets = fc.sample(arbitraryData(database.tables, { plans: [plan], maxRows: 3 }), effort(20));
  const largest = datasets.filter(({ size }) => size <= 4).sort((a, b) => b.size - a.size);
  let encoded = 0;
  for (const dataset of largest.slice(0, effort(4).numRuns)) encoded += Number(await agrees(plan, dataset));
  expect(encoded).toBeGreaterThan(0);
});

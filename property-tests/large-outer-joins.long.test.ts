import { expect, test } from "vitest";
import { defaultRules, heuristicJoinRules } from "../rules/index.js";
import { seededRandom } from "../support/index.js";
import { bagOf, databaseFrom, effort } from "./sample-databases.js";

// Each column's values are distinct, so that no number of joins multiplies the rows by much.
const db = databaseFrom(`
  CREATE TABLE t0 (a integer, b integer); INSERT INTO t0 VALUES (1, 2), (2, 3), (3, 1), (4, NULL), (5, 5), (NULL, 4);
  CREATE TABLE t1 (a integer, b integer); INSERT INTO t1 VALUES (1, 1), (2, 4), (3, 2), (4, 3), (6, 5);
  CREATE TABLE t2 (a integer, b integer); INSERT INTO t2 VALUES (1, 3), (2, 1), (3, 2);`);

/** A tree of joins. Each join reads a late table of its left input, and mostly the first of its right one. */
function randomJoins(seed, size, kinds) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (options) => options[below(options.length)];
  const column = (table) => `r${table}.${pick(["a", "b"])}`;
  const tests = [];
  const from = (first, count) => {
    if (count === 1) return `t${below(3)} r${first}`;
    const middle = first + count - (random() < 0.7 ? 1 : 1 + below(count - 1));
    const left = () => column(pick([first, middle - 1, first + below(middle - first)]));
    const right = column(random() < 0.8 ? middle : middle + below(first + count - middle));
    const kind = pick(kinds);
    const key = kind === "FULL" || random() < 0.8 ? left() : pick([`coalesce(${left()}, 1)`, `coalesce(${left()}, ${left()})`]);
    const match = `EXISTS (SELECT FROM t${below(3)} s WHERE s.a = ${column(first + below(count))})`;
    if (random() < 2 / size) tests.push(pick([match, `NOT ${match}`]));
    return `(${from(first, middle - first)} ${kind} JOIN ${from(middle, first + count - middle)} ON ${key} = ${right})`;
  };
  const joins = from(0, size);
  return `SELECT ${Array.from({ length: size }, (_, table) => `r${table}.a`)} FROM ${joins} WHERE ${["true", ...tests].join(" AND ")}`;
}

const MIXTURES = [["LEFT"], ["LEFT", "LEFT", "LEFT", "INNER"], ["LEFT", "LEFT", "RIGHT", "FULL", "INNER"], ["LEFT", "FULL"]];

function forJoins(runs, size, check) {
  const { seed, numRuns } = effort(runs);
  for (let run = 0; run < numRuns; run++) {
    const sql = randomJoins(seed * 100_000 + run, size, MIXTURES[run % MIXTURES.length]);
    const { plan, search } = check(sql, run);
    expect(
      search.joins.map(({ strategy }) => strategy),
      sql,
    ).not.toContain("as written");
    expect(bagOf(db.execute(plan)), sql).toEqual(bagOf(db.interpret(sql)));
  }
}

test("any order of seven outer joins has the interpreter's rows", () => {
  forJoins(30, 7, (sql, randomPlan) => db.optimize(sql, { randomPlan }));
});

test("greedy ordering with DP always finds a valid tree", () => {
  const rule = heuristicJoinRules(4).at(-1);
  forJoins(60, 12, (sql) => {
    const optimized = db.optimize(sql, { rules: [...defaultRules, rule] });
    expect(new Set(optimized.search.joins.map(({ strategy }) => strategy)), sql).not.toContain("bushy");
    return optimized;
  });
});

test.each([25, 120])("%d tables are reordered, and have the interpreter's rows", (size) => {
  forJoins(600 / size, size, (sql) => db.optimize(sql));
});

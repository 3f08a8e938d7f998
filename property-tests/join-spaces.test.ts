import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cOut, defaultCostModel } from "../cost/index.js";
import { defaultRules, textbookRules, withoutRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { arbitraryJoinGraph, arbitraryQuery, joinGraphOf } from "./index.js";
import { arbitrarySetup, bagOf, databaseFrom, effort } from "./sample-databases.js";

const SPACES = ["bushy", "zig-zag", "left-deep", "right-deep"];

/** Few columns, so that equalities chain into classes; and now and then a predicate that is no equality. */
const innerJoinQuery = fc
  .tuple(arbitraryJoinGraph(), fc.infiniteStream(fc.noBias(fc.nat(71))))
  .map(([{ size, edges }, picks]) => {
    const pick = (options) => options[picks.next().value % options.length];
    const link = ([i, j]) =>
      `r${i}.${pick(["a", "b", "c"])} ${pick(["=", "=", "=", "=", "=", "<="])} r${j}.${pick(["a", "b", "c"])}`;
    const joins = Array.from({ length: size - 1 }, (_, at) => {
      const on = edges.filter(([, later]) => later === at + 1).map(link);
      return `JOIN t${pick([0, 1, 2])} r${at + 1} ON ${on.join(" AND ")}`;
    });
    return `SELECT * FROM t0 r0 ${joins.join(" ")}`;
  });
const costModels = fc.constantFrom(cOut, defaultCostModel);

function forJoins(runs, check, queries = innerJoinQuery) {
  const property = fc.property(arbitrarySetup(3, 6), queries, costModels, (setup, sql, costModel) => {
    const db = databaseFrom(setup);
    check((options) => db.optimize(sql, { costModel, ...options }).plan.cost, db, sql);
  });
  fc.assert(property, effort(runs));
}

const expectAtMost = (cost, bound) => expect(cost).toBeLessThanOrEqual(bound * (1 + 1e-9));
const expectSameCost = (a, b) => expect(Math.abs(a - b)).toBeLessThanOrEqual(1e-9 * Math.max(a, b));

test("every space returns the interpreter's rows", () => {
  forJoins(60, (_, db, sql) => {
    const expected = bagOf(db.interpret(sql));
    for (const joinSpace of SPACES) expect(bagOf(db.query(sql, { joinSpace }))).toEqual(expected);
  });
});

test.each([
  ["inner joins", innerJoinQuery],
  ["queries of every kind", arbitraryQuery({ depth: 1, width: 5 })],
])("pruning never changes the best cost of %s", (_, queries) => {
  const check = (cost) => {
    for (const joinSpace of SPACES) expectSameCost(cost({ joinSpace }), cost({ joinSpace, pruning: false }));
  };
  forJoins(40, check, queries);
});

test("a wider space is never worse", () => {
  forJoins(100, (cost) => {
    const [bushy, zigZag, leftDeep, rightDeep] = SPACES.map((joinSpace) => cost({ joinSpace }));
    expectAtMost(cost({ joinSpace: "bushy", crossProducts: true }), bushy);
    expectAtMost(bushy, zigZag);
    expectAtMost(zigZag, Math.min(leftDeep, rightDeep));
  });
});

test("the textbook rules reach the same best cost as the join graph", () => {
  forJoins(40, (cost) => expectSameCost(cost({ rules: textbookRules }), cost({ joinSpace: "bushy" })));
});

test("the textbook rules do not put off an equality that the query only implies", () => {
  const db = databaseFrom("CREATE TABLE t (a integer, b integer); INSERT INTO t VALUES (1, 1), (1, 2), (1, 3)");
  const sql = "SELECT * FROM t r JOIN t s ON r.b < s.b JOIN t u ON r.a = u.a AND s.a = u.a";
  const plans = [...db.optimize(sql, { rules: withoutRules(textbookRules, "ImplementMergeJoin") }).memo.plans()];
  const joins = plans.flatMap(nodesOf).filter(({ op }) => op === "hash-join" || op === "band-join");
  expect(joins.length).toBeGreaterThan(0);
  expect(joins.filter(({ op, keys }) => op === "band-join" && keys.length === 0)).toEqual([]);
});

describe("the memo's size", () => {
  function memoOf({ size, edges }, options) {
    const all = Array.from({ length: size }, (_, table) => table);
    const db = databaseFrom(all.map((table) => `CREATE TABLE t${table} (${all.map((other) => `c${other} integer`)});`).join(""));
    const where = edges.map(([i, j]) => `t${i}.c${j} = t${j}.c${i}`).join(" AND ");
    return db.optimize(`SELECT * FROM ${all.map((table) => `t${table}`)} WHERE ${where}`, { pruning: false, ...options }).memo;
  }
  // Merge joins ask for many orders, which take long to cost and add no logical expression.
  const rules = withoutRules(defaultRules, "ImplementMergeJoin");
  const joinsIn = ({ groups }) => groups.flatMap((group) => group.expressions).filter(({ node }) => node.op === "join").length;

  test.each([
    ["chain", 55, [330, 162, 90]],
    ["star", 521, [4608, 4608, 2313]],
    ["clique", 1023, [57002, 10130, 5110]],
  ])("a %s of ten tables has %d groups", (shape, groups, joins) => {
    const memos = ["bushy", "zig-zag", "left-deep"].map((joinSpace) => memoOf(joinGraphOf(shape, 10), { joinSpace, rules }));
    // One more group holds the output operator.
    expect(memos.map((memo) => memo.groups.length - 1)).toEqual([groups, groups, groups]);
    expect(memos.map(joinsIn)).toEqual(joins);
  });

  test("the textbook rules fill the same memo", () => {
    const memo = memoOf(joinGraphOf("chain", 10), { rules: textbookRules });
    expect([memo.groups.length - 1, joinsIn(memo)]).toEqual([55, 330]);
  });

  test.each([
    ["bushy", 120],
    ["zig-zag", 96],
    ["left-deep", 24],
    ["right-deep", 24],
  ])("four tables with cross products have this many %s trees: %d", (joinSpace, count) => {
    const shapeOf = (plan) =>
      plan.inputs.length === 1 ? shapeOf(plan.inputs[0]) : (plan.alias ?? `(${plan.inputs.map(shapeOf)})`);
    const plans = [...memoOf(joinGraphOf("chain", 4), { joinSpace, crossProducts: true }).plans()];
    expect(new Set(plans.map(shapeOf)).size).toBe(count);
    expect(plans.every((plan) => nodesOf(plan).filter((node) => node.alias).length === 4)).toBe(true);
  });
});

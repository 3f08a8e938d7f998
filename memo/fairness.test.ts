import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { build, columnList } from "../algebra/index.js";
import { generateJoin } from "../benchmarks/generated-joins.js";
import { idleExtensions } from "../benchmarks/measurements/idle-extensions.js";
import { cOut, defaultCostModel } from "../cost/index.js";
import { formatPlan } from "../database/index.js";
import { effort } from "../property-tests/sample-databases.js";
import { defaultRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { defineRule, match } from "./index.js";

/** Each is too large for all its bushy trees. */
const largeJoins = fc.tuple(
  fc.constantFrom(["star", 24], ["snowflake", 36], ["one-key star", 20], ["clique", 19], ["left-join star", 22], ["tree", 110]),
  fc.nat(),
);

const withRule = (rule) => ({ rules: [...defaultRules, defineRule({ name: "Mine", ...rule })] });
const aliasesOf = (plan) => columnList(plan).map(({ qualifier }) => qualifier);
const customJoin = (node, ownCost) => ({
  operator: { op: "custom", name: "mine", columns: columnList(node), ownCost, execute: () => [] },
});

describe("where auto steps down", () => {
  test("an idle extension changes neither the space nor the plan", () => {
    const property = fc.property(largeJoins, ([[shape, size], seed]) => {
      const { plan } = generateJoin(shape, size, seed);
      const plain = plan();
      expect(plain.search.omissions[0]).toMatch(/not "bushy"/);
      for (const extension of Object.values(idleExtensions())) {
        const extended = plan(extension);
        expect([formatPlan(extended.plan), extended.search.joins]).toEqual([formatPlan(plain.plan), plain.search.joins]);
      }
    });
    fc.assert(property, effort(16));
  });

  const additions = fc.oneof(
    fc.double({ min: 0.1, max: 4, noNaN: true }).map((perRow) => ({
      pattern: match.join("inner"),
      implement: (node) => customJoin(node, ({ inputs: [a, b], output }) => perRow * (a.rows + b.rows) + output.rows),
    })),
    fc.integer({ min: 0, max: 9 }).map((digit) => ({
      pattern: match.join("inner"),
      rewrite: ({ inputs: [left, right], on }) =>
        aliasesOf(right).every((alias) => alias.endsWith(digit)) &&
        right.op === "group" &&
        build.join("inner", build.join("semi", left, right, on), right, on),
    })),
  );

  test("added alternatives never raise the cost", () => {
    const property = fc.property(largeJoins, additions, ([[shape, size], seed], rule) => {
      const { plan } = generateJoin(shape, size, seed);
      expect(plan(withRule(rule)).plan.cost).toBeLessThanOrEqual(plan().plan.cost * (1 + 1e-9));
    });
    fc.assert(property, effort(8));
  });
});

describe("a rule that promises nothing", () => {
  const { database, sql, plan } = generateJoin("star", 13);
  const idle = withRule({ pattern: match.join(), rewrite: () => undefined });
  const shown = ({ search }) => search.rules.find(({ name }) => name === "Mine").matches;

  test("is shown every join of a named space", () => {
    const optimized = plan({ ...idle, joinSpace: "bushy" });
    expect([shown(optimized), optimized.search.omissions]).toEqual([12 * 2 ** 12, []]);
  });

  test("is shown some under auto, and the user is told", () => {
    const optimized = plan(idle);
    const omission = `Only ${shown(optimized).toLocaleString("en-US")} of the joins, the most promising first, were shown to "Mine".`;
    expect(optimized.search.omissions).toEqual([omission]);
    expect(database.explain(sql, idle)).toContain(omission);
    expect(database.explain(sql)).not.toMatch(/Only|searched as/);
  });

  test("wins with a join that no floor would have let in", () => {
    const { plan: chain } = generateJoin("chain", 6);
    const isTarget = ({ inputs }) => inputs.map((input) => new Set(aliasesOf(input)).size).join() === "3,3";
    const skipsBoth = (node) => isTarget(node) && { ...customJoin(node, () => 1), inputs: [] };
    expect(chain(withRule({ pattern: match.join(), implement: skipsBoth })).plan.cost).toBe(1);
  });
});

test.each(["chain", "cycle", "star", "clique", "left-join chain"])("a model of any shape gets its optimum on a %s", (shape) => {
  const cost = (_, { inputs: [a, b], output }) => (b ? Math.sqrt(a.rows * b.rows) + 1 / (1 + output.rows) : 0);
  for (const seed of [1, 2, 3]) {
    const { plan } = generateJoin(shape, 6, seed);
    for (const costModel of [{ name: "odd", cost }, defaultCostModel, cOut])
      expect(plan({ costModel }).plan.cost / plan({ costModel, pruning: false }).plan.cost).toBeCloseTo(1, 8);
  }
});

test("a floor that auto had to guess is reported", () => {
  const { search } = generateJoin("star", 13).plan(idleExtensions()["cost model"]);
  expect(search.omissions).toEqual([expect.stringMatching(/pruned on the guess that cost model "without a floor"/)]);
});

test("joins that are too many to plan for their first rows are reported", () => {
  const omissionsOf = (size) => {
    const { database, sql } = generateJoin("chain", size);
    return database.optimize(`${sql} LIMIT 1`).search.omissions;
  };
  expect([omissionsOf(6), omissionsOf(7)]).toEqual([[], [expect.stringMatching(/planned for all their rows/)]]);
});

test("an estimator's answer for a set of relations steers the order", () => {
  const estimator = { name: "mine", rows: (node) => ([...new Set(aliasesOf(node))].sort().join() === "t2,t3" ? 1 : undefined) };
  const { plan } = generateJoin("chain", 5).plan({ estimator, costModel: cOut });
  expect(
    nodesOf(plan).some(
      ({ inputs }) =>
        inputs
          .map(({ alias }) => alias)
          .sort()
          .join() === "t2,t3",
    ),
  ).toBe(true);
});

import { describe, expect, test } from "vitest";
import { generateJoin } from "../benchmarks/generated-joins.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { defaultRules, withoutRules } from "../rules/index.js";
import { defineRule, match } from "./index.js";

const db = databaseFrom(
  `CREATE TABLE t (a integer, b integer); INSERT INTO t VALUES ${Array.from({ length: 40 }, (_, i) => `(${i % 4}, ${i})`)}`,
);
const chain = (size) =>
  `SELECT t0.a FROM t t0 ${Array.from({ length: size - 1 }, (_, i) => `JOIN t t${i + 1} ON t${i}.b + 0 = t${i + 1}.b`).join(" ")}`;

describe("large joins", () => {
  const star = (size, kind) =>
    `SELECT t0.b FROM t t0 ${Array.from({ length: size - 1 }, (_, i) => `${kind} JOIN t t${i + 1} ON t0.b = t${i + 1}.b`).join(" ")}`;

  test.each([
    [chain(25), "bushy"],
    [star(11, "INNER"), "bushy"],
    [star(15, "INNER"), "zig-zag"],
    [star(25, "INNER"), "linearized DP"],
    [star(25, "LEFT"), "linearized DP"],
    [chain(90), "linearized DP"],
    [chain(60).replaceAll("JOIN", "LEFT JOIN").replace("t0.a", "t59.a"), "linearized DP"],
    [star(1000, "INNER"), "greedy with DP"],
    [
      `SELECT b FROM t WHERE ${Array.from({ length: 13 }, (_, i) => `b IN (SELECT b FROM t WHERE b > ${-i - 1})`).join(" AND ")}`,
      "bushy, in part",
    ],
  ])("auto steps down by the work that a graph needs (%#)", (sql, strategy) => {
    const { plan, search } = db.optimize(sql);
    expect([search.joins[0].strategy, search.stopReason]).toEqual([strategy, "complete"]);
    expect(db.execute(plan).rows).toHaveLength(40);
  });

  test("a space that would not fit in memory is refused, with advice", () => {
    expect(() => db.optimize(star(40, "INNER"), { joinSpace: "bushy" })).toThrow(
      expect.objectContaining({ code: "54000", message: expect.stringContaining("auto") }),
    );
  });
});

test.each([40, 300])("a chain of %d left joins gets a far cheaper order than the written one", (size) => {
  const { plan } = generateJoin("left-join chain", size);
  const written = plan({ rules: withoutRules(defaultRules, "join-order") });
  expect(plan().plan.cost).toBeLessThan(written.plan.cost / 3);
});

test("auto bounds the joins that a deep pattern has built, and its plan is no worse for that", () => {
  const { plan } = generateJoin("star", 15);
  const deep = defineRule({ name: "Deep", pattern: match.join("inner", match.join("inner")), implement: () => undefined });
  const { search, plan: chosen } = plan({ plugins: [deep] });
  expect([search.work < 12_000_000, search.omissions.length > 0, chosen.cost]).toEqual([true, true, plan().plan.cost]);
});

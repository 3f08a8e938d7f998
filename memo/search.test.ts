import { describe, expect, test } from "vitest";
import { build, columnList } from "../algebra/index.js";
import { cOut, defaultCostModel } from "../cost/index.js";
import { bagOf, databaseFrom } from "../property-tests/sample-databases.js";
import { defaultRules, defineJoinEnumerator, withoutRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { defineRule, match } from "./index.js";

const db = databaseFrom(
  `CREATE TABLE t (a integer, b integer); INSERT INTO t VALUES ${Array.from({ length: 40 }, (_, i) => `(${i % 4}, ${i})`)}`,
);
const FILTER = "SELECT * FROM t WHERE a = 1";
const chain = (size) =>
  `SELECT t0.a FROM t t0 ${Array.from({ length: size - 1 }, (_, i) => `JOIN t t${i + 1} ON t${i}.b + 0 = t${i + 1}.b`).join(" ")}`;
const withRule = (rule, options) => ({ rules: [...defaultRules, defineRule({ name: "Mine", ...rule })], ...options });
const operators = (plan) => nodesOf(plan).map(({ op }) => op);

describe("orders", () => {
  test("a sort enforces an order, below a filter or above it, whichever is cheaper", () => {
    expect(operators(db.optimize(`${FILTER} ORDER BY b`).plan)).toEqual(["output", "sort", "filter", "table-scan"]);
  });

  test("a merge join wins when its order spares sorting a large result", () => {
    const { plan } = db.optimize("SELECT * FROM t x JOIN t y ON x.a = y.a ORDER BY y.a");
    expect(operators(plan).slice(0, 4)).toEqual(["output", "merge-join", "sort", "sort"]);
  });
});

describe("a faulty rule", () => {
  const stray = { kind: "column", id: 99, name: "ghost", type: "boolean", args: [] };
  test.each([
    ["throws", () => JSON.parse("{"), /rule "Mine" threw .*given\nfilter t.a = 1/s],
    [
      "changes the columns",
      (node) => build.project(node, []),
      /rule "Mine" changed the output columns from \(t.a, t.b\) to \(\)/,
    ],
    ["uses a missing column", (node) => build.filter(node, [stray]), /rule "Mine" used ghost#99 where no input provides it/],
    ["returns no plan", () => 42, /rule "Mine" returned something other than a plan/],
  ])("that %s is named", (_, rewrite, message) => {
    for (const phase of ["normalize", "explore"])
      expect(() => db.optimize(FILTER, withRule({ phase, pattern: match.filter(), rewrite }))).toThrow(message);
  });

  test.each([
    [
      "stacks operators",
      (node, { columns }) =>
        build.withColumnsOf(
          node,
          build.filter(
            build.extend(node.inputs[0], [{ column: columns.create("x", "integer"), value: build.literal(1) }]),
            node.predicates,
          ),
        ),
    ],
    ["doubles a predicate", ({ inputs, predicates: [p] }) => build.filter(inputs[0], [build.coalesce([p, p])])],
  ])("that %s without end is stopped", (_, rewrite) => {
    const { plan, search } = db.optimize(FILTER, withRule({ pattern: match.filter(), rewrite }));
    expect([search.stopReason, db.execute(plan).rows.length]).toEqual(["runaway rule", 10]);
    expect(search.stopDetail).toMatch(/rule "Mine" was stopped.*filter t.a = 1/s);
    expect(() => db.optimize(FILTER, withRule({ phase: "normalize", pattern: match.filter(), rewrite }))).toThrow(/never stops/);
  });

  test("that is malformed is refused when it is defined", () => {
    expect(() => defineRule({ name: "Mine", pattern: match.any(), rewrit() {} })).toThrow(/invalid rule "Mine"/);
  });

  test("that enumerates no join tree is named", () => {
    const rules = [...defaultRules, defineJoinEnumerator({ name: "Idle", splits: () => [] })];
    expect(() => db.optimize(chain(3), { rules })).toThrow(/rule "Idle" threw "its splits make no valid tree"/);
  });
});

test("groups that prove equal merge, and costing survives the cycle", () => {
  const dropsFilter = { pattern: match.filter(), rewrite: (node) => node.inputs[0] };
  const { plan, memo, search } = db.optimize("SELECT * FROM t WHERE a >= 0 ORDER BY b", withRule(dropsFilter));
  expect(operators(plan)).toEqual(["output", "sort", "table-scan"]);
  expect(memo.groups.map((group) => group.expressions.map(({ node }) => node.op))).toEqual([["scan", "filter"], ["output"]]);
  expect(memo.plans().count).toBe(1n);
  expect(search.rules.find(({ name }) => name === "Mine").matches).toBe(1);
});

test("a user's rule sees every join, unless it promises a floor", () => {
  const matches = (promise) => {
    const { search } = db.optimize(
      chain(5),
      withRule({ pattern: match.join(), rewrite: () => undefined, ...promise }, { costModel: cOut }),
    );
    return search.rules.find(({ name }) => name === "Mine").matches;
  };
  expect(matches({})).toBe(40);
  expect(matches({ joinFloorShare: 1 })).toBe(4);
});

test("a cost model without a floor finds the same plan", () => {
  const costModel = { name: "plain", cost: defaultCostModel.cost };
  expect(db.optimize(chain(6), { costModel }).plan.cost).toBeCloseTo(db.optimize(chain(6)).plan.cost);
});

test("a spent budget still gives a whole plan, and the same one each time", () => {
  const [first, second] = [1, 2].map(() => db.optimize(chain(12), { joinSpace: "bushy", budget: { work: 20 } }));
  expect([first.search.stopReason, first.search.joins[0].strategy]).toEqual(["work budget", "linearized DP"]);
  expect(first.plan).toEqual(second.plan);
  expect(db.execute(first.plan).rows).toHaveLength(40);
  expect(db.optimize(chain(12), { budget: { milliseconds: 0 } }).search.stopReason).toBe("time limit");
});

test("sets of relations and columns work past 64", () => {
  expect(db.query(chain(70), { joinSpace: "left-deep" }).rows).toHaveLength(40);
});

test("plans can be counted, listed and sampled evenly", () => {
  const sql = "SELECT * FROM t x JOIN t y ON x.b = y.b";
  const plans = db.optimize(sql).memo.plans();
  // Two orders of three algorithms.
  expect(plans.count).toBe(6n);
  for (const plan of plans) expect(bagOf(db.execute(plan))).toEqual(bagOf(db.interpret(sql)));
  const samples = Array.from({ length: 600 }, (_, seed) => JSON.stringify(plans.sample(seed)));
  for (const plan of plans) expect(samples.filter((sample) => sample === JSON.stringify(plan)).length).toBeGreaterThan(65);
});

test("what is missing for a plan is named", () => {
  expect(() => db.optimize(FILTER, { rules: defaultRules.filter(({ name }) => name !== "ImplementFilter") })).toThrow(
    /no rule implements "filter t.a = 1"/,
  );
  expect(() => withoutRules(defaultRules, "ImplementFilter")).toThrow(/is required/);
  expect(() => withoutRules(defaultRules, "pushdwn")).toThrow(/did you mean "pushdown"/);
});

test("options are checked", () => {
  expect(() => db.optimize(FILTER, { joinspace: "bushy" })).toThrow(/no option "joinspace"; did you mean "joinSpace"/);
  expect(() => db.optimize(FILTER, { joinSpace: "tall" })).toThrow(/invalid options: joinSpace/);
  expect(() => db.optimize(FILTER, { costModel: { name: "odd", cost: () => -1 } })).toThrow(/cost model "odd" returned -1/);
  expect(() => db.optimize(FILTER, { estimator: { name: "odd", rows: () => Number.NaN } })).toThrow(
    /estimator "odd" returned NaN/,
  );
});

const broken = () => {
  throw new Error("oops");
};
const withOperator = (parts) =>
  withRule({
    pattern: match.filter(),
    implement: (node) => ({
      operator: { op: "custom", name: "mine", columns: columnList(node), ownCost: () => 0, execute: ([rows]) => rows, ...parts },
    }),
  });

test.each([
  [withRule({ pattern: match.filter(), rewrite: (node) => node.predicates.pop() && node }), /rule "Mine" threw/],
  [withOperator({ columns: [] }), /rule "Mine" changed the output columns/],
  [withOperator({ ownCost: undefined }), /rule "Mine" returned an operator without ownCost/],
  [withOperator({ ownCost: broken }), /operator "mine" .*threw "oops"/],
  [withOperator({ execute: broken }), /operator "mine" threw "oops"/],
  [withOperator({ execute: () => [{}] }), /operator "mine" yielded a row that is not a Map/],
  [{ costModel: { name: "odd", cost: broken } }, /^cost model "odd" threw "oops"/],
  [{ estimator: { name: "odd", rows: broken } }, /^estimator "odd" threw "oops"/],
])("a faulty extension is named (%#)", (options, message) => {
  expect(() => db.query(FILTER, options)).toThrow(
    expect.objectContaining({ code: "38000", message: expect.stringMatching(message) }),
  );
});

test("a kind of join that does not exist is refused", () => {
  expect(() => match.join("right")).toThrow(/left join with its inputs swapped/);
});

test("where an enumerator's splits make no valid tree of outer joins, the built-in search takes over", () => {
  const linear = defineJoinEnumerator({ name: "Linear", splits: (relations) => relations.map((relation) => [relation]) });
  const sql = "SELECT 1 FROM t a JOIN t b USING (b) FULL JOIN (t c JOIN t d ON c.b = d.b) ON a.b = c.b";
  expect(db.optimize(sql, { rules: [...defaultRules, linear] }).search.joins).toEqual([{ relations: 4, strategy: "bushy" }]);
});

test("a key still picks one row of a small table that is scaled up", () => {
  expect(db.whatIf({ scale: { t: 1000 } }).optimize("SELECT * FROM t WHERE b = 2").plan.rows).toBeCloseTo(1);
});

test.each(["Leading((t0 t1))", "Leading((t1 t0))"])("a spent budget still meets the hint %s", (hints) => {
  expect(db.optimize(chain(2), { hints, budget: { work: 0 } }).search.hints).toEqual([hints]);
});

import { expect, test } from "vitest";
import { sizesOf } from "../algebra/index.js";
import { planToJson } from "../database/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf } from "../support/index.js";
import { DEFAULT_CONSTANTS, defaultCostModel, TERMS, workOf } from "./index.js";

// Ten keys of ten rows each, so 1,000 pairs agree on `k`.
const db = databaseFrom(`CREATE TABLE t (k integer, v integer, s text);
  INSERT INTO t VALUES ${Array.from({ length: 100 }, (_, row) => `(${row % 10}, ${row}, 'r${row}')`)}`);
const planOf = (condition, hint = "") => db.optimize(`${hint} SELECT * FROM t a JOIN t b ON ${condition}`).plan;
const joinIn = (plan) => nodesOf(plan).find(({ op }) => op.endsWith("-join"));
const work = (node, sizes = sizesOf(node)) => Object.fromEntries(workOf(node, sizes).map((amount, at) => [TERMS[at], amount]));

test.each(["HashJoin", "MergeJoin"])("a %s pays for its residual on each pair that agrees on the keys", (method) => {
  const hint = `/*+ ${method}(a b) */`;
  const join = joinIn(planOf("a.k = b.k AND a.v < b.v", hint));
  expect(join.rows).toBeLessThan(600);
  expect(work(join)).toMatchObject({ pair: expect.closeTo(1000), expression: expect.closeTo(1000) });
  expect(work(joinIn(planOf("a.k = b.k", hint)))).toMatchObject({ pair: 0, expression: 0 });
});

test("nested loops pay for the weight of their predicates", () => {
  const [integers, texts] = ["a.v <> b.v", "a.s <> b.s"].map((condition) => work(joinIn(planOf(condition))));
  expect([integers.pair, integers.expression, texts.expression]).toEqual([10_000, 10_000, 30_000]);
});

test("nested loops never undercut a hash join, however few rows are expected of one side", () => {
  const condition = "a.k = b.k AND a.s = b.s AND a.v + 1 = b.v";
  const [hash, loops] = ["HashJoin", "NestLoop"].map((method) => joinIn(planOf(condition, `/*+ ${method}(a b) */`)));
  expect([hash.op, loops.op]).toEqual(["hash-join", "nested-loop-join"]);
  const sizes = [1e-6, 1, 1e3, 1e7].map((rows) => ({ rows, width: 200 }));
  for (const inputs of sizes.flatMap((first) => sizes.map((second) => [first, second])))
    expect(defaultCostModel.cost(loops, { inputs, output: sizes[0] })).toBeGreaterThan(
      defaultCostModel.cost(hash, { inputs, output: sizes[0] }),
    );
});

test("only a build side that outgrows the cache pays for its scattered bytes", () => {
  const scattered = (rows) => {
    const size = { rows, width: 10 };
    return work(joinIn(planOf("a.k = b.k")), { inputs: [size, size], output: size }).scatteredByte;
  };
  expect([2 ** 16, 2 ** 17].map(scattered)).toEqual([0, 2 ** 16 * 10]);
});

test("the smaller side is the cheaper to build on", () => {
  expect(DEFAULT_CONSTANTS.insert).toBeGreaterThanOrEqual(DEFAULT_CONSTANTS.probe);
});

test("the pairs are saved with a plan, and estimated again when it is re-costed", () => {
  const plan = planOf("a.k = b.k AND a.v < b.v", "/*+ HashJoin(a b) */");
  expect(joinIn(db.loadPlan(planToJson(plan))).pairs).toBeCloseTo(1000);
  expect(db.recost(plan, {}).cost).toBeCloseTo(plan.cost);
  const other = databaseFrom(
    `CREATE TABLE t (k integer, v integer, s text); INSERT INTO t VALUES (1, 1, ''), (1, 2, ''), (1, 3, '')`,
  );
  expect(joinIn(other.recost(plan, {})).pairs).toBeCloseTo(9);
});

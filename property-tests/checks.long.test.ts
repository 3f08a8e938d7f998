import { PGlite } from "@electric-sql/pglite";
import { expect, test } from "vitest";
import { build } from "../algebra/index.js";
import { defineRule, match } from "../memo/index.js";
import { checkEquivalent, checkRule } from "./index.js";
import { bagOf } from "./sample-databases.js";

const schema =
  'CREATE TABLE "Order" (id integer PRIMARY KEY, note text); CREATE TABLE line (order_id integer REFERENCES "Order", n integer)';
const check = (left, right) => checkEquivalent({ schema, left, right, runs: 500 });

test("a counterexample is small, and separates the queries in PostgreSQL", async () => {
  const orders = `SELECT id FROM "Order" WHERE note = 'it''s' AND`;
  const [left, right] = [`${orders} id NOT IN (SELECT n FROM line)`, `${orders} NOT EXISTS (SELECT FROM line WHERE n = id)`];
  const { counterexample, report } = check(left, right);
  expect(counterexample.rowCount).toBe(2);
  expect(report).toMatch(/seed 1.*Left:.*Right:.*CREATE TABLE.*INSERT INTO.*Only right:/s);
  const postgres = new PGlite();
  await postgres.exec(counterexample.schema + counterexample.inserts);
  const bags = await Promise.all([left, right].map(async (sql) => bagOf(await postgres.query(sql, [], { rowMode: "array" }))));
  await postgres.close();
  expect(bags.map((bag) => bag.length)).toEqual([0, 1]);
});

test("data is steered by the queries' constants", () => {
  expect(check("SELECT n FROM line WHERE n > 7000", "SELECT n FROM line WHERE n >= 7000").counterexample.inserts).toContain(
    "7000",
  );
  expect(check("SELECT n FROM line WHERE n / 10 = 70", "SELECT n FROM line WHERE n = 700").counterexample.inserts).toContain(
    "701",
  );
});

test("an error on one side is a difference", () => {
  expect(check("SELECT 0 / n FROM line", "SELECT 0 * n FROM line").counterexample.onlyLeft).toEqual(["ERROR: division by zero"]);
});

test.each([
  ["types", "SELECT n FROM line", "SELECT n * 1.00 FROM line"],
  ["ties at a limit", "SELECT * FROM line ORDER BY n LIMIT 1", "SELECT * FROM line ORDER BY n, order_id DESC LIMIT 1"],
  ["broken constraints", "SELECT n FROM line WHERE order_id IS NOT NULL", 'SELECT n FROM line JOIN "Order" ON id = order_id'],
])("%s raise no false alarm", (_, left, right) => {
  expect(check(left, right)).toMatchObject({ passed: true, trials: 500, report: expect.stringContaining("not a proof") });
});

test("a tie does not hide a different number of rows", () => {
  expect(check("SELECT * FROM line LIMIT 1", "SELECT * FROM line LIMIT 2").passed).toBe(false);
});

test("an error says which query it is in", () => {
  expect(() => check("SELECT n FROM line", "SELECT m FROM line")).toThrow(/right query, line 1, column 8/);
});

test.each([
  ["never fires", () => undefined, /fired on 0 of 250 plans/],
  ["throws", () => JSON.parse("{"), /rule "Mine" threw/],
])("a rule that %s does not pass", (_, rewrite, message) => {
  expect(checkRule(defineRule({ name: "Mine", pattern: match.filter(), rewrite }), { runs: 5 })).toMatchObject({
    passed: false,
    report: expect.stringMatching(message),
  });
});

test("an implementation rule is checked through the executor, for its rows and for its order", () => {
  const ignoresOffset = defineRule({
    name: "IgnoresOffset",
    pattern: match.limit(),
    implement: ({ count, order }) => ({
      operator: { op: "limit", count, order, offset: 0 },
      inputOrders: (required) => (build.satisfies(order, required) ? [order] : undefined),
    }),
  });
  const claimsOrder = defineRule({
    name: "ClaimsOrder",
    pattern: match.filter(),
    implement: ({ predicates }) => ({ operator: { op: "filter", predicates }, inputOrders: () => [] }),
  });
  expect(checkRule(ignoresOffset).counterexample.right).toContain("limit");
  expect(checkRule(claimsOrder).report).toContain("not in the order");
});

test.each([1, 2, 3, 4])("a counterexample's plan has only what the failure needs (seed %i)", (seed) => {
  const rule = defineRule({
    name: "DropFilter",
    pattern: match.filter(match.join("left")),
    rewrite: ({ inputs }) => inputs[0],
  });
  expect(checkRule(rule, { seed }).counterexample.left).toMatch(/^filter .*\n└─ join left\n +├─ .*\n +└─ .*$/);
});

test.each([
  [
    "leaves open what the original does not",
    match.limit(match.join("inner")),
    (limit) => {
      const [left, right] = limit.inputs[0].inputs;
      return (
        !limit.order.length &&
        build.withInputs(limit, [build.withInputs(limit.inputs[0], [build.limit(left, limit.count + limit.offset), right])])
      );
    },
    /is wrong/,
  ],
  ["drops the query's order", match.output(), ({ inputs, columns }) => build.output(inputs[0], columns), /not in the order/],
  ["edits its match", match.filter(), (filter) => filter.predicates.pop() && { ...filter }, /rule "Mine" threw/],
])("a rule that %s is refuted", (_, pattern, rewrite, report) => {
  expect(checkRule(defineRule({ name: "Mine", pattern, rewrite })).report).toMatch(report);
});

test.each([
  ["n > 1", "n >= 1.1"],
  ["lower(s) = 'x'", "s = 'x'"],
  ["trim(s) = ''", "s = ''"],
  ["length(s) > 3", "length(s) > 4"],
])("data tells %s from %s", (...conditions) => {
  const [left, right] = conditions.map((condition) => `SELECT * FROM t WHERE ${condition}`);
  expect(checkEquivalent({ schema: "CREATE TABLE t (s text, n numeric(10, 2))", left, right }).passed).toBe(false);
});

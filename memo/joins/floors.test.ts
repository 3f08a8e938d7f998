import { expect, test } from "vitest";
import { describedDatabase } from "../../database/index.js";

const ROWS = { small: 300, days: 70_000, sales: 500_000, returns: 200_000, town: 20_000 };
const db = describedDatabase(
  Object.keys(ROWS)
    .map((name) => `CREATE TABLE ${name} (id integer PRIMARY KEY, a integer, b integer); CREATE INDEX ON ${name} (a);`)
    .join(""),
  (name) => ({
    rows: ROWS[name],
    column: (column) => ({ distinct: column === "id" ? ROWS[name] : Math.min(ROWS[name], 20_000) }),
  }),
);

const noneIn = (table, key) => `NOT EXISTS (SELECT FROM ${table} s, days d WHERE s.a = ${key} AND s.b = d.id AND d.b + 1 < 50)`;

test.each([
  `SELECT * FROM small c, town t WHERE c.b = t.id AND t.b + 1 = 7 AND ${noneIn("sales", "c.id")} AND ${noneIn("returns", "c.id")}`,
  `SELECT * FROM town t, small c WHERE c.b = t.b AND ${noneIn("sales", "t.id")} AND ${noneIn("returns", "c.id")}`,
  "SELECT * FROM small c, town t, days d, sales s WHERE c.a = t.id AND c.b = d.id AND s.a = c.id AND t.b <> d.b",
])("floors cost no plan its chance in %s", (sql) => {
  expect(db.optimize(sql).plan.cost / db.optimize(sql, { pruning: false }).plan.cost).toBeCloseTo(1, 9);
});

test("a hash join that meets its floor spares the other algorithms", () => {
  const { rules } = db.optimize("SELECT s.id FROM sales s JOIN small c ON s.b = c.b").search;
  expect(rules.map(({ name }) => name)).toContain("ImplementHashJoin");
  expect(rules.map(({ name }) => name)).not.toContain("ImplementMergeJoin");
});

test("single rows are joined one by one", () => {
  const counts = Array.from({ length: 12 }, (_, at) => `(SELECT count(*) FROM small WHERE b = ${at}) c${at}`);
  const { groups } = db.optimize(`SELECT * FROM ${counts}`).memo;
  expect(groups.flatMap(({ expressions }) => expressions).filter(({ node }) => node.op === "join").length).toBeLessThanOrEqual(
    22,
  );
});

import { expect, test } from "vitest";
import { cOut, defaultCostModel } from "../cost/index.js";
import { optimizeFor } from "../engines/index.js";
import { defineRule, match } from "../memo/index.js";
import { databaseFrom } from "../property-tests/sample-databases.js";
import { defaultRules, textbookRules } from "../rules/index.js";
import { optimize, settingsFrom } from "./index.js";

const db = databaseFrom("CREATE TABLE t (n integer); INSERT INTO t VALUES (1), (2), (3)");
const SQL = "SELECT n FROM t WHERE n > 1";
const idle = (name) => defineRule({ name, pattern: match.filter(), rewrite: () => undefined });
const [a, b, c] = ["A", "B", "C"].map(idle);
const dropsFilters = defineRule({ name: "Drop", phase: "prepare", pattern: match.filter(), rewrite: ({ inputs }) => inputs[0] });
const always = (rows) => ({ name: `always ${rows}`, rows: () => rows });
const namesIn = (rules) => rules.map(({ name }) => name);

test("a plugin is a rule, an array of rules or an object, and its rules are added once", () => {
  const plugins = [a, [b, a], { rules: [c] }, {}, defaultRules, a];
  expect(namesIn(settingsFrom({ plugins }).rules)).toEqual([...namesIn(defaultRules), "A", "B", "C"]);
  expect(namesIn(settingsFrom({ rules: textbookRules, plugins: [a] }).rules)).toEqual([...namesIn(textbookRules), "A"]);
  expect(db.query(SQL, { plugins: [dropsFilters] }).rows).toHaveLength(3);
  expect(db.query(SQL).rows).toHaveLength(2);
});

test("an option overrides a plugin, and a later plugin an earlier one", () => {
  const [five, six, seven] = [5, 6, 7].map(always);
  const plugins = [{ estimator: five, costModel: cOut }, { estimator: six }, a];
  expect(settingsFrom({ plugins })).toMatchObject({ estimator: six, costModel: cOut });
  const explicit = { estimator: seven, costModel: defaultCostModel };
  expect(settingsFrom({ plugins, ...explicit })).toMatchObject(explicit);
  expect(settingsFrom({ plugins, estimator: undefined }).estimator).toBe(six);
});

test("plugins keep the search's fast paths, and an edited array is read again", () => {
  expect(settingsFrom({ plugins: [{ costModel: cOut }] }).rules).toBe(defaultRules);
  const plugin = [a];
  const { rules } = settingsFrom({ plugins: [plugin] });
  expect(Object.isFrozen(rules)).toBe(true);
  expect(settingsFrom({ plugins: [plugin] }).rules).toBe(rules);
  plugin[0] = b;
  expect(settingsFrom({ plugins: [plugin] }).rules.at(-1).name).toBe("B");
});

test("a query calls the functions of its own plugins", () => {
  const times = (factor) => ({
    functions: [{ name: "scaled", parameters: ["integer"], result: "integer", run: (n) => n * factor }],
  });
  const [twice, thrice] = [times(2), times(3)];
  const sql = "SELECT max(scaled(n)) FROM t";
  const results = [[twice], [thrice], [twice, twice], [twice, thrice]].map((plugins) => db.query(sql, { plugins }).rows[0][0]);
  expect(results).toEqual([6, 9, 6, 9]);
  expect(db.interpret(sql, { plugins: [twice] }).rows).toEqual([[6]]);
});

test("whatever takes options takes plugins", () => {
  const plugins = [{ costModel: cOut }];
  expect(optimize(db.bind(SQL), db.catalog, { plugins }).plan.cost).toBe(0);
  expect(db.recost(db.optimize(SQL).plan, { plugins }).cost).toBe(0);
  expect(db.explain(SQL, { plugins, costs: true })).toBe(db.explain(SQL, { costModel: cOut, costs: true }));
  expect(db.execute(optimizeFor("duckdb", db, SQL, { plugins: [dropsFilters] }).plan).rows).toHaveLength(3);
});

test("a plugin does not bring back an operator that an engine lacks", () => {
  const { search } = optimizeFor("duckdb", db, "SELECT * FROM t a JOIN t b USING (n)", { plugins: [defaultRules] });
  expect(namesIn(search.rules)).toContain("ImplementHashJoin");
  expect(namesIn(search.rules)).not.toContain("ImplementMergeJoin");
});

test.each([
  [a, "22023", /plugins: expected an array of plugins/],
  [[a, undefined], "38000", /^plugins\[1\]: expected a rule, .* found undefined/],
  [["my-rule.ts"], "38000", /found string/],
  [[() => a], "38000", /found function/],
  [[Promise.resolve(a)], "38000", /found promise/],
  [[{ costmodel: cOut }], "38000", /the key "costmodel".*did you mean "costModel"/],
  [[{ costModel: {} }], "22023", /^plugins\[0\]: .*costModel: expected an object with a cost method/],
  [[a, [{ ...b, rewrite: 1 }]], "22023", /^plugins\[1\]: invalid rule "B": rewrite/],
  [[[null]], "22023", /^plugins\[0\]: invalid rule/],
  [[a, idle("A")], "22023", /^plugins\[1\]: two rules are named "A"/],
  [[{ functions: [{ name: "f" }] }], "22023", /^plugins\[0\]: invalid function: parameters/],
])("bad plugins %# are refused with the cause and the place", (plugins, code, message) => {
  expect(() => db.optimize(SQL, { plugins })).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
});

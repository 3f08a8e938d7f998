import { expect, test } from "vitest";
import { formatLogical } from "../algebra/index.js";
import { demoWorkload } from "../benchmarks/index.js";
import { formatPlan } from "../database/index.js";
import { textbookRules } from "../rules/index.js";
import { drawnNodeOf, formatDot, formatTrace, pictureOf } from "./index.js";

const { database: db, queries } = demoWorkload();
const traced = (sql, options) => db.optimize(sql, { ...options, trace: true });

test.each(queries)("the trace of $name changes nothing, and accounts for the plan", ({ sql }) => {
  const [plain, optimized] = [db.optimize(sql), traced(sql)];
  const { plan, search, memo } = optimized;
  expect([plain.search.trace, formatPlan(plain.plan)]).toEqual([undefined, formatPlan(plan)]);
  const rewrites = search.trace.filter(({ kind, group }) => kind === "rewrite" && group === undefined);
  expect(rewrites.map(({ before }) => formatLogical(before))).toEqual(
    [db.bind(sql), ...rewrites.map(({ after }) => after)].slice(0, -1).map(formatLogical),
  );
  expect(search.trace.findLast(({ kind }) => kind === "winner")).toMatchObject({ group: memo.root, plan });
  expect(search.trace.filter(({ kind, atLeast, bound }) => kind === "pruned" && atLeast < bound)).toEqual([]);
  for (const { orders = [], bound } of search.trace)
    expect(orders.filter(({ atLeast }) => atLeast < 0.999_999 * bound)).toEqual([]);
  const { groups } = pictureOf(db.bind(sql), optimized);
  const winnersOf = ({ goals }) => goals.filter(({ contenders }) => contenders[0]?.isWinner).length;
  expect(groups.map(winnersOf)).toEqual(memo.groups.map(({ winners }) => winners.length));
});

test("it has the groups that were made and merged", () => {
  const { trace, groups } = traced(queries[0].sql, { rules: textbookRules }).search;
  const count = (wanted) => trace.filter(({ kind }) => kind === wanted).length;
  expect(count("merge")).toBeGreaterThan(0);
  expect(count("group") - count("merge")).toBe(groups);
});

test("a rewrite prints as a diff", () => {
  const text = formatTrace(traced("SELECT 1 FROM reader r LEFT JOIN loan l ON l.reader_id = r.id WHERE l.days = 3").search.trace);
  expect(text).toMatch(
    /SimplifyOuterJoinUnderFilter rewrites the query\n[^+-]*- +└─ join left on l.reader_id = r.id\n\+ +└─ join inner on/,
  );
});

test("names stay text in Graphviz's language", () => {
  expect(formatDot(drawnNodeOf(db.optimize('SELECT id FROM town AS "a""];\\N"')))).toContain(
    String.raw`n1 [label="table-scan town as a\"];\\N\nrows=`,
  );
});

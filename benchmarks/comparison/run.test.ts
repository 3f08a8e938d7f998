import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, expect, test } from "vitest";
import { cOut } from "../../cost/index.js";
import { defineRule, match } from "../../memo/index.js";
import { defaultRules } from "../../rules/index.js";
import { compareWithBaseline, readReport, runBenchmark, summarize, writeReport } from "../public.js";
import { FORMULA, MARKUP, sampleFolder } from "../report/sample-folder.fixture.js";
import { answerLines, rowsVerdict } from "../report/summary.js";
import { queriesOf } from "./queries.js";

const db = sampleFolder();
afterAll(() => rmSync(db, { recursive: true }));
const named = (report, name) => report.queries.find((query) => query.name === name);

const report = await runBenchmark({ db, execute: true, configurations: [{}, { without: ["pushdown"] }, { costModel: cOut }] });

test("plans are compared under one yardstick, with true row counts", () => {
  const [base, unpushed, other] = named(report, MARKUP).measurements;
  expect(base.plan.inputs[0].inputs[0]).toMatchObject({ op: "hash-join", trueRows: 18 });
  expect([other.estimatedCost < base.estimatedCost, other.trueCost >= base.trueCost]).toEqual([true, true]);
  expect(unpushed.trueCost / base.trueCost).toBeGreaterThan(5);
  expect(base.planning.milliseconds).toBeGreaterThan(0);
  // On a busy machine, any one query may be slow enough to be timed only once.
  const margins = report.queries.flatMap(({ measurements }) => measurements.map(({ planning }) => planning?.margin ?? 0));
  expect(Math.max(...margins)).toBeGreaterThan(0);
  expect(summarize(report)[0]).toMatchObject({
    configuration: "without=pushdown",
    withTrueRows: 3,
    failures: 1,
    cost: { wins: 0, ties: 1, losses: 2 },
  });
});

test("a query that fails is a row of the report", () => {
  expect(named(report, "broken").measurements[0].error).toMatch(/^42703: column "nothing"/);
  expect(answerLines(report).slice(-2)).toEqual([
    expect.stringContaining("the same rows on all 3"),
    expect.stringContaining("3 of 12"),
  ]);
});

test("the files open again, and names stay text", async () => {
  await writeReport(report, join(db, "out"));
  const read = (extension) => readFileSync(join(db, "out", `report.${extension}`), "utf8");
  expect(await readReport(join(db, "out", "report.json"))).toEqual(report);
  expect(parse(read("csv"), { columns: true }).map(({ query }) => query)).toContain(`'${FORMULA}`);
  expect(read("md")).toContain("| \\<img src=x onerror=alert(1)\\> |");
  expect(read("html")).not.toContain("<img");
  writeFileSync(join(db, "future.json"), JSON.stringify({ ...report, version: 2 }));
  await expect(readReport(join(db, "future.json"))).rejects.toThrow(/reads version 1.*future.json/);
});

test("a rule that changes the rows is caught, and a tie at a limit is not", async () => {
  const dropsFilters = defineRule({
    name: "Drop",
    phase: "prepare",
    pattern: match.filter(),
    rewrite: ({ inputs }) => inputs[0],
  });
  const breaksTies = defineRule({
    name: "BreakTies",
    phase: "prepare",
    once: true,
    pattern: match.limit(),
    rewrite: (node) => ({
      ...node,
      order: [...node.order, { column: node.inputs[0].columns[0], descending: true, nullsFirst: true }].slice(0, 2),
    }),
  });
  const result = await runBenchmark({
    db,
    execute: true,
    trueRows: false,
    configurations: [{}, { name: "odd", rules: [...defaultRules, dropsFilters, breaksTies] }],
  });
  const verdict = (name) => rowsVerdict(named(result, name), named(result, name).measurements[1]);
  expect([verdict(MARKUP), verdict("ties")]).toEqual(["DIFFERENT", "same but for ties"]);
});

test("a baseline shows dearer plans and new failures", () => {
  const worse = structuredClone(report);
  named(worse, "ties").measurements[0].trueCost *= 1.2;
  named(worse, FORMULA).measurements[2].error = "boom";
  expect(compareWithBaseline(worse, report).regressions).toEqual([
    `${FORMULA} under costModel=cOut now fails: boom`,
    "ties under default costs 1.20× as much as before",
  ]);
  expect(compareWithBaseline(worse, report, { cost: 1.3, planning: 0.5 }).regressions[1]).toMatch(/planning takes 1.00×/);
  expect(() => compareWithBaseline({ ...report, yardstick: "cOut" }, report)).toThrow(/under the default cost model/);
});

test("the built-in workloads give every family of rules for one worker something to do", async () => {
  const fired = new Set(
    (await queriesOf(undefined, 1)).flatMap(({ database, sql }) =>
      database
        .optimize(sql)
        .search.rules.filter(({ inWinner }) => inWinner)
        .map(({ name }) => name),
    ),
  );
  const families = (rules) => [...new Set(rules.map(({ family }) => family))].sort();
  expect(families(defaultRules.filter(({ name }) => fired.has(name)))).toEqual(
    families(defaultRules).filter((family) => family !== "distribution"),
  );
});

test("a comparison of different spaces says so first, and every form has what a search left out", async () => {
  expect(answerLines(report).join()).not.toMatch(/interrupted|different join spaces|left something out/);
  const configurations = [{ joinSpace: "bushy" }, { name: "hurried", joinSpace: "bushy", budget: { work: 0 } }];
  const uneven = await runBenchmark({ db, configurations, trueRows: false });
  expect(answerLines(uneven)[0]).toMatch(
    /^hurried and .* searched different join spaces on \d+ of .*linearized DP against bushy/,
  );
  await writeReport(uneven, join(db, "uneven"));
  for (const extension of ["json", "csv", "md", "html"])
    expect(readFileSync(join(db, "uneven", `report.${extension}`), "utf8")).toMatch(/relations were searched as .*linearized DP/);
});

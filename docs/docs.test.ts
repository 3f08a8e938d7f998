import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { demoWorkload } from "../benchmarks/index.js";
import { databaseFromFiles } from "../database/index.js";
import { defaultRules, textbookRules } from "../rules/index.js";
import { ruleReference } from "../rules/reference.js";
import { blocksOf, PAGES, runProgram, SLOW_PAGE, samplesIn } from "./samples.fixture.js";

test("the rule reference is up to date", async () => {
  await expect(ruleReference([...new Set([...defaultRules, ...textbookRules])])).toMatchFileSnapshot("rules.md");
});

test("the tutorial's code is that of its files", () => {
  const [whole, added] = blocksOf("docs/tutorial.md", "ts");
  expect(whole).toBe(readFileSync("examples/tutorial/wrong-rule.ts", "utf8"));
  expect(readFileSync("examples/tutorial/right-rule.ts", "utf8")).toContain(added);
});

test.each(samplesIn("js").filter(([page]) => page !== SLOW_PAGE))("the program in %s runs", (page, program) => {
  const { stdout, stderr } = runProgram(program);
  expect([stdout, stderr]).toEqual([expect.stringMatching(page === "README.md" ? /PushFilterIntoLeftJoin is wrong/ : /\w/), ""]);
});

test.each(samplesIn("sql"))("the SQL in %s runs on the demo database", (_, sql) => {
  expect(() => demoWorkload().database.exec(sql)).not.toThrow();
});

test.each(samplesIn("json"))("the statistics in %s load", (_, json) => {
  const { catalog } = databaseFromFiles(demoWorkload().database.schemaSql, JSON.parse(json));
  expect(catalog.statistics("book").column("pages").distinct).toBe(830);
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const anchorsOf = (file) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)]
      .map(([, title]) => title.toLowerCase().replaceAll(" ", "-"))
      .map((anchor, at, all) => (all.indexOf(anchor) < at ? `${anchor}-1` : anchor));
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

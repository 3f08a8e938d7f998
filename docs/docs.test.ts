import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { demoWorkload } from "../benchmarks/index.js";
import { databaseFromFiles } from "../database/index.js";
import { defaultRules, textbookRules } from "../rules/index.js";
import { ruleReference } from "../rules/reference.js";
import { blocksOf, PAGES, samplesIn, wordsOf } from "./samples.fixture.js";

test("the rule reference is up to date", async () => {
  await expect(ruleReference([...new Set([...defaultRules, ...textbookRules])])).toMatchFileSnapshot("rules.md");
});

test("the tutorial's code is that of its files", () => {
  const [whole, added] = blocksOf("docs/tutorial.md", "ts");
  expect(whole).toBe(readFileSync("examples/tutorial/wrong-rule.ts", "utf8"));
  expect(readFileSync("examples/tutorial/right-rule.ts", "utf8")).toContain(added);
});

test.each(blocksOf("docs/tutorial.md", "console"))("the tutorial's command %# prints what it shows", (block) => {
  const [, command, output] = /^\$ npx cascades ([^\n]*)\n(.*)$/s.exec(block);
  expect(spawnSync(process.execPath, ["dist/cli/main.js", ...wordsOf(command)], { encoding: "utf8" }).stdout.trim()).toBe(
    output.trim(),
  );
});

test.each(samplesIn("js"))("the program in %s runs", (page, program) => {
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", program], { encoding: "utf8" });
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
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replaceAll(" ", "-"));
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { defaultRules, textbookRules } from "../rules/index.js";
import { ruleReference } from "../rules/reference.js";

const blocksOf = (file, language) =>
  [...readFileSync(file, "utf8").matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, text]) => text);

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
  const args = command.match(/"[^"]*"|\S+/g).map((arg) => arg.replaceAll('"', ""));
  expect(spawnSync(process.execPath, ["dist/cli/main.js", ...args], { encoding: "utf8" }).stdout.trim()).toBe(output.trim());
});

const pages = readdirSync("docs").filter((name) => name.endsWith(".md"));

test.each(pages.flatMap((page) => blocksOf(`docs/${page}`, "js").map((program) => [page, program])))(
  "the program in %s runs",
  (_, program) => {
    const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", program], { encoding: "utf8" });
    expect([stdout, stderr]).toEqual([expect.stringMatching(/\w/), ""]);
  },
);

test("the README's program runs", () => {
  const [program] = blocksOf("README.md", "js");
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", program], { encoding: "utf8" });
  expect(stderr).toBe("");
  expect(stdout).toMatch(/-join inner.*Emma.*PushFilterIntoLeftJoin is wrong/s);
});

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";
import { cOut, defaultCostModel } from "../cost/index.js";
import { defineRule, match } from "../memo/index.js";
import { defaultRules } from "../rules/index.js";
import { readBenchmarkFile, settingsOf } from "./comparison/options.js";
import { loadConfiguration } from "./configuration.js";
import { parseDuration } from "./duration.js";

const folder = mkdtempSync(join(tmpdir(), "cascades-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
const optionsOf = async (configuration) => (await loadConfiguration(configuration))({});
const idle = defineRule({ name: "Idle", pattern: match.filter(), rewrite: () => undefined });

test("plugins are values or paths, and `first` and `without` know their rules", async () => {
  const file = write("flat.mjs", 'export default { costModel: { name: "flat", cost: () => 1 } };');
  const options = await optionsOf({ plugins: [{ costModel: cOut }, file, idle], first: ["Idle"] });
  expect([options.costModel.name, options.rules[0]]).toEqual(["flat", idle]);
  expect((await optionsOf({ plugins: [idle], without: ["Idle"] })).rules).toEqual(defaultRules);
  expect((await optionsOf({ plugin: [file], costModel: "default" })).costModel).toBe(defaultCostModel);
  expect((await optionsOf({ plugin: [file] })).rules).toBe(defaultRules);
});

test("a bad plugin's error names its file", async () => {
  const file = write("typo.mjs", "export default { rule: [] };");
  await expect(optionsOf({ plugin: [file] })).rejects.toMatchObject({
    code: "38000",
    file,
    message: expect.stringMatching(/default export.*did you mean "rules"/),
  });
});

test("a configuration is called by its plugins' parts, and by its settings in a fixed order", () => {
  const configurations = [{}, { plugins: [idle, { costModel: cOut }] }, { workers: 2, timeLimit: "2s", without: ["pushdown"] }];
  expect(settingsOf({ configurations }).configurations.map(({ name }) => name)).toEqual([
    "default",
    "plugins=Idle+cOut",
    "without=pushdown timeLimit=2000 workers=2",
  ]);
});

test("a config file has durations, and paths that start from its folder", async () => {
  const json = { timeout: "1.5m", configurations: [{ timeLimit: "2s", plugins: ["p.ts"] }, { timeLimit: 30 }] };
  const { timeout, configurations } = await readBenchmarkFile(write("config.json", JSON.stringify(json)));
  expect([timeout, ...configurations.map(({ timeLimit }) => timeLimit)]).toEqual([90, 2000, 30]);
  expect(resolve(configurations[0].plugins[0])).toBe(join(folder, "p.ts"));
  expect(() => settingsOf({ configurations: [{ timeLimit: "soon" }] })).toThrow(/timeLimit: expected a duration such as 500ms/);
  expect(() => settingsOf({ timeout: "0s" })).toThrow(/timeout: expected a duration above zero/);
});

test.each([
  ["500ms", 500, 0.5],
  ["1.1s", 1100, 1.1],
  ["1.5m", 90_000, 90],
  ["1h", 3_600_000, 3600],
  ["20", 20, 20],
  [".5", 0.5, 0.5],
  ["1e3", 1000, 1000],
])("%s is a duration", (text, milliseconds, seconds) => {
  expect([parseDuration(text, "ms"), parseDuration(text, "s")]).toEqual([milliseconds, seconds]);
});

test.each(["", "s", " ms", "-1s", "2x", "2sec", "1m30s", "1,5s", "Infinity"])("%j is no duration", (text) => {
  expect(parseDuration(text, "s")).toBeUndefined();
});

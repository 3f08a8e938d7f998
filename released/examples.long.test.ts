// examples/ here is a copy of those of the first release that use only its public API, and is never edited.
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";

test("the released examples compile against today's declarations", () => {
  const { stdout, status } = spawnSync("node_modules/.bin/tsc", ["-p", "released"], { encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});

test.each(readdirSync("released/examples").filter((name) => name.endsWith(".ts")))("the released %s runs", (name) => {
  const { code } = transformSync(readFileSync(`released/examples/${name}`, "utf8"), { loader: "ts" });
  expect(execFileSync(process.execPath, ["--input-type=module", "--eval", code], { encoding: "utf8" })).toMatch(/\w/);
});

test.each([
  ["right-rule.ts", 0],
  ["wrong-rule.ts", 1],
])("the released tutorial's %s is checked with exit code %i", (name, status) => {
  const args = ["dist/cli/main.js", "check", "--plugin", `released/examples/tutorial/${name}`];
  expect(spawnSync(process.execPath, args).status).toBe(status);
});

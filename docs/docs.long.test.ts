import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { blocksOf, runProgram, SLOW_PAGE, wordsOf } from "./samples.fixture.js";

test.each(blocksOf("docs/tutorial.md", "console"))("the tutorial's command %# prints what it shows", (block) => {
  const [, command, output] = /^\$ npx cascades ([^\n]*)\n(.*)$/s.exec(block);
  expect(spawnSync(process.execPath, ["dist/cli/main.js", ...wordsOf(command)], { encoding: "utf8" }).stdout.trim()).toBe(
    output.trim(),
  );
});

test.each(blocksOf(SLOW_PAGE, "js"))("the benchmark program %# runs", (program) => {
  const { stdout, stderr } = runProgram(program);
  expect([stdout, stderr]).toEqual([expect.stringMatching(/\w/), ""]);
});

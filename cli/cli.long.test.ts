// Each of these runs the built command several times, or on much data.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "cascades-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const cascades = (args) => spawnSync(process.execPath, ["dist/cli/main.js", ...args], { encoding: "utf8" });

test("exit codes tell bad usage from a bad query", () => {
  const runs = [
    ["run", "--no-such-flag"],
    ["run", "--db", join(folder, "none"), "SELECT 1"],
    ["run", "SELECT 1 / 0"],
    ["--help"],
  ];
  expect(runs.map((args) => cascades(args).status)).toEqual([2, 2, 3, 0]);
});

test("a closed pipe ends the run quietly", () => {
  const { stdout, stderr } = spawnSync(
    "sh",
    ["-c", '"$0" dist/cli/main.js run "SELECT * FROM loan" | head -1', process.execPath],
    { encoding: "utf8" },
  );
  expect([stdout, stderr]).toEqual([expect.stringContaining("reader_id"), ""]);
});

test("a case gives the same plan without the data, and a saved plan runs", () => {
  const sql =
    "SELECT genre, count(*) FROM book JOIN loan ON book_id = book.id JOIN reader r ON r.id = reader_id WHERE age < 20 GROUP BY 1 ORDER BY 1";
  const file = join(folder, "case.json");
  const { stdout } = cascades(["explain", "--join-space", "left-deep", "--workers", "2", "--dump", file, sql]);
  expect(cascades(["explain", "--case", file])).toMatchObject({ stdout, stderr: "" });
  const plan = write("plan.json", cascades(["explain", "--case", file, "--format", "json"]).stdout);
  expect(cascades(["run", "--plan", plan])).toMatchObject({ status: 0, stdout: cascades(["run", sql]).stdout });
});

test("a case keeps its time limit, and cannot name a plugin to run", () => {
  const file = join(folder, "limited.json");
  cascades(["explain", "--time-limit", "1.5m", "--dump", file, "SELECT 1"]);
  const saved = JSON.parse(readFileSync(file, "utf8"));
  expect(saved.options.timeLimit).toBe(90_000);
  const plugin = write("loud.mjs", 'console.log("it ran"); export default [];');
  for (const key of ["plugin", "plugins"]) {
    const edited = write("edited.json", JSON.stringify({ ...saved, options: { [key]: [plugin] } }));
    expect(cascades(["explain", "--case", edited])).toMatchObject({ status: 2, stdout: "" });
  }
});

test("a plugin may be named twice, and two versions of a rule are checked but not used together", () => {
  const [right, wrong] = ["right", "wrong"].map((name) => ["--plugin", `examples/tutorial/${name}-rule.ts`]);
  expect(cascades(["explain", ...right, ...right, "SELECT 1"])).toMatchObject({ status: 0, stderr: "" });
  expect(cascades(["explain", ...right, ...wrong, "SELECT 1"]).stderr).toMatch(/two rules are named .*wrong-rule.ts/);
  expect(cascades(["check", ...right, ...wrong]).stdout).toMatch(/kept their rows.*is wrong/s);
});

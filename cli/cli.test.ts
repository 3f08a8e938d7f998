// These run the built command; `npm test` builds it first.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "cascades-"));
afterAll(() => rmSync(folder, { recursive: true }));
mkdirSync(join(folder, "data"));
mkdirSync(join(folder, "queries"));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
write("schema.sql", "CREATE TABLE t (n bigint, s text)");
write("data/t.csv", 'n,s\n9007199254740993,=1+1\n-2,""\nNULL,\n');

const cascades = (args, input) => spawnSync(process.execPath, ["dist/cli/main.js", ...args], { input, encoding: "utf8" });
const onFolder = (command, ...args) => cascades([command, "--db", folder, ...args]);

test("run takes SQL as text, as a file or on standard input, and prints it in three formats", () => {
  const sql = "SELECT * FROM t";
  expect(onFolder("run", sql).stdout).toMatch(/^ +n \| s\n-+\+-+\n9007199254740993 \| =1\+1\n.*\n +NULL \| NULL\n\(3 rows\)\n$/);
  expect(onFolder("run", "--format", "csv", write("queries/all.sql", sql)).stdout).toBe(
    'n,s\n9007199254740993,\'=1+1\n-2,""\n,\n',
  );
  expect(cascades(["run", "--db", folder, "--format", "json"], sql).stdout).toContain(
    '[9007199254740993,"=1+1"],\n[-2,""],\n[null,null]',
  );
});

test("explain shows estimates, actuals, the memo and the rules", () => {
  const { stdout } = onFolder(
    "explain",
    "--analyze",
    "--memo",
    "--search",
    "--without",
    "ImplementHashJoin",
    "SELECT * FROM t a JOIN t b USING (n)",
  );
  expect(stdout).toMatch(
    /table-scan t as a {2}\[rows=3 cost=[\d.e-]+; actual=3 q-error=1 time=.*EnumerateJoins +matches.*\(root\).*winner: /s,
  );
  expect(stdout).not.toContain("hash-join");
});

test("an error goes to standard error, with its code and place", () => {
  const { status, stdout, stderr } = onFolder("run", write("bad.sql", "SELECT\n  z FROM t"));
  expect([status, stdout]).toEqual([3, ""]);
  expect(stderr).toMatch(/^error 42703: column "z" does not exist \(.*bad.sql, line 2, column 3\)\n$/);
});

test("analyze writes statistics.json", () => {
  expect(onFolder("analyze").status).toBe(0);
  expect(JSON.parse(readFileSync(join(folder, "statistics.json"), "utf8"))).toMatchObject({
    version: 1,
    tables: { t: { rows: 3, columns: { n: { max: "9007199254740993" } } } },
  });
});

test("a TypeScript plugin outside any package is loaded", () => {
  const plugin = write(
    "plugin.ts",
    'import { cOut, type Plugin } from "cascades-lab"; export default { costModel: cOut } satisfies Plugin;',
  );
  expect(onFolder("explain", "--plugin", plugin, "SELECT * FROM t").stdout).toContain("cost=0]");
  expect(onFolder("explain", "--plugin", write("empty.js", "export const x = 1;"), "SELECT 1").stderr).toMatch(
    /default export.*empty.js/,
  );
});

test("check compares two queries, and fails if they differ", () => {
  const { status, stdout } = onFolder("check", "SELECT count(*) FROM t", "SELECT count(n) FROM t");
  expect([status, stdout]).toEqual([1, expect.stringContaining("INSERT INTO t VALUES (NULL")]);
});

test("a script's statements run in turn, and an error keeps its place", () => {
  const { stdout, stderr } = cascades(
    ["run", "--format", "csv"],
    "CREATE TABLE é (a integer); -- one\r\nINSERT INTO é VALUES (7);\r\nSELECT a FROM é; SELECT b FROM é;",
  );
  expect([stdout, stderr]).toEqual(["a\n7\n", expect.stringContaining("line 3, column 25")]);
});

test("export prints settings and SQL", () => {
  expect(onFolder("export", "--to", "postgres", "SELECT n FROM t").stdout).toMatch(
    /^SET .*SET join_collapse_limit = 1;.*FROM "t" AS t_1;\n$/s,
  );
});

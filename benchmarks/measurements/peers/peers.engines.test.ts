import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";

test("bench times a workload, and skips a peer that it cannot reach", () => {
  const folder = mkdtempSync(join(tmpdir(), "cascades-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "queries"));
  writeFileSync(join(folder, "schema.sql"), "CREATE TABLE t (n bigint); INSERT INTO t VALUES (1)");
  writeFileSync(join(folder, "queries", "all.sql"), "SELECT * FROM t");
  const flags = ["--db", folder, "--peers", "duckdb,postgres", "--postgres", `postgresql:///none?host=${folder}`];
  const { stdout, stderr } = spawnSync(process.execPath, ["dist/cli/main.js", "bench", "peers", ...flags], { encoding: "utf8" });
  expect(stdout).toMatch(/cascades-lab, bushy +\| +1 of 1.*DuckDB [\d.]+ +\| +1 of 1/s);
  expect(stderr).toContain("skipping postgres");
});

// files/ holds one file of each format, as the first release wrote it.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readReport } from "../benchmarks/public.js";
import { markdownOf } from "../benchmarks/report/markdown.js";
import { calibratedCostModel, openDatabase } from "../index.js";

const path = (name) => `released/files/${name}`;
const json = (name) => JSON.parse(readFileSync(path(name), "utf8"));
const cascades = (...args) => spawnSync(process.execPath, ["dist/cli/main.js", ...args], { encoding: "utf8" });

test("statistics and a saved plan open", async () => {
  const db = await openDatabase(path("shop"));
  expect(db.catalog.statistics("sale").column("item_id").distinct).toBe(3);
  expect(db.execute(db.loadPlan(json("plan.json"))).rows).toEqual([
    ["ink", 9],
    ["pen", 14],
  ]);
});

test("a case gives its plan", () => {
  const { stdout, stderr } = cascades("explain", "--case", path("case.json"));
  expect([stdout, stderr]).toEqual([expect.stringContaining("hash-join inner on item.id = sale.item_id"), ""]);
});

test("a report opens whole", async () => {
  const report = await readReport(path("report.json"));
  expect(report).toEqual(json("report.json"));
  expect(markdownOf(report)).toContain("left-deep costs 1.00× as much as bushy");
});

test("a bench config runs", ({ onTestFinished }) => {
  const out = mkdtempSync(join(tmpdir(), "cascades-"));
  onTestFinished(() => rmSync(out, { recursive: true }));
  expect(cascades("bench", "--db", path("shop"), "--config", path("bench-config.json"), "--out", out).stdout).toContain(
    "no pushdown costs",
  );
});

test("a calibration of version 1 charges a merge join what it did, but for the hash table's bytes", () => {
  const size = { rows: 100, width: 0 };
  const merge = { op: "merge-join", kind: "inner", keys: [], residual: [] };
  const costWith = (file) => calibratedCostModel(file).cost(merge, { inputs: [size, size], output: size });
  const { probe, insert, emit, merge: extra } = json("calibration.json").constants;
  expect(costWith(json("calibration.json"))).toBeCloseTo(100 * (probe + insert + emit + 2 * extra));
  expect(costWith({ ...json("calibration.json"), version: 2 })).toBeCloseTo(100 * (emit + 2 * extra));
});

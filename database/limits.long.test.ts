import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

const nested = (count, wrap, core) => Array.from({ length: count }).reduce((inner, _, at) => wrap(inner, at), core);

// A new process has the largest stack frames, since nothing is compiled yet.
test.each([
  ["operators", `SELECT ${nested(995, (inner) => `${inner} + a`, "a")} FROM t`],
  ["calls", `SELECT ${nested(995, (inner) => `abs(${inner})`, "a")} FROM t`],
  ["connectives", `SELECT ${nested(995, (inner, at) => `(a = 1 ${at % 2 ? "AND" : "OR"} ${inner})`, "true")} FROM t`],
  ["derived tables", nested(995, (inner) => `SELECT a FROM (${inner}) s`, "SELECT a FROM t")],
  ["subqueries, at two levels each", nested(497, (inner) => `SELECT (${inner})`, "SELECT 1")],
])("%s can be nested up to the limit", (_, sql) => {
  const program = `const db = await (await import("./dist/index.js")).openDatabase(); db.exec("CREATE TABLE t (a int)"); db.query(process.argv[1])`;
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", program, sql], { encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
});

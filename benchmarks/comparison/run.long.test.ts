import { spawn, spawnSync } from "node:child_process";
import { on, once } from "node:events";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readReport, runBenchmark } from "../public.js";
import { FORMULA, sampleFolder } from "../report/sample-folder.fixture.js";

const db = sampleFolder();
afterAll(() => rmSync(db, { recursive: true }));
const named = (report, name) => report.queries.find((query) => query.name === name);
const bench = (...args) => spawnSync(process.execPath, ["dist/cli/main.js", "bench", "--db", db, ...args], { encoding: "utf8" });

test("--compare takes durations", async () => {
  const out = ["--out", join(db, "limits")];
  expect(bench("--compare", "timeLimit=20000,1.5m", ...out).status).toBe(0);
  const { configurations } = await readReport(join(db, "limits", "report.json"));
  expect(configurations.map(({ name }) => name)).toEqual(["timeLimit=20000", "timeLimit=90000"]);
  expect(bench("--compare", "timeLimit=soon", ...out)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("timeLimit: expected a duration"),
  });
});

test("the command takes a config file, uses threads and known cardinalities, and fails past its threshold", async () => {
  mkdirSync(join(db, "cardinalities"));
  writeFileSync(
    join(db, "cardinalities", `${FORMULA}.json`),
    '{"relations":["a","b","c"],"cardinalities":{"1":40,"2":100,"4":2,"3":80,"6":2,"7":2}}',
  );
  writeFileSync(join(db, "config.json"), '{"configurations":[{"name":"a"},{"name":"b","joinSpace":"left-deep"}]}');
  const flags = ["--config", join(db, "config.json"), "--out", join(db, "first")];
  expect(bench(...flags, "--jobs", "2")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("its least cOut is 1.00× that of a"),
  });
  const earlier = join(db, "first", "report.json");
  const written = readFileSync(earlier, "utf8");
  expect(named(await readReport(earlier), FORMULA).measurements[0].leastCOut).toBe(4);
  expect(bench(...flags, "--baseline", earlier, "--without", "ImplementHashJoin,ImplementMergeJoin")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/under a costs .* as much as before/),
  });
  expect(readFileSync(earlier, "utf8")).toBe(written);
  expect(bench("--compare", "joinspace=bushy").stderr).toContain('did you mean "joinSpace"');
  expect(bench("--compare", "without=none,pushdwn", "--out", db).stderr).toContain('did you mean "pushdown"');
});

test("a query past its time limit is a row too, and an interrupted run keeps what it had", async () => {
  writeFileSync(
    join(db, "queries", "endless.sql"),
    "SELECT count(*) FROM t a, t b, t c, t d, t e, t f WHERE a.k + b.k + c.k + d.k + e.k + f.k < 0",
  );
  const slow = await runBenchmark({ db, execute: true, timeout: 0.2, configurations: [{}] });
  expect(named(slow, "endless").measurements[0]).toMatchObject({ error: expect.stringContaining("57014"), trueCost: undefined });

  // The endless query keeps the run going until the signal comes, however busy the machine is.
  const child = spawn(process.execPath, ["dist/cli/main.js", "bench", "--db", db, "--timeout", "5s", "--out", join(db, "cut")]);
  for await (const [text] of on(child.stderr, "data")) if (String(text).includes("planning")) break;
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  const kept = await readReport(join(db, "cut", "report.json"));
  expect([kept.interrupted, kept.queries[0].measurements[0].cost > 0]).toEqual([true, true]);
});

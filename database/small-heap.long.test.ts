// V8 aborts when its heap is full, so each of these runs the built command in a process of its own.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyFromDuckDb, folderOf } from "./folder.fixture.js";

const STRINGS = "SELECT 'some string number ' || range AS s FROM range(2000000)";
const REFUSED = { status: 4, stderr: expect.stringMatching(/53200.*max-old-space-size/) };

const countIn = (folder, query = "SELECT count(s) FROM t") =>
  spawnSync(process.execPath, ["--max-old-space-size=100", "dist/cli/main.js", "run", "--format", "csv", "--db", folder, query], {
    encoding: "utf8",
  });

test.each([
  ["strings in one row group", "t.parquet", STRINGS, "ROW_GROUP_SIZE 2000000"],
  ["strings in partitions", "t", `SELECT *, hash(s) % 40 AS k FROM (${STRINGS})`, "FORMAT parquet, PARTITION_BY k"],
  ["decimals", "t.parquet", "SELECT range::decimal(30, 2) + 1e20::decimal(30, 2) AS s FROM range(3000000)", undefined],
  ["lists", "t.parquet", "SELECT [range, range] AS s FROM range(2000000)", undefined],
  ["CSV records", "t.csv", STRINGS, "HEADER"],
  ["CSV records under gzip", "t.csv.gz", STRINGS, "HEADER"],
])("too many %s end in 53200", async (_, name, query, options) => {
  const folder = folderOf({});
  await copyFromDuckDb(query, join(folder, name), options);
  expect(countIn(folder)).toMatchObject(REFUSED);
});

test("so does one endless CSV record", () => {
  expect(countIn(folderOf({ "t.csv": `a,b\n${",".repeat(20_000_000)}` }))).toMatchObject(REFUSED);
});

test("what fits is loaded", async () => {
  const folder = folderOf({});
  await copyFromDuckDb(`${STRINGS} LIMIT 400000`, join(folder, "t.parquet"));
  expect(countIn(folder)).toMatchObject({ status: 0, stdout: "count\n400000\n" });
});

test("numbers, and texts that no query reads, take no room in the heap", async () => {
  const folder = folderOf({});
  await copyFromDuckDb(`SELECT *, 1.25 AS n FROM (${STRINGS})`, join(folder, "t.parquet"));
  expect(countIn(folder, "SELECT sum(n) FROM t")).toMatchObject({ status: 0, stdout: "sum\n2500000.00\n" });
});

import { expect, test } from "vitest";
import { folderOf, parquetOf } from "../../database/folder.fixture.js";
import { measureFirstAnswer } from "./first-answer.js";

test("both systems answer the chosen query, each in a process of its own", async () => {
  const folder = folderOf({ "data/t.parquet": await parquetOf("SELECT 1 AS id"), "queries/q1.sql": "SELECT id FROM t" });
  await expect(measureFirstAnswer(folder, { query: "q2", rounds: 1 }, () => {})).rejects.toThrow(/has no query "q2"/);
  const [times, memory] = await measureFirstAnswer(folder, { rounds: 1 }, () => {});
  expect(times.title).toMatch(/answering q1$/);
  expect([...times.rows, ...memory.rows].map(([, ours, theirs]) => ours > 0 && theirs > 0)).toEqual([true, true, true, true]);
});

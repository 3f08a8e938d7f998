import { expect, test } from "vitest";
import { queryTable } from "./planning-speed.js";

test("queries are listed by our time over the best peer's, the worst first", () => {
  const queries = ["fast", "alone", "slow", "broken"].map((name) => ({ name, sql: "" }));
  const { rows } = queryTable(queries, [
    { name: "ours", times: [1, 5, 12, undefined] },
    { name: "first", times: [2, undefined, 6, 1] },
    { name: "second", times: [undefined, undefined, 3, 1] },
  ]);
  expect(rows).toEqual([
    ["broken", "failed", 1, 1, ""],
    ["slow", 12, 6, 3, 4],
    ["fast", 1, 2, "failed", 0.5],
    ["alone", 5, "failed", "failed", ""],
  ]);
});

import { execFileSync } from "node:child_process";
import { expect, test, vi } from "vitest";
import { validityOf } from "../rules/index.js";

test.each([
  ["join-spaces", /bushy: cost.*zig-zag: cost.*left-deep: cost.*right-deep: cost.*'coast' +│ 'romance' +│ 66/s],
  ["rewrite-rule", /not a proof.*project .*max#2 := book.pages/s],
  ["physical-operator", /not a proof.*custom sorted-distinct.*\[\[3\],\[7\],\[14\],\[null\]\]/s],
  ["cost-model", /merge-join/],
  ["estimator", /filter book.id = 7 {2}\[rows=10 /],
  ["join-enumerator", /├─ hash-join.*└─ hash-join.*joined by: BalancedTrees/s],
  ["optimizer-alone", /hash-join.*rows=1,000,000.*├─ table-scan loan/s],
])("%s runs", (name, output) => {
  expect(execFileSync(process.execPath, [`dist/examples/${name}.js`], { encoding: "utf8" })).toMatch(output);
});

test("the optimizer's reordering table is the one that testing derives", async () => {
  const silenced = ["log", "table"].map((method) => vi.spyOn(console, method).mockImplementation(() => {}));
  const { tables } = await import("./reordering-table.js");
  for (const spy of silenced) spy.mockRestore();
  const cells = tables.flatMap(({ name, cells }) =>
    Object.entries(cells).flatMap(([a, row]) => Object.entries(row).map(([b, found]) => [name, a, b, found])),
  );
  expect(cells).toHaveLength(75);
  expect(cells).toEqual(cells.map(([name, a, b]) => [name, a, b, validityOf(name, a, b)]));
});

import { expect, test, vi } from "vitest";
import { validityOf } from "../rules/index.js";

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

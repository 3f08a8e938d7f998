import fc from "fast-check";
import { expect, test } from "vitest";
import { ColumnSet } from "./column-set.js";

const ids = fc.uniqueArray(fc.oneof(fc.nat(70), fc.integer({ min: 990, max: 1030 })), { maxLength: 6 });
const setOf = (list) => ColumnSet.of(list.map((id) => ({ id })));
const sorted = (list) => [...new Set(list)].sort((a, b) => a - b);

test("column sets behave as lists of ids do", () => {
  const agrees = (a, b, c) => {
    const [first, second] = [setOf(a), setOf(b)];
    const [common, own] = [a.filter((id) => b.includes(id)), a.filter((id) => !b.includes(id))];
    expect([first.union(second), first.intersect(second), first.minus(second), ColumnSet.union([a, b, c].map(setOf))]).toEqual(
      [[...a, ...b], common, own, [...a, ...b, ...c]].map(setOf),
    );
    expect([[...first], first.overlaps(second), first.isSubsetOf(second), first.equals(second)]).toEqual([
      sorted(a),
      common.length > 0,
      own.length === 0,
      `${sorted(a)}` === `${sorted(b)}`,
    ]);
  };
  fc.assert(fc.property(ids, ids, ids, agrees), { seed: 1, numRuns: 2000 });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import type { Datum } from "../../algebra/index.js";
import { concatVectors, DecimalVector, DictionaryVector, encode, NO_ROW, NumberVector, PlainVector } from "./index.js";

const cents = (units: number | bigint) => ({ units, scale: 2 });
const DOMAINS: Datum[][] = [
  [0, 1, -1, 2 ** 31 - 1, -(2 ** 31)],
  [0, 2 ** 31, 2 ** 53 - 1, 2n ** 53n],
  [0, -0, 0.5, Infinity, Number.NaN],
  [cents(0), cents(100), cents(2 ** 40)],
  [cents(100), { units: 10, scale: 1 }, cents(2n ** 60n)],
  [{ units: 1, scale: 0, items: [7], shape: [1] } as Datum],
  ["", "a", "b"],
  [true, false],
];

test("each kind of values gets its encoding", () => {
  expect(encode([1, 2])).toStrictEqual(new NumberVector(Int32Array.of(1, 2)));
  expect(encode([1, null])).toStrictEqual(new NumberVector(Float64Array.of(1, Number.NaN)));
  expect(encode([cents(150)])).toStrictEqual(new DecimalVector(Int32Array.of(150), 2));
  expect(encode(["a", null, "a"])).toStrictEqual(new DictionaryVector(Int32Array.of(1, 0, 1), [null, "a"]));
  expect(encode(["a", "b"])).toBeInstanceOf(PlainVector);
});

test("values come back exactly, however they are cut, joined and gathered", () => {
  const partsOf = (domain: Datum[]) => fc.array(fc.array(fc.constantFrom(...domain, null), { maxLength: 8 }), { maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...DOMAINS).chain(partsOf), fc.array(fc.nat()), (parts, picks) => {
      const values = parts.flat();
      const vector = concatVectors(parts.map(encode));
      const rows = picks.map((pick) => (pick % (values.length + 1)) + NO_ROW);
      expect(vector.toArray()).toEqual(values);
      expect(vector.slice(1, 5).toArray()).toEqual(values.slice(1, 5));
      expect(vector.gather(Int32Array.from(rows)).toArray()).toEqual(rows.map((row) => values[row] ?? null));
    }),
    { seed: 1, numRuns: 500 },
  );
});

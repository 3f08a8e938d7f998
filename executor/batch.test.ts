import { expect, test } from "vitest";
import { encode, PlainVector } from "../storage/index.js";
import { Batch, NO_ROW, NO_ROWS } from "./batch.js";

const batchOf = (...values) => Batch.ofIds([1], [encode(values)], values.length);
const pick = (batch, ...rows) => batch.pick(Int32Array.from(rows));

test("rows picked from joined batches are the same whether or not the parts share a source", () => {
  const source = batchOf("a", "b", "c", "d");
  const first = () => pick(source, 3, NO_ROW, 0);
  const alreadyRead = pick(source, 1, 2);
  alreadyRead.column(1);
  for (const second of [source.slice(1, 3), alreadyRead, batchOf("b", "c")]) {
    const whole = Batch.concat([first(), source.slice(0, 0), second]);
    expect(pick(whole, 4, 1, NO_ROW, 0, 0).column(1)).toEqual(["c", null, null, "d", "d"]);
    expect(whole.slice(2, 4).column(1)).toEqual(["a", "b"]);
    expect(whole.column(1)).toEqual(["d", null, "a", "b", "c"]);
  }
  expect(pick(NO_ROWS, NO_ROW).column(1)).toEqual([null]);
});

test("picking from parts of one source reads only the picked values", () => {
  const read = [];
  const vector = new Proxy(["a", "b", "c", "d"], {
    get(values, row) {
      read.push(row);
      return values[row];
    },
  });
  const source = Batch.ofIds([1], [new PlainVector(vector)], 4);
  expect(pick(Batch.concat([pick(source, 3, 2), pick(source, 1, 0)]), 2).column(1)).toEqual(["b"]);
  expect(read).toEqual(["1"]);
});

test("a column that a batch lacks can be read only for rows of NULLs", () => {
  expect(pick(batchOf("a"), NO_ROW).column(2)).toEqual([null]);
  expect(() => pick(batchOf("a"), 0).column(2)).toThrow("no column #2");
});

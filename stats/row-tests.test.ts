import fc from "fast-check";
import { expect, test } from "vitest";
import { and, ColumnFactory, call, compare, evaluate, inList, is, literal, not, or } from "../algebra/index.js";
import { effort } from "../property-tests/sample-databases.js";
import { rowFilter } from "./row-tests.js";

const factory = new ColumnFactory();
const [a, b, s] = [factory.create("a", "integer"), factory.create("b", "integer"), factory.create("s", "text")];
const number = fc.integer({ min: -2, max: 3 });
const constant = number.map((value) => literal(value, "integer"));
const operator = fc.constantFrom("=", "<>", "<", "<=", ">", ">=");
const like = fc
  .constantFrom("x%", "%y", "%x%", "_", "%", "", "%xx%", "%yy%", "_y", "xy", "y%x", "\\x%")
  .map((pattern) => call("like", [s, literal(pattern, "text")]));
const { predicate } = fc.letrec((tie) => ({
  predicate: fc.oneof(
    { maxDepth: 2 },
    fc.tuple(fc.constantFrom(a, b), operator, fc.oneof(constant, fc.constant(b))).map((parts) => compare(...parts)),
    fc.array(constant, { minLength: 1, maxLength: 3 }).map((list) => inList(a, list)),
    like,
    like.map(not),
    fc.constantFrom(is(a, null), not(is(s, null))),
    fc.tuple(fc.constantFrom(and, or), tie("predicate"), tie("predicate")).map(([connect, ...parts]) => connect(parts)),
  ),
}));
const rows = fc.array(
  fc.record({ a: fc.option(number), b: fc.option(number), s: fc.option(fc.constantFrom("x", "xy", "yx", "", "xx", "yxx", "y")) }),
);

function passing(predicates, table) {
  const numbers = Int32Array.from(table.keys());
  const count = rowFilter(predicates, ({ name }) => table.map((row) => row[name]))(numbers, numbers.length);
  return [...numbers.subarray(0, count)];
}

test("a filter keeps the sampled rows of which its predicates are true", () => {
  const property = fc.property(predicate, rows, (test, table) => {
    const holds = (row) => evaluate(test, { column: ({ name }) => table[row][name] }) === true;
    expect(passing([test], table)).toEqual([...table.keys()].filter(holds));
  });
  fc.assert(property, effort(500));
});

test("a row on which a predicate fails does not pass, and the others still do", () => {
  const test = compare(call("/", [literal(6, "integer"), a]), ">", literal(2, "integer"));
  expect(passing([test], [{ a: 0 }, { a: 2 }, { a: 3 }, { a: 0 }, { a: 1 }])).toEqual([1, 4]);
});

// Expressions over a sample's rows. Planning runs them thousands of times, so the usual kinds skip the interpreter.
import {
  COMPARISONS,
  type Column,
  type Comparison,
  columnsOf,
  constantListTest,
  type Datum,
  evaluate,
  functionOf,
  isVolatile,
  type Scalar,
  subexpressionsOf,
} from "../algebra/index.js";
import { unlessItFails, unsupported } from "../support/index.js";
import { type RankedValues, ranked, ranksOf } from "./ranked-values.js";

/** A column's value in each sampled row. */
type ValuesOf = (column: Column) => readonly Datum[];

type RowTest = (row: number) => boolean;

/** Gives an expression's value in a row. It raises the errors that the expression does. */
export function rowReader(scalar: Scalar, valuesOf: ValuesOf): (row: number) => Datum {
  if (scalar.kind === "literal") return () => scalar.value;
  if (scalar.kind === "column") {
    const values = valuesOf(scalar);
    return (row) => values[row] ?? null;
  }
  const isListed = scalar.kind === "in" && constantListTest(scalar);
  const operands = (isListed ? scalar.args.slice(0, 1) : scalar.args).map((arg) => rowReader(arg, valuesOf));
  const [first, second] = operands;
  if (isListed) return (row) => isListed(first(row));
  if (scalar.kind === "compare") {
    const holds = COMPARISONS[scalar.operator];
    return (row) => holds(first(row), second(row));
  }
  if (scalar.kind === "not")
    return (row) => {
      const truth = first(row);
      return truth === null ? null : !truth;
    };
  if (scalar.kind === "call") {
    const { run, acceptsNull } = functionOf(scalar);
    const args: Datum[] = operands.map(() => null);
    return (row) => {
      for (let at = 0; at < args.length; at++) args[at] = operands[at](row);
      return acceptsNull || !args.includes(null) ? run(...args) : null;
    };
  }
  let current = 0;
  const environment = {
    column: (column: Column) => valuesOf(column)[current],
    subquery: () => unsupported("a subquery on a sample"),
  };
  return (row) => {
    current = row;
    return evaluate(scalar, environment);
  };
}

/** Whether all the predicates are true of a row. */
export function rowTest(predicates: readonly Scalar[], valuesOf: ValuesOf): RowTest {
  return connected(predicates, false, valuesOf);
}

/** OR if `decisive` is true, and AND if it is false. */
function connected(operands: readonly Scalar[], decisive: boolean, valuesOf: ValuesOf): RowTest {
  const tests = operands.map((operand) => testFor(operand, valuesOf));
  if (tests.length === 1) return tests[0];
  return (row) => {
    for (let at = 0; at < tests.length; at++) if (tests[at](row) === decisive) return decisive;
    return !decisive;
  };
}

function testFor(predicate: Scalar, valuesOf: ValuesOf): RowTest {
  if (predicate.kind === "and" || predicate.kind === "or") return connected(predicate.args, predicate.kind === "or", valuesOf);
  const byRange = predicate.kind === "compare" && comparingWithConstant(predicate, valuesOf);
  if (byRange) return byRange;
  const test = evaluating(predicate, valuesOf);
  const column = columnsOf(predicate).size === 1 && subexpressionsOf(predicate).find((part) => part.kind === "column");
  return column && !isVolatile(predicate) ? oncePerValue(test, ranked(valuesOf(column))) : test;
}

function comparingWithConstant({ operator, args: [left, right] }: Comparison, valuesOf: ValuesOf): RowTest | undefined {
  if (left.kind !== "column" || right.kind !== "literal" || right.value === null) return undefined;
  const values = ranked(valuesOf(left));
  const { start, end } = ranksOf(right.value, values);
  const { ranks } = values;
  const between =
    (from: number, to: number): RowTest =>
    (row) =>
      from <= ranks[row] && ranks[row] < to;
  switch (operator) {
    case "<":
      return between(1, start);
    case "<=":
      return between(1, end);
    case "=":
      return between(start, end);
    case ">=":
      return between(start, values.distinct.length);
    case ">":
      return between(end, values.distinct.length);
    default:
      return undefined;
  }
}

/** A row on which the predicate raises an error does not pass. Whether the query raises it is for its execution to find out. */
function evaluating(predicate: Scalar, valuesOf: ValuesOf): RowTest {
  const truthIn = rowReader(predicate, valuesOf);
  let current = 0;
  const isTrue = (): boolean => truthIn(current) === true;
  return (row) => {
    current = row;
    return unlessItFails(isTrue) ?? false;
  };
}

const [UNTESTED, PASSES, FAILS] = [0, 1, 2];

function oncePerValue(test: RowTest, { distinct, ranks }: RankedValues): RowTest {
  const verdicts = new Uint8Array(distinct.length);
  return (row) => {
    const rank = ranks[row] ?? 0;
    if (verdicts[rank] === UNTESTED) verdicts[rank] = test(row) ? PASSES : FAILS;
    return verdicts[rank] === PASSES;
  };
}

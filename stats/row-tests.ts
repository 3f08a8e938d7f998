// Expressions over a sample's rows. Planning runs them thousands of times, so the usual kinds skip the interpreter.
import {
  type Call,
  COMPARISONS,
  type Column,
  type Comparison,
  columnsOf,
  constantListTest,
  type Datum,
  evaluate,
  functionOf,
  isVolatile,
  likeMatcher,
  type Scalar,
  subexpressionsOf,
} from "../algebra/index.js";
import { CascadesError, partition, unlessItFails, unsupported } from "../support/index.js";
import { type RankedValues, ranked, ranksOf } from "./ranked-values.js";

/** A column's value in each sampled row. */
type ValuesOf = (column: Column) => readonly Datum[];

/** Of the first `count` rows of an ascending list, moves those that pass to the front, in order, and counts them. */
type RowFilter = (rows: Int32Array, count: number) => number;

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
  if (scalar.kind === "call") return calling(scalar, operands);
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

function calling(call: Call, operands: readonly ((row: number) => Datum)[]): (row: number) => Datum {
  const pattern = call.name === "like" && call.args[1].kind === "literal" ? call.args[1].value : null;
  const { run, acceptsNull } = functionOf(call);
  const matches = typeof pattern === "string" && unlessItFails(() => likeMatcher(pattern));
  if (matches) {
    const [textIn] = operands;
    return (row) => {
      const text = textIn(row);
      return text === null ? null : matches(text as string);
    };
  }
  const args: Datum[] = operands.map(() => null);
  return (row) => {
    for (let at = 0; at < args.length; at++) args[at] = operands[at](row);
    return acceptsNull || !args.includes(null) ? run(...args) : null;
  };
}

/** Keeps the rows of which all the predicates are true. */
export function rowFilter(predicates: readonly Scalar[], valuesOf: ValuesOf): RowFilter {
  // These take the least time, so they get the first turn at thinning the rows out.
  const [quick, others] = partition(predicates, ({ kind, args }) => kind === "compare" && args[1].kind === "literal");
  const filters = quick.concat(others).map((predicate) => filterFor(predicate, valuesOf));
  return (rows, count) => filters.reduce((left, filter) => filter(rows, left), count);
}

function filterFor(predicate: Scalar, valuesOf: ValuesOf): RowFilter {
  if (predicate.kind === "and") return rowFilter(predicate.args, valuesOf);
  if (predicate.kind === "or") return passingAny(predicate.args.map((branch) => filterFor(branch, valuesOf)));
  const byRange = predicate.kind === "compare" && comparingWithConstant(predicate, valuesOf);
  if (byRange) return byRange;
  const test = evaluating(predicate, valuesOf);
  const column = columnsOf(predicate).size === 1 && subexpressionsOf(predicate).find((part) => part.kind === "column");
  return column && !isVolatile(predicate) ? passingByValue(test, ranked(valuesOf(column))) : passing(test);
}

function passing(test: RowTest): RowFilter {
  return (rows, count) => {
    let kept = 0;
    for (let at = 0; at < count; at++) if (test(rows[at])) rows[kept++] = rows[at];
    return kept;
  };
}

function passingAny(branches: readonly RowFilter[]): RowFilter {
  return (rows, count) => {
    const passed = new Uint8Array(count > 0 ? rows[count - 1] + 1 : 0);
    for (const branch of branches) {
      const own = rows.slice(0, count);
      for (let at = branch(own, count) - 1; at >= 0; at--) passed[own[at]] = 1;
    }
    return passing((row) => passed[row] === 1)(rows, count);
  };
}

function comparingWithConstant({ operator, args: [left, right] }: Comparison, valuesOf: ValuesOf): RowFilter | undefined {
  if (left.kind !== "column" || right.kind !== "literal" || right.value === null) return undefined;
  const values = ranked(valuesOf(left));
  const { start, end } = ranksOf(right.value, values);
  const { ranks } = values;
  const between =
    (from: number, to: number): RowFilter =>
    (rows, count) =>
      keepRanks(from, to, ranks, rows, count);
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

/** It has no branch on a row's fate, since the processor could not predict one. */
function keepRanks(from: number, to: number, ranks: Int32Array, rows: Int32Array, count: number): number {
  let kept = 0;
  for (let at = 0; at < count; at++) {
    const rank = ranks[rows[at]];
    rows[kept] = rows[at];
    kept += Number(from <= rank) & Number(rank < to);
  }
  return kept;
}

/** A row on which the predicate raises an error does not pass. Whether the query raises it is for its execution to find out. */
function evaluating(predicate: Scalar, valuesOf: ValuesOf): RowTest {
  const truthIn = rowReader(predicate, valuesOf);
  return (row) => {
    try {
      return truthIn(row) === true;
    } catch (error) {
      if (error instanceof CascadesError) return false;
      throw error;
    }
  };
}

const [UNTESTED, PASSES, FAILS] = [0, 1, 2];

/** For a test of one column, which then runs once for each of its values. */
function passingByValue(test: RowTest, { distinct, ranks }: RankedValues): RowFilter {
  const verdicts = new Uint8Array(distinct.length);
  return (rows, count) => {
    let kept = 0;
    for (let at = 0; at < count; at++) {
      const rank = ranks[rows[at]] ?? 0;
      if (verdicts[rank] === UNTESTED) verdicts[rank] = test(rows[at]) ? PASSES : FAILS;
      rows[kept] = rows[at];
      kept += Number(verdicts[rank] === PASSES);
    }
    return kept;
  };
}

// Predicates as tests of a sample's rows. Planning runs them thousands of times, so the usual kinds skip the interpreter.
import {
  COMPARISONS,
  type Column,
  constantListTest,
  type Datum,
  evaluate,
  type Scalar,
  type Synopsis,
} from "../algebra/index.js";
import { unlessItFails, unsupported } from "../support/index.js";

/** Whether the predicate is true of a row. */
export function rowTest(predicate: Scalar, synopsis: Synopsis): (row: number) => boolean {
  const valuesOf = ({ name }: Column): readonly Datum[] => synopsis.values.get(name) ?? [];
  const [left, right] = predicate.args;
  if (predicate.kind === "and" || predicate.kind === "or") {
    const [tests, decisive] = [predicate.args.map((arg) => rowTest(arg, synopsis)), predicate.kind === "or"];
    return (row) => {
      for (const test of tests) if (test(row) === decisive) return decisive;
      return !decisive;
    };
  }
  if (predicate.kind === "compare" && left.kind === "column" && right.kind === "literal") {
    const [values, holds, { value }] = [valuesOf(left), COMPARISONS[predicate.operator], right];
    return (row) => holds(values[row], value) === true;
  }
  if (predicate.kind === "compare" && left.kind === "column" && right.kind === "column") {
    const [values, holds, others] = [valuesOf(left), COMPARISONS[predicate.operator], valuesOf(right)];
    return (row) => holds(values[row], others[row]) === true;
  }
  const isListed = predicate.kind === "in" && constantListTest(predicate);
  if (isListed && left.kind === "column") {
    const values = valuesOf(left);
    return (row) => isListed(values[row]) === true;
  }
  let current = 0;
  const environment = {
    column: (column: Column) => valuesOf(column)[current],
    subquery: () => unsupported("a subquery on a sample"),
  };
  const truth = (): Datum => evaluate(predicate, environment);
  return (row) => {
    current = row;
    // Whether the query raises an error is for its execution to find out.
    return unlessItFails(truth) === true;
  };
}

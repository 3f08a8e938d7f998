// Scalar expressions, a column at a time. Where SQL skips an operand, it is evaluated on the remaining rows only.
import {
  COMPARISONS,
  constantListTest,
  conversionOf,
  type Datum,
  equals,
  functionOf,
  missingParameter,
  or,
  type Scalar,
} from "../algebra/index.js";
import { fail } from "../support/index.js";
import { type Batch, gatherRows, type Rows, repeat, rowsBetween, rowsWhere, type Vector } from "./batch.js";
import type { ExecutionContext } from "./context.js";

export function evaluateVector(scalar: Scalar, batch: Batch, context: ExecutionContext): Vector {
  const operand = (index: number): Vector => evaluateVector(scalar.args[index], batch, context);
  switch (scalar.kind) {
    case "column": {
      const parameter = context.parameters.get(scalar.id);
      return parameter === undefined ? batch.column(scalar.id) : repeat(parameter, batch.length);
    }
    case "parameter":
      return missingParameter(scalar);
    case "literal":
      return repeat(scalar.value, batch.length);
    case "compare":
      return zip(operand(0), operand(1), COMPARISONS[scalar.operator]);
    case "call": {
      const { run, acceptsNull } = functionOf(scalar);
      if (scalar.args.length === 2) return zip(operand(0), operand(1), run, acceptsNull ?? false);
      const operands = scalar.args.map((_, index) => operand(index));
      return repeat(null, batch.length).map((_, row) => {
        const args = operands.map((vector) => vector[row]);
        return acceptsNull || !args.includes(null) ? run(...args) : null;
      });
    }
    case "cast": {
      const convert = conversionOf(scalar);
      return operand(0).map((datum) => (datum === null ? null : convert(datum)));
    }
    case "is":
      return operand(0).map((datum) => datum === scalar.value);
    case "not":
      return operand(0).map((datum) => (datum === null ? null : !datum));
    case "in": {
      const isListed = constantListTest(scalar);
      if (isListed) return operand(0).map(isListed);
      const tests = scalar.args.slice(1).map((item) => equals(scalar.args[0], item));
      return evaluateVector(or(tests), batch, context);
    }
    case "and":
    case "or":
    case "coalesce":
    case "case":
      return evaluateLazily(scalar, batch, context);
    case "subquery":
      return fail("internalError", "a subquery reached the executor");
  }
}

function zip(left: Vector, right: Vector, combine: (a: Datum, b: Datum) => Datum, acceptsNull = true): Vector {
  const result = new Array<Datum>(left.length);
  for (let row = 0; row < left.length; row++) {
    const a = left[row];
    const b = right[row];
    result[row] = acceptsNull || (a !== null && b !== null) ? combine(a, b) : null;
  }
  return result;
}

function evaluateLazily({ kind, args }: Scalar, batch: Batch, context: ExecutionContext): Vector {
  const isConnective = kind === "and" || kind === "or";
  const decisive = kind === "or";
  const result = repeat<Datum>(isConnective ? !decisive : null, batch.length);
  let open = rowsBetween(0, batch.length);
  const on = (rows: Rows, arg: Scalar): Vector =>
    evaluateVector(arg, rows.length === batch.length ? batch : batch.pick(rows), context);
  const among = (rows: Rows, test: (at: number) => boolean): Rows => gatherRows(rows, rowsWhere(rows.length, test));
  const settle = (rows: Rows, values: Vector): void => {
    for (let at = 0; at < rows.length; at++) if (!isConnective || values[at] !== !decisive) result[rows[at]] = values[at];
  };
  for (let index = 0; index < args.length && open.length > 0; index++) {
    const values = on(open, args[index]);
    if (kind === "case" && index < args.length - 1) {
      const taken = among(open, (at) => values[at] === true);
      index++;
      if (taken.length > 0) settle(taken, on(taken, args[index]));
      open = among(open, (at) => values[at] !== true);
    } else {
      settle(open, values);
      open = among(open, (at) => (isConnective ? values[at] !== decisive : values[at] === null));
    }
  }
  return result;
}

export function evaluateAll(scalars: readonly Scalar[], batch: Batch, context: ExecutionContext): Vector[] {
  return scalars.map((scalar) => evaluateVector(scalar, batch, context));
}

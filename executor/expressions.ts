// Scalar expressions, a column at a time. Where SQL skips an operand, it is evaluated on the remaining rows only.
import {
  COMPARISONS,
  constantListTest,
  conversionOf,
  type Datum,
  equals,
  functionOf,
  isLiteral,
  missingParameter,
  or,
  type Scalar,
} from "../algebra/index.js";
import { DictionaryVector, FALSE_CODE, TRUE_CODE, TRUTHS, type Vector } from "../storage/index.js";
import { fail } from "../support/index.js";
import { type Batch, gatherRows, type Rows, repeat, rowsBetween, rowsWhere } from "./batch.js";
import { repeated, vectorOf } from "./computed.js";
import type { ExecutionContext } from "./context.js";
import { typedArithmetic, typedCast } from "./kernels/arithmetic.js";
import { type Branch, typedUnion } from "./kernels/branches.js";
import { typedComparison } from "./kernels/comparisons.js";
import { stepOf } from "./kernels/operands.js";
import { rowsWithCode, truthCodesOf } from "./kernels/truths.js";
import { type Operation, valueByValue } from "./value-by-value.js";

/** Undefined unless it is a literal, or a column of an enclosing apply's row. */
function constantOf(scalar: Scalar, { parameters }: ExecutionContext): Datum | undefined {
  if (scalar.kind === "literal") return scalar.value;
  return scalar.kind === "column" ? parameters.get(scalar.id) : undefined;
}

/** Like `evaluateAll`, but a constant is not repeated: its vector has one value. */
export function evaluateOperands(scalars: readonly Scalar[], batch: Batch, context: ExecutionContext): Vector[] {
  return scalars.map((scalar) => {
    const constant = constantOf(scalar, context);
    return constant === undefined ? evaluateVector(scalar, batch, context) : vectorOf([constant]);
  });
}

export function evaluateVector(scalar: Scalar, batch: Batch, context: ExecutionContext): Vector {
  const { length } = batch;
  const general = (operands: readonly Vector[], operation: Operation): Vector =>
    valueByValue(scalar, operands, length, operation, context);
  const operand = (index: number): Vector => evaluateVector(scalar.args[index], batch, context);
  switch (scalar.kind) {
    case "column": {
      const parameter = context.parameters.get(scalar.id);
      return parameter === undefined ? batch.vector(scalar.id) : repeated(parameter, length);
    }
    case "parameter":
      return missingParameter(scalar);
    case "literal":
      return repeated(scalar.value, length);
    case "compare": {
      const operands = evaluateOperands(scalar.args, batch, context);
      return (
        typedComparison(scalar, operands, length) ?? general(operands, { run: COMPARISONS[scalar.operator], acceptsNull: true })
      );
    }
    case "call": {
      const operands = evaluateOperands(scalar.args, batch, context);
      return typedArithmetic(scalar, operands, length) ?? general(operands, functionOf(scalar));
    }
    case "cast": {
      const source = operand(0);
      return typedCast(scalar, source) ?? general([source], { run: conversionOf(scalar) as Operation["run"] });
    }
    case "is":
      return general([operand(0)], { run: (datum) => datum === scalar.value, acceptsNull: true });
    case "not":
      return general([operand(0)], { run: (truth) => !truth });
    case "in": {
      const isListed = constantListTest(scalar);
      if (isListed) return general([operand(0)], { run: isListed });
      const tests = scalar.args.slice(1).map((item) => equals(scalar.args[0], item));
      return evaluateVector(or(tests), batch, context);
    }
    case "and":
    case "or":
      return evaluateConnective(scalar, batch, context);
    case "coalesce":
    case "case": {
      const branches = (scalar.kind === "case" ? branchesOfCase : branchesOfCoalesce)(scalar, batch, context);
      return typedUnion(branches, length) ?? unionOf(branches, length);
    }
    case "subquery":
      return fail("internalError", "a subquery reached the executor");
  }
}

const someRows = (batch: Batch, rows: Rows): Batch => (rows.length === batch.length ? batch : batch.pick(rows));

function evaluateConnective({ kind, args }: Scalar, batch: Batch, context: ExecutionContext): Vector {
  const [decisive, neutral] = kind === "or" ? [TRUE_CODE, FALSE_CODE] : [FALSE_CODE, TRUE_CODE];
  const result = new Int32Array(batch.length).fill(neutral);
  let open = rowsBetween(0, batch.length);
  for (let index = 0; index < args.length && open.length > 0; index++) {
    const codes = truthCodesOf(evaluateVector(args[index], someRows(batch, open), context));
    for (let at = 0; at < open.length; at++) if (codes[at] !== neutral) result[open[at]] = codes[at];
    open = gatherRows(open, rowsWithCode(codes, decisive, "other"));
  }
  return new DictionaryVector(result, TRUTHS);
}

/** A list of one branch, or of none if it would give nothing but NULLs. */
function branchOf(scalar: Scalar, rows: Rows, batch: Batch, context: ExecutionContext): Branch[] {
  if (rows.length === 0 || isLiteral(scalar, null)) return [];
  return [{ rows, values: evaluateOperands([scalar], someRows(batch, rows), context)[0] }];
}

function branchesOfCase({ args }: Scalar, batch: Batch, context: ExecutionContext): Branch[] {
  const branches: Branch[] = [];
  let open = rowsBetween(0, batch.length);
  for (let index = 0; index < args.length - 1 && open.length > 0; index += 2) {
    const codes = truthCodesOf(evaluateVector(args[index], someRows(batch, open), context));
    branches.push(...branchOf(args[index + 1], gatherRows(open, rowsWithCode(codes, TRUE_CODE)), batch, context));
    open = gatherRows(open, rowsWithCode(codes, TRUE_CODE, "other"));
  }
  return [...branches, ...branchOf(args[args.length - 1], open, batch, context)];
}

function branchesOfCoalesce({ args }: Scalar, batch: Batch, context: ExecutionContext): Branch[] {
  const branches: Branch[] = [];
  let open = rowsBetween(0, batch.length);
  for (const arg of args) {
    const [branch] = branchOf(arg, open, batch, context);
    if (!branch) continue;
    branches.push(branch);
    if (!branch.values.hasNulls()) break;
    const step = stepOf(branch.values);
    open = gatherRows(
      open,
      rowsWhere(open.length, (at) => branch.values.at(at * step) === null),
    );
  }
  return branches;
}

function unionOf(branches: readonly Branch[], length: number): Vector {
  const results = repeat<Datum>(null, length);
  for (const { rows, values } of branches) {
    const [data, step] = [values.toArray(), stepOf(values)];
    for (let at = 0; at < rows.length; at++) results[rows[at]] = data[at * step];
  }
  return vectorOf(results);
}

export function evaluateAll(scalars: readonly Scalar[], batch: Batch, context: ExecutionContext): Vector[] {
  return scalars.map((scalar) => evaluateVector(scalar, batch, context));
}

/** For the operators that take their values one by one. */
export function evaluateValues(scalar: Scalar, batch: Batch, context: ExecutionContext): readonly Datum[] {
  return evaluateVector(scalar, batch, context).toArray();
}

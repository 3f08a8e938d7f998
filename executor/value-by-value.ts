// The general path of expressions: it calls a function on `Datum`s, for each row or for each entry of a dictionary.
import { type Datum, isVolatileCall, type Scalar } from "../algebra/index.js";
import { DictionaryVector, type Vector } from "../storage/index.js";
import { vectorOf } from "./computed.js";
import type { ExecutionContext } from "./context.js";
import { EntryResults } from "./kernels/entries.js";
import { stepOf } from "./kernels/operands.js";

export interface Operation {
  readonly run: (...args: Datum[]) => Datum;
  /** Otherwise a NULL operand makes the result NULL. */
  readonly acceptsNull?: boolean;
}

function resultFor(args: Datum[], { run, acceptsNull }: Operation): Datum {
  return acceptsNull || !args.includes(null) ? run(...args) : null;
}

/** One or two operands, as most operations have, need no array for each row. */
function rowByRow(operands: readonly Vector[], length: number, operation: Operation): Vector {
  const results = new Array<Datum>(length);
  const { run, acceptsNull } = operation;
  const columns = operands.map((operand) => operand.toArray());
  const [left, right] = columns;
  if (columns.length === 1) {
    for (let row = 0, step = stepOf(left); row < length; row++) {
      const a = left[row * step];
      results[row] = acceptsNull || a !== null ? run(a) : null;
    }
  } else if (columns.length === 2) {
    for (let row = 0, leftStep = stepOf(left), rightStep = stepOf(right); row < length; row++) {
      const a = left[row * leftStep];
      const b = right[row * rightStep];
      results[row] = acceptsNull || (a !== null && b !== null) ? run(a, b) : null;
    }
  } else {
    for (let row = 0; row < length; row++)
      results[row] = resultFor(
        columns.map((values) => values[row * stepOf(values)]),
        operation,
      );
  }
  return vectorOf(results);
}

/** Undefined unless the result depends on nothing but one operand, and that has a dictionary. */
function entryByEntry(
  scalar: Scalar,
  operands: readonly Vector[],
  length: number,
  operation: Operation,
  { entryResults }: ExecutionContext,
): Vector | undefined {
  const varying = operands.filter((_, at) => scalar.args[at].kind !== "literal");
  const [coded] = varying;
  if (varying.length !== 1 || !(coded instanceof DictionaryVector) || coded.length !== length || isVolatileCall(scalar))
    return undefined;
  let results = entryResults.get(scalar);
  if (results?.dictionary !== coded.dictionary) {
    const argsWith = (entry: Datum): Datum[] => operands.map((operand) => (operand === coded ? entry : operand.at(0)));
    results = new EntryResults(coded.dictionary, (entry) => resultFor(argsWith(entry), operation), scalar.type === "boolean");
    entryResults.set(scalar, results);
  }
  return results.forCodes(coded.codes);
}

/** The operands are those of the scalar's first arguments. Any further arguments are literals. */
export function valueByValue(
  scalar: Scalar,
  operands: readonly Vector[],
  length: number,
  operation: Operation,
  context: ExecutionContext,
): Vector {
  return entryByEntry(scalar, operands, length, operation, context) ?? rowByRow(operands, length, operation);
}

// Which rows pass predicates. Comparisons, the bulk of them, yield positions directly, with no vector of truths.
import { type Comparison, compareData, equalData, type Scalar } from "../algebra/index.js";
import { type Batch, gatherRows, type Rows, rowsBetween, type Vector } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { evaluateVector } from "./expressions.js";

const [LESS, EQUAL, GREATER] = [1, 2, 4];
const OUTCOMES: Partial<Record<Comparison["operator"], number>> = {
  "=": EQUAL,
  "<>": LESS | GREATER,
  "<": LESS,
  "<=": LESS | EQUAL,
  ">": GREATER,
  ">=": GREATER | EQUAL,
};

function rowsComparing(left: Vector, right: Vector, wanted: number): Rows {
  const rows = new Int32Array(left.length);
  const needsOrder = wanted !== EQUAL && wanted !== (LESS | GREATER);
  let count = 0;
  for (let row = 0; row < left.length; row++) {
    const a = left[row];
    const b = right[row];
    if (a === null || b === null) continue;
    const sign = needsOrder ? compareData(a, b) : equalData(a, b) ? 0 : 1;
    if (wanted & (sign < 0 ? LESS : sign > 0 ? GREATER : EQUAL)) rows[count++] = row;
  }
  return rows.subarray(0, count);
}

function rowsThatAreTrue(truths: Vector): Rows {
  const rows = new Int32Array(truths.length);
  let count = 0;
  for (let row = 0; row < truths.length; row++) if (truths[row] === true) rows[count++] = row;
  return rows.subarray(0, count);
}

function select(predicate: Scalar, batch: Batch, context: ExecutionContext): Rows {
  const wanted = predicate.kind === "compare" && OUTCOMES[predicate.operator];
  if (!wanted) return rowsThatAreTrue(evaluateVector(predicate, batch, context));
  const [left, right] = predicate.args;
  return rowsComparing(evaluateVector(left, batch, context), evaluateVector(right, batch, context), wanted);
}

/** The rows for which every predicate is true. Each predicate sees only the rows that passed those before it. */
export function rowsPassing(predicates: readonly Scalar[], batch: Batch, context: ExecutionContext): Rows {
  let rows: Rows | undefined;
  for (const predicate of predicates) {
    if (rows?.length === 0) break;
    rows = rows ? gatherRows(rows, select(predicate, batch.pick(rows), context)) : select(predicate, batch, context);
  }
  return rows ?? rowsBetween(0, batch.length);
}

// Which rows pass predicates. Comparisons of numbers, the bulk of them, yield positions directly, with no vector of truths.
import { COMPARISONS, type Scalar } from "../algebra/index.js";
import { TRUE_CODE, type Vector } from "../storage/index.js";
import { type Batch, gatherRows, type Rows, rowsBetween } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { evaluateOperands, evaluateVector } from "./expressions.js";
import { typedSelection } from "./kernels/comparisons.js";
import { boundedColumn, typedRange } from "./kernels/ranges.js";
import { rowsWithCode, truthCodesOf } from "./kernels/truths.js";
import { valueByValue } from "./value-by-value.js";

const rowsThatAreTrue = (truths: Vector): Rows => rowsWithCode(truthCodesOf(truths), TRUE_CODE);

function select(predicate: Scalar, batch: Batch, context: ExecutionContext): Rows {
  if (predicate.kind !== "compare") return rowsThatAreTrue(evaluateVector(predicate, batch, context));
  const operands = evaluateOperands(predicate.args, batch, context);
  const operation = { run: COMPARISONS[predicate.operator], acceptsNull: true };
  return (
    typedSelection(predicate, operands, batch.length) ??
    rowsThatAreTrue(valueByValue(predicate, operands, batch.length, operation, context))
  );
}

/** A predicate, with those after it that bound the same column. */
function stepAt(predicates: readonly Scalar[], start: number): readonly Scalar[] {
  const column = boundedColumn(predicates[start]);
  let end = start + 1;
  while (column && end < predicates.length && boundedColumn(predicates[end])?.id === column.id) end++;
  return predicates.slice(start, end);
}

/** The rows for which every predicate is true. Each predicate sees only the rows that passed those before it. */
export function rowsPassing(predicates: readonly Scalar[], batch: Batch, context: ExecutionContext): Rows {
  let rows: Rows | undefined;
  for (let next = 0; next < predicates.length && rows?.length !== 0; ) {
    const open = rows ? batch.pick(rows) : batch;
    const step = stepAt(predicates, next);
    const column = boundedColumn(step[0]);
    const inRange = column && typedRange(step, evaluateVector(column, open, context));
    const passed = inRange ?? select(step[0], open, context);
    next += inRange ? step.length : 1;
    rows = rows ? gatherRows(rows, passed) : passed;
  }
  return rows ?? rowsBetween(0, batch.length);
}

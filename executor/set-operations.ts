import type { PlanOf } from "../algebra/index.js";
import { Batch, rowsWhere } from "./batch.js";
import type { ExecutionContext } from "./context.js";
import { evaluateAll } from "./expressions.js";
import { KeyTable } from "./key-table.js";

export function* setOperation(
  plan: PlanOf<"set-operation">,
  inputs: readonly Iterable<Batch>[],
  context: ExecutionContext,
): Generator<Batch> {
  function* renamed(index: number): Generator<Batch> {
    for (const batch of inputs[index])
      yield Batch.of(plan.columns, evaluateAll(plan.inputColumns[index], batch, context), batch.length);
  }
  const bags = inputs.map((_, index) => renamed(index));
  if (plan.kind === "union") for (const bag of bags) yield* bag;
  else yield* bags.reduce((left, right) => pairOff(plan, left, right, context));
}

/** Each right row pairs off with one equal left row. INTERSECT keeps the left rows that are paired, EXCEPT the rest. */
function* pairOff(
  { kind, columns }: PlanOf<"set-operation">,
  left: Iterable<Batch>,
  right: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const table = new KeyTable();
  const unpaired: number[] = [];
  for (const batch of right)
    for (const key of table.add(evaluateAll(columns, batch, context), batch.length)) unpaired[key] = (unpaired[key] ?? 0) + 1;
  for (const batch of left) {
    const keys = table.find(evaluateAll(columns, batch, context), batch.length);
    const pairs = (key: number): boolean => key in unpaired && unpaired[key]-- > 0;
    yield batch.pick(rowsWhere(batch.length, (row) => pairs(keys[row]) === (kind === "intersect")));
  }
}

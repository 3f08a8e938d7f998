// Joins whose second input needs values from the first.
import { columnsOf, type PhysicalJoin, type PhysicalPlan, type PlanOf, type Scalar } from "../../algebra/index.js";
import { distinctRows } from "../aggregation/hash-aggregate.js";
import type { Batch } from "../batch.js";
import { producedColumns } from "../columns.js";
import type { ExecutionContext, Input, Rerun } from "../context.js";
import { Spool } from "../memory/buffers.js";
import { rowsPassing } from "../selection.js";
import { blockJoin } from "./blocks.js";
import { hashJoin } from "./hash-join.js";
import { everyPair } from "./loops.js";

function guardsOf({ residual, inputs }: PhysicalJoin & PhysicalPlan): Scalar[] {
  return residual.filter((predicate) => !columnsOf(predicate).overlaps(producedColumns(inputs[1])));
}

export function* apply(
  plan: PhysicalJoin & PhysicalPlan,
  left: Input,
  rerun: Rerun,
  context: ExecutionContext,
): Generator<Batch> {
  const [leftIds, columns] = [[...left.columns], producedColumns(plan.inputs[1])];
  for (const batch of left.batches) {
    const guarded = new Set(rowsPassing(guardsOf(plan), batch, context));
    for (let row = 0; row < batch.length; row++) {
      const parameters = new Map(context.parameters);
      for (const id of leftIds) parameters.set(id, batch.column(id)[row]);
      const batches = guarded.has(row) ? rerun(plan.inputs[1], { ...context, parameters }) : [];
      yield* blockJoin(plan, everyPair, { ...left, batches: [batch.slice(row, row + 1)] }, { batches, columns }, context);
    }
  }
}

export function* domainJoin(plan: PlanOf<"domain-join">, left: Input, rerun: Rerun, context: ExecutionContext): Generator<Batch> {
  const kept = new Spool([...left.columns], context.workspace);
  function* guarded(): Generator<Batch> {
    for (const batch of left.batches) {
      kept.add(batch);
      yield batch.pick(rowsPassing(guardsOf(plan), batch, context));
    }
  }
  const domain = new Spool(
    plan.sources.map(({ id }) => id),
    context.workspace,
  );
  let size = 0;
  for (const batch of distinctRows(plan.sources, guarded(), context)) {
    domain.add(batch);
    size += batch.length;
  }
  context.workspace.count("domain-rows", size);
  const probe = { ...left, batches: kept };
  const batches =
    size > 0 ? rerun(plan.inputs[1], { ...context, domains: new Map(context.domains).set(plan.domain, domain) }) : [];
  const build = { batches, columns: producedColumns(plan.inputs[1]) };
  yield* plan.keys.length > 0 ? hashJoin(plan, probe, build, context) : blockJoin(plan, everyPair, probe, build, context);
}

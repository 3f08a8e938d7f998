// Joins whose second input needs values from the first.
import { columnsOf, type PhysicalJoin, type PhysicalPlan, type PlanOf, type Scalar } from "../../algebra/index.js";
import { Batch } from "../batch.js";
import { producedColumns } from "../columns.js";
import type { ExecutionContext } from "../context.js";
import { evaluateAll, rowsPassing } from "../expressions.js";
import { firstAppearances, KeyTable } from "../key-table.js";
import { run } from "../run.js";
import { runJoin } from "./join.js";
import { hashing, nestedLoops } from "./matchers.js";

function guardsOf({ residual, inputs }: PhysicalJoin & PhysicalPlan): Scalar[] {
  return residual.filter((predicate) => !columnsOf(predicate).overlaps(producedColumns(inputs[1])));
}

export function* runApply(plan: PhysicalJoin & PhysicalPlan, context: ExecutionContext): Generator<Batch> {
  const [left, right] = plan.inputs;
  const leftIds = [...producedColumns(left)];
  for (const batch of run(left, context)) {
    const guarded = new Set(rowsPassing(guardsOf(plan), batch, context));
    for (let row = 0; row < batch.length; row++) {
      const parameters = new Map(context.parameters);
      for (const id of leftIds) parameters.set(id, batch.column(id)[row]);
      const build = guarded.has(row) ? run(right, { ...context, parameters }) : [];
      yield* runJoin(plan, nestedLoops, { probe: [batch.pick([row])], build, buildColumns: producedColumns(right) }, context);
    }
  }
}

export function* runDomainJoin(plan: PlanOf<"domain-join">, context: ExecutionContext): Generator<Batch> {
  const [left, right] = plan.inputs;
  const probe = [...run(left, context)];
  const guarded = Batch.concat(probe.map((batch) => batch.pick(rowsPassing(guardsOf(plan), batch, context))));
  const domain = guarded.pick(firstAppearances(new KeyTable().add(evaluateAll(plan.sources, guarded, context), guarded.length)));
  const build = domain.length > 0 ? run(right, { ...context, domains: new Map(context.domains).set(plan.domain, domain) }) : [];
  yield* runJoin(
    plan,
    plan.keys.length > 0 ? hashing : nestedLoops,
    { probe, build, buildColumns: producedColumns(right) },
    context,
  );
}

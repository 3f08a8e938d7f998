// Runs physical plans. Each operator is a generator that pulls batches from its inputs.
import { fail, getOrAdd, type PhysicalPlan, type PlanOf, passesThrough } from "../algebra/index.js";
import { hashAggregate } from "./aggregation.js";
import { Batch } from "./batch.js";
import { producedColumns } from "./columns.js";
import type { Actuals, ExecutionContext } from "./context.js";
import { runCustom } from "./custom.js";
import { evaluateAll, evaluateVector, rowsPassing } from "./expressions.js";
import { runApply, runDomainJoin } from "./joins/dependent.js";
import { runJoin } from "./joins/join.js";
import { hashing, merging, nestedLoops } from "./joins/matchers.js";
import type { Relation, Tables } from "./result.js";
import { setOperation } from "./set-operations.js";
import { limit, sort, window } from "./sorting.js";

/** Fills `actuals`, if given, with what each operator did. */
export function execute(plan: PhysicalPlan, tables: Tables, actuals?: Map<PhysicalPlan, Actuals>): Relation {
  if (plan.op !== "output") return fail("wrongObjectType", `a whole plan starts with an output operator, not with ${plan.op}`);
  const context = { tables, actuals, parameters: new Map(), domains: new Map() };
  const rows = [];
  for (const batch of run(plan, context)) {
    const vectors = evaluateAll(plan.columns, batch, context);
    for (let row = 0; row < batch.length; row++) rows.push(vectors.map((vector) => vector[row]));
  }
  return { columns: plan.columns, rows };
}

/** No batch that it yields is empty. */
export function* run(plan: PhysicalPlan, context: ExecutionContext): Generator<Batch> {
  const unrecorded = (): Actuals => ({ rows: 0, runs: 0, milliseconds: 0 });
  const actuals = context.actuals ? getOrAdd(context.actuals, plan, unrecorded) : unrecorded();
  actuals.runs++;
  let resumed = performance.now();
  for (const batch of batchesOf(plan, context)) {
    if (batch.length === 0) continue;
    actuals.rows += batch.length;
    actuals.milliseconds += performance.now() - resumed;
    yield batch;
    resumed = performance.now();
  }
  actuals.milliseconds += performance.now() - resumed;
}

const MATCHERS = { "hash-join": hashing, "merge-join": merging, "nested-loop-join": nestedLoops };

function batchesOf(plan: PhysicalPlan, context: ExecutionContext): Iterable<Batch> {
  const inputs = plan.inputs.map((input) => run(input, context));
  const [first, second] = inputs;
  switch (plan.op) {
    case "table-scan":
      return scan(plan, context);
    case "values":
      return values(plan, context);
    case "filter":
      return mapBatches(first, (batch) => batch.pick(rowsPassing(plan.predicates, batch, context)));
    case "project":
      return mapBatches(first, (batch) => project(plan, batch, context));
    case "hash-join":
    case "merge-join":
    case "nested-loop-join":
      return runJoin(
        plan,
        MATCHERS[plan.op],
        { probe: first, build: second, buildColumns: producedColumns(plan.inputs[1]) },
        context,
      );
    case "apply":
      return runApply(plan, context);
    case "domain-join":
      return runDomainJoin(plan, context);
    case "domain": {
      const rows = context.domains.get(plan.domain) ?? fail("internalError", "a domain is read outside its join");
      return Batch.of(plan.columns, evaluateAll(plan.sources, rows, context), rows.length).split();
    }
    case "hash-aggregate":
      return hashAggregate(plan, first, context);
    case "window":
      return window(plan, first, context);
    case "set-operation":
      return setOperation(plan, inputs, context);
    case "sort":
      return sort(plan, first, context);
    case "limit":
      return limit(plan, first);
    case "output":
      return first;
    case "custom":
      return runCustom(plan, inputs);
  }
}

function* mapBatches(input: Iterable<Batch>, change: (batch: Batch) => Batch): Generator<Batch> {
  for (const batch of input) yield change(batch);
}

function* scan({ table, columns }: PlanOf<"table-scan">, { tables }: ExecutionContext): Generator<Batch> {
  const data = tables(table);
  const vectors = columns.map(({ name }) => data.column(name));
  yield* Batch.of(columns, vectors, data.length).split();
}

function values({ columns, tuples }: PlanOf<"values">, context: ExecutionContext): Iterable<Batch> {
  const oneRow = Batch.of([], [], 1);
  const vectors = columns.map((_, index) => tuples.map((tuple) => evaluateVector(tuple[index], oneRow, context)[0]));
  return Batch.of(columns, vectors, tuples.length).split();
}

/** Expressions are evaluated at once, so that an error does not depend on who reads the column. */
function project({ items }: PlanOf<"project">, batch: Batch, context: ExecutionContext): Batch {
  const computed = new Map(
    items.filter((item) => !passesThrough(item)).map(({ column, value }) => [column.id, evaluateVector(value, batch, context)]),
  );
  return new Batch(batch.length, (id) => computed.get(id) ?? batch.column(id));
}

// Joins that loop over the second input for each row of the first: over all of it, or over a range of an index.
import type { PhysicalJoin, PhysicalPlan } from "../../algebra/index.js";
import { fail } from "../../support/index.js";
import type { Batch, Rows } from "../batch.js";
import { producedColumns } from "../columns.js";
import type { ExecutionContext } from "../context.js";
import { screened, stretchesOf, wholeTable } from "../scans.js";
import { type Matcher, unionOf } from "./candidates.js";
import { Joiner } from "./joiner.js";

export const everyPair: Matcher = (build) => (probe) => [
  { start: new Int32Array(probe.length), end: new Int32Array(probe.length).fill(build.length) },
];

/** The second input does not run. Its table stands in as the build side, and its index as the hash table. */
export function* lookupJoin(
  join: PhysicalJoin & PhysicalPlan,
  outer: Iterable<Batch>,
  context: ExecutionContext,
): Generator<Batch> {
  const [, inner] = join.inputs;
  if (inner.op !== "index-scan")
    return fail("wrongObjectType", `a lookup join needs an index scan as its second input, not a ${inner.op}`);
  const table = wholeTable(inner, context);
  const actuals = context.actualsOf(inner);
  const matcher: Matcher = () => (probe) => {
    actuals.runs += probe.length;
    context.workspace.count("key-batches");
    return unionOf(stretchesOf(inner, probe, context));
  };
  const screen = (fetched: Rows): Rows => {
    const passed = screened(inner, table, fetched, context);
    actuals.rows += passed.length;
    return passed;
  };
  const joiner = new Joiner({ join, matcher, screen, buildColumns: producedColumns(inner) }, table, context);
  for (const batch of outer) yield* joiner.probe(batch);
}

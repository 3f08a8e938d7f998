// A join that goes leaves a projection to supply its columns. Between two joins, that would keep them from being reordered.
import type { Filter, Join, Logical, Scalar } from "../../toolkit/index.js";
import { build, derive, plans, scalars } from "../../toolkit/index.js";

/** What takes a join's place: a plan, and expressions over it for the join's columns that it lacks, by their ids. */
export interface Replacement {
  readonly plan: Logical;
  readonly definitions: ReadonlyMap<number, Scalar>;
}

/** Whether columns that are computed from this input may as well be computed after the node. */
function canPass(node: Filter | Join, at: number, { plan, definitions }: Replacement): boolean {
  if (plans.scalarsOf(node).some((scalar) => scalars.hasSubquery(scalar) || derive.isVolatile(scalar))) return false;
  // A constant in place of a column would let a part of the condition run, and fail, without any row.
  const values = [...definitions.values()];
  if (plans.scalarsOf(node).some(derive.canFail) && values.some((value) => derive.columnsOf(value).isEmpty)) return false;
  const isPadded = node.op === "join" && (node.kind === "full" || (at === 1 && (node.kind === "left" || node.kind === "single")));
  return !isPadded || values.every((value) => derive.isNullWhenNull(value, derive.outputColumns(plan)));
}

/** Offers each join to `replace`, from the leaves up, and puts the projections above the whole tree of joins. */
export function rewriteJoinTrees(query: Logical, replace: (join: Join) => Replacement | undefined): Logical {
  const pending = new Map<Logical, Replacement>();
  return plans.map(query, (original) => {
    if (original.op !== "join" && original.op !== "filter") return original;
    let node = original;
    const lifted = new Map<number, Scalar>();
    if (pending.size > 0) {
      const inputs = original.inputs.map((input, at) => {
        const below = pending.get(input);
        if (!below || !canPass(original, at, below)) return input;
        for (const [id, value] of below.definitions) lifted.set(id, value);
        return below.plan;
      });
      node = plans.mapScalars(build.withInputs(original, inputs), (scalar) => build.substitute(scalar, lifted));
    }
    const own = node.op === "join" ? replace(node) : undefined;
    if (!own && node === original) return original;

    const { plan, definitions: added } = own ?? { plan: node, definitions: new Map<number, Scalar>() };
    const items = derive
      .columnList(original)
      .map((column) => ({ column, value: build.substitute(lifted.get(column.id) ?? column, added) }));
    const computed = items.filter((item) => !plans.passesThrough(item));
    const projection = build.project(plan, items);
    pending.set(projection, { plan, definitions: new Map(computed.map(({ column, value }) => [column.id, value])) });
    return projection;
  });
}

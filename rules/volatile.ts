// Volatile calls go into projections of their own. No other rule is shown those, so nothing passes them or copies them.

import {
  extend,
  filter,
  hasSubquery,
  isJoinLike,
  isVolatile,
  mapScalars,
  type Projection,
  scalarsOf,
  withColumnsOf,
  withInputs,
} from "../algebra/index.js";
import { defineRule, match } from "../memo/index.js";
import { partition, unsupported } from "../support/index.js";
import { withFiltersAsCases } from "./subqueries/hoist.js";

export const isolateVolatileCalls = defineRule({
  name: "IsolateVolatileCalls",
  family: "subqueries",
  phase: "normalize",
  identity: "filter(R, p(random())) = filter(project(R, c := p(random())), c)",
  condition: "An expression has a volatile call. The other conjuncts of a filter are tested first.",
  required: true,
  promise: 1,
  pattern: match.oneOf("filter", "project", "values", "aggregate", "window", "join", "apply"),
  rewrite(original, { columns }) {
    if (!scalarsOf(original).some(isVolatile)) return undefined;
    if (scalarsOf(original).some((scalar) => isVolatile(scalar) && hasSubquery(scalar)))
      unsupported("a volatile function and a subquery in one expression");
    if (original.op === "project" || original.op === "values") return undefined;
    if (isJoinLike(original)) {
      const [volatile, on] = partition(original.on, isVolatile);
      return original.kind === "inner"
        ? filter({ ...original, on }, volatile)
        : unsupported("a volatile function in an outer join's condition");
    }
    const [volatile, stable] = partition(original.op === "filter" ? original.predicates : [], isVolatile);
    const [input] = original.inputs;
    const items: Projection[] = [];
    const node = mapScalars(volatile.length > 0 ? filter(input, volatile) : withFiltersAsCases(original, isVolatile), (value) =>
      isVolatile(value) ? items[items.push({ column: columns.create("volatile", value.type), value }) - 1].column : value,
    );
    return items.length > 0 && withColumnsOf(original, withInputs(node, [extend(filter(input, stable), items)]));
  },
});

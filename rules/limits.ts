// Limits move down. Sorts need no such rules: an order is a required property, and the search places the sort.
import {
  ColumnSet,
  type Limit,
  type Logical,
  limit,
  type Order,
  orderColumns,
  outputColumns,
  renaming,
  withInputs,
} from "../algebra/index.js";
import { match } from "../memo/index.js";
import { normalizingRules } from "./family.js";

const rule = normalizingRules("limits");

function isOrderOf(plan: Logical, order: Order): boolean {
  return ColumnSet.of(orderColumns(order)).isSubsetOf(outputColumns(plan));
}

function rowsAtMost(plan: Logical): number {
  if (plan.op === "group") return rowsAtMost(plan.definition);
  if (plan.op === "project") return rowsAtMost(plan.inputs[0]);
  return plan.op === "values" ? plan.tuples.length : plan.op === "limit" ? (plan.count ?? Infinity) : Infinity;
}

/** The input cut to the rows that the limit above it can reach, unless it already is. */
function cutFor({ count = Infinity, offset }: Limit, input: Logical, order: Order): Logical {
  return rowsAtMost(input) <= count + offset ? input : limit(input, count + offset, order);
}

const pushLimitThroughProject = rule({
  name: "PushLimitThroughProject",
  identity: "limit(project(R)) = project(limit(R))",
  condition: "The limit's order uses no column that the projection computes.",
  pattern: match.limit(match.project()),
  rewrite(node) {
    const [projection] = node.inputs;
    return isOrderOf(projection.inputs[0], node.order) && withInputs(projection, [withInputs<Limit>(node, projection.inputs)]);
  },
});

const pushLimitIntoUnion = rule({
  name: "PushLimitIntoUnion",
  identity: "limit(R UNION ALL S, n) = limit(limit(R, n) UNION ALL limit(S, n), n)",
  condition: "The inner limits add the offset to their count, and skip nothing.",
  pattern: match.limit(match.setOperation("union")),
  rewrite(node) {
    const [union] = node.inputs;
    const inputs = union.inputs.map((input, index) => {
      const names = renaming(union.columns, union.inputColumns[index]);
      return cutFor(
        node,
        input,
        node.order.map((key) => ({ ...key, column: names.get(key.column.id) ?? key.column })),
      );
    });
    return withInputs(node, [withInputs(union, inputs)]);
  },
});

const pushLimitIntoLeftJoin = rule({
  name: "PushLimitIntoLeftJoin",
  identity: "limit(R LEFT JOIN S, n) = limit(limit(R, n) LEFT JOIN S, n)",
  condition: "The order uses only columns of R. An inner join would not do, as it may drop the rows that were kept.",
  pattern: match.limit(match.joinLike(["left", "single", "mark"])),
  rewrite(node) {
    const [join] = node.inputs;
    const [left, right] = join.inputs;
    return isOrderOf(left, node.order) && withInputs(node, [withInputs(join, [cutFor(node, left, node.order), right])]);
  },
});

export const limitRules = [pushLimitThroughProject, pushLimitIntoUnion, pushLimitIntoLeftJoin];

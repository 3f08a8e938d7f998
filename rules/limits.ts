// Limits move down. Sorts need no such rules: an order is a required property, and the search places the sort.
import { build, defineRule, derive, type Limit, type Logical, match, type Order, plans } from "../toolkit/index.js";

const common = { family: "limits", phase: "normalize" } as const;

function isOrderOf(plan: Logical, order: Order): boolean {
  return order.every(({ column }) => derive.outputColumns(plan).has(column));
}

function rowsAtMost(plan: Logical): number {
  if (plan.op === "group") return rowsAtMost(plan.definition);
  if (plan.op === "project") return rowsAtMost(plan.inputs[0]);
  return plan.op === "values" ? plan.tuples.length : plan.op === "limit" ? (plan.count ?? Infinity) : Infinity;
}

/** The input cut to the rows that the limit above it can reach, unless it already is. */
function cutFor({ count = Infinity, offset }: Limit, input: Logical, order: Order): Logical {
  return rowsAtMost(input) <= count + offset ? input : build.limit(input, count + offset, order);
}

const pushLimitThroughProject = defineRule({
  name: "PushLimitThroughProject",
  ...common,
  identity: "limit(project(R)) = project(limit(R))",
  condition: "The limit's order uses no column that the projection computes.",
  pattern: match.limit(match.project()),
  rewrite(node) {
    const [projection] = node.inputs;
    return (
      isOrderOf(projection.inputs[0], node.order) &&
      build.withInputs(projection, [build.withInputs<Limit>(node, projection.inputs)])
    );
  },
});

const pushLimitIntoUnion = defineRule({
  name: "PushLimitIntoUnion",
  ...common,
  identity: "limit(R UNION ALL S, n) = limit(limit(R, n) UNION ALL limit(S, n), n)",
  condition: "The inner limits add the offset to their count, and skip nothing.",
  pattern: match.limit(match.setOperation("union")),
  rewrite(node) {
    const [union] = node.inputs;
    const inputs = union.inputs.map((input, index) => {
      const { translate } = plans.renaming(union.columns, union.inputColumns[index]);
      const order = node.order.map((key) => ({ ...key, column: translate(key.column) }));
      return cutFor(node, input, order);
    });
    return build.withInputs(node, [build.withInputs(union, inputs)]);
  },
});

const pushLimitIntoLeftJoin = defineRule({
  name: "PushLimitIntoLeftJoin",
  ...common,
  identity: "limit(R LEFT JOIN S, n) = limit(limit(R, n) LEFT JOIN S, n)",
  condition: "The order uses only columns of R. An inner join would not do, as it may drop the rows that were kept.",
  pattern: match.limit(match.joinLike(["left", "single", "mark"])),
  rewrite(node) {
    const [join] = node.inputs;
    const [left, right] = join.inputs;
    return (
      isOrderOf(left, node.order) && build.withInputs(node, [build.withInputs(join, [cutFor(node, left, node.order), right])])
    );
  },
});

export const limitRules = [pushLimitThroughProject, pushLimitIntoUnion, pushLimitIntoLeftJoin];

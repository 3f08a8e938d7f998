// Operators in two halves, so that fewer rows cross the network. Exchanges need no rules: they are enforcers.
import type { Implementation, Logical, RuleContext } from "../toolkit/index.js";
import { defineRule, match } from "../toolkit/index.js";
import { countingOff, implementTopN } from "./implementation/ordered.js";
import { COMBINERS, withAveragesExpanded } from "./partial-aggregation.js";

const family = "distribution";
const workersOf = ({ operators }: RuleContext): number => operators.workers ?? 1;
const worthTrying = (_: Logical, context: RuleContext): boolean => workersOf(context) > 1;

const expandAverages = defineRule({
  name: "ExpandAverages",
  family,
  identity: "avg(x) = sum(x) / count(x)",
  condition: "There are several workers. Sums and counts can be computed in parts, and an average cannot.",
  asIs: true,
  pattern: match.aggregate(),
  worthTrying,
  rewrite: (node, { columns }) => withAveragesExpanded(node, columns),
});

const implementPartialAggregate = defineRule({
  name: "ImplementPartialAggregate",
  family,
  identity: "aggregate = combine what each worker has aggregated of its own rows",
  condition: "There are several workers, and each aggregate has a combiner. A DISTINCT one has none.",
  pattern: match.aggregate(),
  worthTrying,
  implement(node, context) {
    const { groupBy, aggregates } = node;
    if (aggregates.some(({ name, distinct }) => distinct || !COMBINERS[name])) return undefined;
    const partials = aggregates.map((each) => ({ ...each, column: context.columns.copy(each.column) }));
    const finals = aggregates.map(({ column, name }, at) => ({
      column,
      name: COMBINERS[name] ?? name,
      argument: partials[at].column,
    }));
    const { rows, width } = context.estimates.size(node);
    return {
      operator: { op: "hash-aggregate", groupBy, aggregates: finals },
      partial: {
        operator: { op: "hash-aggregate", groupBy, aggregates: partials },
        size: { rows: Math.min(context.estimates.rows(node.inputs[0]), rows * workersOf(context)), width },
      },
    };
  },
});

const implementPartialLimit = defineRule({
  name: "ImplementPartialLimit",
  family,
  identity: "limit(R, n) = limit(gather(the first n rows of each worker), n)",
  condition: "There are several workers, and the limit has a count. A worker skips no offset, but keeps that many rows more.",
  pattern: match.limit(),
  worthTrying,
  implement(node, context) {
    if (node.count === undefined) return undefined;
    const [count, input] = [node.offset + node.count, context.estimates.size(node.inputs[0])];
    const size = { rows: Math.min(input.rows, Math.max(1, count) * workersOf(context)), width: input.width };
    const wholes = [countingOff(node, context), implementTopN.implement(node, context) || []].flat();
    return wholes.flatMap(({ operator, ...rest }): Implementation[] =>
      operator.op === "limit" || operator.op === "top-n"
        ? [{ ...rest, operator, partial: { operator: { ...operator, offset: 0, count }, size } }]
        : [],
    );
  },
});

export const distributionRules = [expandAverages, implementPartialAggregate, implementPartialLimit];

// Operators that compete with a hash table or a full sort, by making use of order.
import { build, defineRule, type Implementation, type Limit, match, type RuleContext } from "../../toolkit/index.js";
import { indexedColumns } from "../indexes/access.js";
import { needOrder, streamFirst } from "./streaming.js";

const family = "implementation";

export const implementStreamAggregate = defineRule({
  name: "ImplementStreamAggregate",
  family,
  identity: "aggregate = finish each group as the next one starts, in an input that is sorted by the grouping columns",
  condition: "There are grouping columns, and no aggregate is DISTINCT.",
  pattern: match.aggregate(),
  implement: ({ groupBy, aggregates }) =>
    groupBy.length > 0 &&
    !aggregates.some((call) => call.distinct) && {
      operator: { op: "stream-aggregate", groupBy, aggregates },
      // Any order of the grouping columns brings the groups together, so it starts with the one that is asked for.
      inputOrders(required) {
        const others = groupBy.filter(({ id }) => !required.some(({ column }) => column.id === id));
        const isOfGroups = required.every(({ column }) => groupBy.some(({ id }) => id === column.id));
        return isOfGroups ? [[...required, ...others.map(build.ascending)]] : undefined;
      },
      inputShares: streamFirst,
    },
});

export const implementTopN = defineRule({
  name: "ImplementTopN",
  family,
  identity: "limit = keep the best rows so far, and sort only those",
  condition: "The limit has an order and a count.",
  pattern: match.limit(),
  implement: ({ order, offset, count }) =>
    order.length > 0 &&
    count !== undefined && {
      operator: { op: "top-n", order, offset, count },
      inputOrders: (required) => (build.satisfies(order, required) ? [] : undefined),
    },
});

export const implementPresortedTopN = defineRule({
  name: "ImplementPresortedTopN",
  family: "indexes",
  identity: "limit = read rows in the order of the first sort key until that has moved on, and sort only those",
  condition: "The limit has a count and several sort keys, and the first is an index's.",
  pattern: match.limit(),
  implement({ order, offset, count, inputs: [input] }, { estimates }) {
    if (order.length < 2 || count === undefined || !indexedColumns(input).has(order[0].column)) return undefined;
    const share = (offset + count) / estimates.rows(input) + 1 / estimates.rows(build.distinct(input, [order[0].column]));
    return {
      operator: { op: "top-n", order, offset, count, presorted: 1 },
      inputOrders: (required) => (build.satisfies(order, required) ? [order.slice(0, 1)] : undefined),
      inputShares: () => [share],
    };
  },
});

export function countingOff({ order, offset, count, inputs }: Limit, { estimates }: RuleContext): Implementation {
  return {
    operator: { op: "limit", order, offset, count },
    inputOrders: needOrder(order),
    inputShares: (share) => [count === undefined ? 1 : Math.max(1, offset + count * share) / estimates.rows(inputs[0])],
  };
}

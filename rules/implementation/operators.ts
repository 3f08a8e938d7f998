// For each operator but the joins, the way to compute it that always works.

import type { Implementation, ImplementationRule, Logical, Order, Pattern, RuleContext } from "../../toolkit/index.js";
import { build, defineRule, helpers, match } from "../../toolkit/index.js";
import { hasRangeOn } from "../indexes/searches.js";
import { countingOff } from "./ordered.js";
import { asSemiJoins } from "./set-difference.js";
import { needOrder, passOrderTo, streamFirst } from "./streaming.js";

function onlyWay<Match extends Logical>(
  name: string,
  identity: string,
  pattern: Pattern<Match>,
  implement: (node: Match, context: RuleContext) => Implementation,
): ImplementationRule {
  return defineRule({ name, family: "implementation", identity, condition: "Always.", required: true, pattern, implement });
}

export const operatorImplementations = [
  onlyWay("ImplementScan", "scan = read the table's columns", match.scan(), ({ table, alias, columns, rowId }) => ({
    operator: { op: "table-scan", table: table.name, sharding: table.sharding, alias, columns, rowId },
    inputShares: streamFirst,
  })),
  onlyWay(
    "ImplementFetch",
    "fetch = read the columns at each row's position, keeping the order",
    match.oneOf("fetch"),
    ({ table, rowId, columns, inputs }) => ({
      operator: { op: "fetch", table: table.name, rowId, columns },
      inputOrders: passOrderTo(inputs[0]),
      inputShares: streamFirst,
    }),
  ),
  onlyWay("ImplementValues", "values = evaluate each row", match.values(), ({ columns, tuples }) => ({
    operator: { op: "values", columns, tuples },
  })),
  onlyWay(
    "ImplementDomain",
    "domain = read what the domain join has collected",
    match.oneOf("domain"),
    ({ domain, sources, columns }) => ({
      operator: { op: "domain", domain, sources, columns },
    }),
  ),
  onlyWay(
    "ImplementWith",
    "with = keep the first input's rows when they are first asked for",
    match.oneOf("with"),
    ({ id, name, sources, materialized }) => ({
      operator: { op: "with", id, name, sources, materialized },
      inputOrders: (required) => [[], required],
      inputShares: (share) => [1, share],
    }),
  ),
  onlyWay(
    "ImplementWithScan",
    "with scan = read the rows that were kept",
    match.oneOf("with-scan"),
    ({ id, name, sources, columns }) => ({
      operator: { op: "with-scan", id, name, sources, columns },
    }),
  ),
  onlyWay("ImplementFilter", "filter = test each row, keeping the order", match.filter(), (node, context) => ({
    operator: { op: "filter", predicates: node.predicates },
    // Below a limit, the rows that pass are taken to come evenly. In the order of a column that is bounded, they may all come last.
    inputOrders: (required) =>
      required.length > 0 && hasRangeOn(required[0].column, node, context) ? undefined : passOrderTo(node.inputs[0])?.(required),
    inputShares: streamFirst,
  })),
  onlyWay("ImplementProject", "project = evaluate each column, keeping the order", match.project(), ({ items, inputs }) => ({
    operator: { op: "project", items },
    inputOrders: passOrderTo(inputs[0]),
    inputShares: streamFirst,
  })),
  onlyWay(
    "ImplementAggregate",
    "aggregate = gather the groups in a hash table",
    match.aggregate(),
    ({ groupBy, aggregates }) => ({
      operator: { op: "hash-aggregate", groupBy, aggregates },
    }),
  ),
  onlyWay(
    "ImplementWindow",
    "window = scan an input that is sorted by partition and order",
    match.window(),
    ({ partitionBy, order, call, frame }) => ({
      operator: { op: "window", partitionBy, order, call, frame },
      // Any order of the partitions will do, so it starts with the one that is asked for.
      inputOrders(required) {
        const isOfPartition = ({ column }: Order[number]): boolean => partitionBy.some(({ id }) => id === column.id);
        const sortKeys = [...required.filter(isOfPartition), ...partitionBy.map(build.ascending), ...order];
        return needOrder(helpers.uniqueBy(sortKeys, ({ column }) => column.id))?.(required);
      },
      inputShares: streamFirst,
    }),
  ),
  onlyWay(
    "ImplementSetOperation",
    "UNION = append; INTERSECT and EXCEPT = semi and anti joins, with repeated rows numbered",
    match.setOperation(),
    (node, context) => {
      const { kind, columns, inputColumns } = node;
      if (kind === "union")
        return { operator: { op: "append", columns, inputColumns }, inputShares: (share) => inputColumns.map(() => share) };
      const items = columns.map((column, at) => ({ column, value: inputColumns[0][at] }));
      return { operator: { op: "project", items }, inputs: [asSemiJoins(node, context.columns)], inputShares: streamFirst };
    },
  ),
  onlyWay("ImplementLimit", "limit = count off the rows of a sorted input, and stop", match.limit(), countingOff),
  onlyWay(
    "ImplementOutput",
    "output = hand out the rows of a sorted input",
    match.output(),
    ({ columns, order }, { operators }) => ({
      operator: { op: "output", columns, order, memoryBytes: operators.memoryBytes, workers: operators.workers },
      inputOrders: needOrder(order),
    }),
  ),
];

// The operators that have just one way to be computed.
import { ColumnSet, type Logical, type Order, orderColumns, outputColumns, satisfies } from "../../algebra/index.js";
import { defineRule, type Implementation, type ImplementationRule, match, type Pattern } from "../../memo/index.js";

function onlyWay<Match extends Logical>(
  name: string,
  identity: string,
  pattern: Pattern<Match>,
  implement: (node: Match) => Implementation,
): ImplementationRule {
  return defineRule({ name, family: "implementation", identity, condition: "Always.", required: true, pattern, implement });
}

/** For an operator that keeps its rows in order: any order of columns that come from the input. */
function passOrderTo(input: Logical): Implementation["inputOrders"] {
  return (required) => (ColumnSet.of(orderColumns(required)).isSubsetOf(outputColumns(input)) ? [required] : undefined);
}

/** For an operator that needs an order itself, and keeps it. */
function needOrder(order: Order): Implementation["inputOrders"] {
  return (required) => (satisfies(order, required) ? [order] : undefined);
}

export const operatorImplementations = [
  onlyWay("ImplementScan", "scan = read the table's columns", match.scan(), ({ table, alias, columns }) => ({
    operator: { op: "table-scan", table: table.name, alias, columns },
  })),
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
  onlyWay("ImplementFilter", "filter = test each row, keeping the order", match.filter(), ({ predicates, inputs }) => ({
    operator: { op: "filter", predicates },
    inputOrders: passOrderTo(inputs[0]),
  })),
  onlyWay("ImplementProject", "project = evaluate each column, keeping the order", match.project(), ({ items, inputs }) => ({
    operator: { op: "project", items },
    inputOrders: passOrderTo(inputs[0]),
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
    "window = sort by partition and order, then scan",
    match.window(),
    ({ partitionBy, order, call }) => ({
      operator: { op: "window", partitionBy, order, call },
    }),
  ),
  onlyWay(
    "ImplementSetOperation",
    "set operation = append, or pair rows off in a hash table",
    match.setOperation(),
    ({ kind, columns, inputColumns }) => ({
      operator: { op: "set-operation", kind, columns, inputColumns },
    }),
  ),
  onlyWay("ImplementLimit", "limit = count off the rows of a sorted input", match.limit(), ({ order, offset, count }) => ({
    operator: { op: "limit", offset, count },
    inputOrders: needOrder(order),
  })),
  onlyWay("ImplementOutput", "output = hand out the rows of a sorted input", match.output(), ({ columns, order }) => ({
    operator: { op: "output", columns },
    inputOrders: needOrder(order),
  })),
];

// From a physical plan back to the logical one that it computes, join for join.

import { fail, foldTree, unsupported } from "../../support/index.js";
import type { TableSchema } from "../catalog.js";
import { compare, equals, type Scalar } from "../scalar/scalar.js";
import { filter, join } from "./constructors.js";
import { keyPredicate } from "./format.js";
import type { JoinKind, Logical, Scan } from "./logical.js";
import {
  type IndexScan,
  type KeyRange,
  mirrorJoin,
  type PhysicalJoin,
  type PhysicalOperator,
  type PhysicalPlan,
  type TableScan,
} from "./physical.js";
import { withReplaced } from "./rewrite.js";

export function rangePredicates(keys: readonly Scalar[], { equal, lower, upper }: KeyRange): Scalar[] {
  const bounded = keys[equal.length];
  return [
    ...equal.map((value, at) => equals(keys[at], value)),
    ...(lower ? [compare(bounded, lower.inclusive ? ">=" : ">", lower.value)] : []),
    ...(upper ? [compare(bounded, upper.inclusive ? "<=" : "<", upper.value)] : []),
  ];
}

export function indexPredicates({ index, columns, range }: IndexScan): Scalar[] {
  const read = index.map((name) => columns.find((column) => column.name === name));
  return rangePredicates(
    read.filter((column) => column !== undefined),
    range,
  );
}

/** What is true of the pairs that a join's algorithm proposes, if it passes one of these lists. */
export function proposalPredicates(join: PhysicalOperator & PhysicalJoin): Scalar[][] {
  if (join.op === "hash-join" && join.anyOf) return join.anyOf.map((keys) => keys.map(keyPredicate));
  const bands = join.op === "band-join" ? [join, ...(join.second ? [join.second] : [])] : [];
  return [[...join.keys.map(keyPredicate), ...bands.flatMap(({ indexed, range }) => rangePredicates([indexed], range))]];
}

function conditionOf({ keys, residual, mark }: PhysicalJoin): Scalar[] {
  // A mark's NULL-aware keys only repeat its test.
  return [...keys.filter((key) => !mark || key.nullMatches !== "everything").map(keyPredicate), ...residual];
}

export class Meanings {
  private readonly known = new Map<PhysicalPlan, Logical>();

  constructor(private readonly tableNamed: (name: string) => TableSchema) {}

  of(plan: PhysicalPlan): Logical {
    return foldTree(
      plan,
      (node) => node.inputs,
      (node, inputs) => this.combine(node, inputs),
      this.known,
    );
  }

  scanOf({ table, alias, columns, rowId }: TableScan | IndexScan): Scan {
    return { op: "scan", inputs: [], table: this.tableNamed(table), alias, columns, rowId };
  }

  private combine(node: PhysicalPlan, inputs: Logical[]): Logical {
    const [first, second] = inputs;
    const only = [first] as const;
    switch (node.op) {
      case "table-scan":
        return this.scanOf(node);
      case "index-scan":
        return filter(this.scanOf(node), [...indexPredicates(node), ...node.predicates]);
      case "fetch":
        return { op: "fetch", inputs: only, table: this.tableNamed(node.table), rowId: node.rowId, columns: node.columns };
      case "values":
        return { op: "values", inputs: [], columns: node.columns, tuples: node.tuples };
      case "domain":
        return { op: "domain", inputs: [], domain: node.domain, sources: node.sources, columns: node.columns };
      case "filter":
        return filter(first, node.predicates);
      case "project":
        return { op: "project", inputs: only, items: node.items };
      case "lookup-join": {
        const [, inner] = node.inputs;
        const table =
          inner.op === "index-scan"
            ? filter(this.scanOf(inner), inner.predicates)
            : fail("wrongObjectType", "a lookup join needs an index scan");
        return join(node.kind as JoinKind, first, table, conditionOf(node), node.mark);
      }
      case "apply":
        return { ...join(node.kind as JoinKind, first, second, conditionOf(node), node.mark), op: "apply" };
      case "domain-join":
        return {
          ...join(node.kind as JoinKind, first, second, conditionOf(node), node.mark),
          op: "domain-join",
          domain: node.domain,
          sources: node.sources,
        };
      case "hash-aggregate":
      case "stream-aggregate":
        return { op: "aggregate", inputs: only, groupBy: node.groupBy, aggregates: node.aggregates };
      case "window":
        return {
          op: "window",
          inputs: only,
          partitionBy: node.partitionBy,
          order: node.order,
          call: node.call,
          frame: node.frame,
        };
      case "with":
        return {
          op: "with",
          inputs: [first, second],
          id: node.id,
          name: node.name,
          sources: node.sources,
          materialized: node.materialized,
        };
      case "with-scan":
        return { op: "with-scan", inputs: [], id: node.id, name: node.name, sources: node.sources, columns: node.columns };
      case "append":
        return { op: "set-operation", kind: "union", inputs, columns: node.columns, inputColumns: node.inputColumns };
      case "sort":
      case "gather":
      case "shuffle":
      case "broadcast":
        return first;
      case "limit":
      case "top-n":
        return { op: "limit", inputs: only, order: node.order, offset: node.offset, count: node.count };
      case "output":
        return { op: "output", inputs: only, columns: node.columns, order: node.order };
      case "custom":
        return withReplaced(
          node.meaning ?? unsupported(`reading the meaning of the operator "${node.name}"`),
          node.inputMeanings ?? [],
          inputs,
        );
      default: {
        const on = [...(node.op === "band-join" ? rangePredicates([node.indexed], node.range) : []), ...conditionOf(node)];
        if (node.kind.startsWith("right")) return join(mirrorJoin(node).kind as JoinKind, second, first, on, node.mark);
        return join(node.kind as JoinKind, first, second, on, node.mark);
      }
    }
  }
}

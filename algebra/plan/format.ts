import type { BandJoin, IndexScan } from "./physical.js";
// Plans as indented trees.

import type { TableSchema } from "../catalog.js";
import { formatColumn, formatOrder, formatScalar } from "../scalar/format.js";
import { subexpressionsOf } from "../scalar/rewrite.js";
import { and, type Column, equals, isLiteral, isNot, notDistinct, type Scalar } from "../scalar/scalar.js";
import { passesThrough } from "./constructors.js";
import type { AggregateCall, JoinLike, Logical, Mark, Window } from "./logical.js";
import type { HashJoin, JoinKey, KeyRange, PhysicalJoin, PhysicalOperator } from "./physical.js";
import { scalarsOf } from "./rewrite.js";
import { scalarsIn } from "./settings.js";
import { formatFrame } from "./window.js";

const list = (columns: readonly Column[]): string => columns.map(formatColumn).join(", ");
const clause = (keyword: string, text: string): string => text && `${keyword} ${text}`;
const condition = (predicates: readonly Scalar[]): string => (predicates.length > 0 ? formatScalar(and(predicates)) : "");
const marking = (mark?: Mark): string => (mark ? `${formatColumn(mark.column)} := ANY(${formatScalar(mark.test)})` : "");

export function keyPredicate({ left, right, nullMatches }: JoinKey): Scalar {
  if (nullMatches === "null") return notDistinct(left, right);
  return nullMatches === "nothing" ? equals(left, right) : isNot(equals(left, right), false);
}

function formatRange(keys: readonly string[], { equal, lower, upper }: KeyRange): string {
  const tests = equal.map((value, at) => `${keys[at]} = ${formatScalar(value)}`);
  for (const [sign, bound] of [
    [">", lower],
    ["<", upper],
  ] as const)
    if (bound) tests.push(`${keys[equal.length]} ${sign}${bound.inclusive ? "=" : ""} ${formatScalar(bound.value)}`);
  return tests.join(" AND ");
}

function formatAggregate({ name, argument, distinct, filter }: AggregateCall): string {
  const operand = name === "count" && !distinct && isLiteral(argument, true) ? "*" : formatScalar(argument);
  return `${name}(${distinct ? "DISTINCT " : ""}${operand})${filter ? ` FILTER (WHERE ${formatScalar(filter)})` : ""}`;
}

function formatCall(call: Window["call"]): string {
  return `${formatColumn(call.column)} := ${"argument" in call ? formatAggregate(call) : `${call.name}(${call.args.map(formatScalar).join(", ")})`}`;
}

function tableOf({ table, alias }: { readonly table: string | TableSchema; readonly alias: string }): string {
  const name = typeof table === "string" ? table : table.name;
  return name === alias ? name : `${name} as ${alias}`;
}

const formatBand = ({ indexed, range }: Pick<BandJoin, "indexed" | "range">): string =>
  formatRange([formatScalar(indexed)], range);

function searchesOf({ index, range, searches, backward }: IndexScan): string[] {
  const indexes = new Set((searches ?? [{ index }]).map((search) => `(${search.index.join(", ")})`));
  const count = searches && `${searches.length} range${searches.length === 1 ? "" : "s"}`;
  return [`${backward ? "backward " : ""}by ${[...indexes].join(" and ")}`, clause("for", count ?? formatRange(index, range))];
}

function variantOf({ radixBits, bloomBitsPerKey, inBlocks, anyOf }: HashJoin): string {
  const parts = [
    anyOf && `${anyOf.length} tables`,
    radixBits && `${radixBits} radix bits`,
    bloomBitsPerKey && `${bloomBitsPerKey} Bloom bits a key`,
    inBlocks && "blocks",
  ];
  return clause("using", parts.filter(Boolean).join(", "));
}

function joinSettings(node: JoinLike | (PhysicalOperator & PhysicalJoin)): string[] {
  return [
    node.kind,
    node.op === "band-join" ? `for ${formatBand(node)}${node.second ? ` AND ${formatBand(node.second)}` : ""}` : "",
    clause("on", condition("on" in node ? node.on : [...node.keys.map(keyPredicate), ...node.residual])),
    clause("with", marking(node.mark)),
    node.op === "hash-join" ? variantOf(node) : "",
  ];
}

function settingsOf(node: Logical | PhysicalOperator): string[] {
  if ("on" in node || "residual" in node) return joinSettings(node);
  switch (node.op) {
    case "scan":
    case "table-scan":
      return [tableOf(node)];
    case "index-scan":
      return [tableOf(node), ...searchesOf(node), clause("where", condition(node.predicates))];
    case "fetch":
      return [list(node.columns)];
    case "values":
      return [`(${list(node.columns)})`, `${node.tuples.length} row${node.tuples.length === 1 ? "" : "s"}`];
    case "filter":
      return [condition(node.predicates)];
    case "project": {
      const items = node.items.map(
        (item) => formatColumn(item.column) + (passesThrough(item) ? "" : ` := ${formatScalar(item.value)}`),
      );
      return [items.join(", ")];
    }
    case "with":
      return [node.name];
    case "with-scan":
      return [node.name, `(${list(node.columns)})`];
    case "domain":
      return [list(node.columns), clause("from", list(node.sources))];
    case "aggregate":
    case "hash-aggregate":
    case "stream-aggregate":
      return [node.aggregates.map(formatCall).join(", "), clause("by", list(node.groupBy))];
    case "window":
      return [
        formatCall(node.call),
        clause("partition by", list(node.partitionBy)),
        clause("order by", formatOrder(node.order)),
        formatFrame(node.frame).toLowerCase(),
      ];
    case "set-operation":
      return [`${node.kind} all`, `(${list(node.columns)})`];
    case "append":
      return [`(${list(node.columns)})`];
    case "sort":
      return [formatOrder(node.order)];
    case "gather":
      return [clause("merging by", formatOrder(node.order))];
    case "shuffle":
      return ["by", node.by.map(formatScalar).join(", ")];
    case "broadcast":
      return [];
    case "limit":
    case "top-n":
      return [`${node.count ?? "all"}`, node.offset ? `offset ${node.offset}` : "", clause("order by", formatOrder(node.order))];
    case "output":
      return [node.columns.map((column) => column.name).join(", "), clause("order by", formatOrder(node.order))];
    case "group":
      return [`G${node.id}`];
    case "multi-join":
      return [];
    case "extension":
    case "custom": {
      const { definition, settings } = node;
      const text = definition?.describe?.(settings) ?? scalarsIn(settings).map(formatScalar).join(", ");
      return [node.op === "custom" ? node.name : node.definition.name, text];
    }
  }
}

/** One line that describes a logical or physical operator, without its inputs. */
export function formatOperator(node: Logical | PhysicalOperator): string {
  return ["partial" in node && node.partial && "partial", node.op, ...settingsOf(node)].filter(Boolean).join(" ");
}

export function formatTree<N>(root: N, childrenOf: (node: N) => readonly N[], label: (node: N) => string): string {
  const lines: string[] = [];
  const pending = [{ node: root, branch: "", indent: "" }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, branch, indent } = next;
    lines.push(branch + label(node));
    childrenOf(node)
      .toReversed()
      .forEach((child, fromEnd) => {
        pending.push({ node: child, branch: indent + (fromEnd ? "├─ " : "└─ "), indent: indent + (fromEnd ? "│  " : "   ") });
      });
  }
  return lines.join("\n");
}

/** A logical plan as an indented tree. The plans of subqueries follow the inputs of the node that uses them. */
export function formatLogical(plan: Logical): string {
  const subqueriesOf = (node: Logical): Logical[] =>
    scalarsOf(node)
      .flatMap(subexpressionsOf)
      .flatMap((part) => (part.kind === "subquery" ? [part.plan] : []));
  return formatTree(plan, (node) => [...node.inputs, ...subqueriesOf(node)], formatOperator);
}

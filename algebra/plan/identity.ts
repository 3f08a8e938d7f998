// Strings that are equal exactly when two expressions, or two operators, are the same.

import { memoized, nodesOf } from "../../support/index.js";
import { columnsOf } from "../properties/columns.js";
import { ColumnFactory } from "../scalar/column-factory.js";
import { type Column, mirror, type Scalar, type Subquery } from "../scalar/scalar.js";
import { formatDatum } from "../values/text-forms.js";
import { formatType } from "../values/types.js";
import type { AggregateCall, Logical, Window } from "./logical.js";
import { orderKey } from "./order.js";
import { copyPlan, renameInScalar } from "./rewrite.js";
import { mapSettings } from "./settings.js";
import { formatFrame } from "./window.js";

/** `a = b` and `b = a` have the same key. */
export function scalarKey(scalar: Scalar): string {
  return scalar.kind === "column" ? columnKey(scalar) : compoundKey(scalar);
}

/** A string that is used again need not be hashed again. */
const COLUMN_KEYS = Array.from({ length: 1024 }, (_, id) => `#${id}`);
const columnKey = ({ id }: Column): string => COLUMN_KEYS[id] ?? `#${id}`;

const compoundKey = memoized((scalar: Scalar): string => {
  const args = scalar.args.map(scalarKey);
  switch (scalar.kind) {
    case "literal":
      return `${scalar.value === null ? null : JSON.stringify(formatDatum(scalar.value, scalar.type))}:${scalar.type}`;
    case "compare":
      return args[0] <= args[1] ? `(${args[0]}${scalar.operator}${args[1]})` : `(${args[1]}${mirror(scalar).operator}${args[0]})`;
    case "call":
      return `${scalar.name}${scalar.instance ?? ""}(${args})`;
    case "parameter":
      return `$${scalar.number}:${scalar.type}`;
    case "cast":
      return `(${args} as ${formatType(scalar.target)})`;
    case "is":
      return `(${args} is ${scalar.value})`;
    case "subquery":
      return subqueryKey(scalar);
    default:
      return `${scalar.kind}(${args})`;
  }
});

/** Set while a subquery's key is made, whose numbering also serves the subqueries inside it. */
let isRenumbered = false;

/** Two subqueries with the same text differ in the ids of their own columns, so those are numbered afresh. */
function subqueryKey(scalar: Subquery): string {
  if (isRenumbered) return `${scalar.mode}(${listKey(scalar.args)};${nodesOf(scalar.plan).map(operatorKey)})`;
  const { plan, names } = copyPlan(scalar.plan, new ColumnFactory(Math.max(-1, ...columnsOf(scalar)) + 1));
  isRenumbered = true;
  try {
    return subqueryKey({ ...scalar, plan, args: scalar.args.map((arg) => renameInScalar(arg, names)) });
  } finally {
    isRenumbered = false;
  }
}

const listKey = (scalars: readonly Scalar[]): string => scalars.map(scalarKey).join();
const setKey = (scalars: readonly Scalar[]): string =>
  scalars.length === 1 ? scalarKey(scalars[0]) : scalars.map(scalarKey).sort().join();
const definitionKey = (column: Column, value: string): string => `${scalarKey(column)}=${value}`;

/** What an aggregate computes, whichever column receives it. */
export function aggregateKey({ name, argument, distinct, filter }: AggregateCall): string {
  return `${name}(${distinct ? "distinct " : ""}${scalarKey(argument)};${filter ? scalarKey(filter) : ""})`;
}

function callKey(call: Window["call"]): string {
  return definitionKey(call.column, "argument" in call ? aggregateKey(call) : `${call.name}(${listKey(call.args)})`);
}

/** For plain data that may hold expressions. */
export function settingsKey(settings: unknown): string {
  return JSON.stringify(mapSettings(settings, scalarKey));
}

/** Identifies a node apart from its inputs. */
export function operatorKey(node: Logical): string {
  return `${node.op}[${keyOfParts(node)}]`;
}

let multiJoinsSeen = 0;
const serialNumber = memoized((_: object) => multiJoinsSeen++);

function keyOfParts(node: Logical): string {
  switch (node.op) {
    case "scan":
      return `${JSON.stringify([node.table.name, node.alias])};${listKey(node.columns)};${node.rowId?.id}`;
    case "fetch":
      return `${setKey(node.columns)};${node.rowId.id}`;
    case "values":
      return `${listKey(node.columns)};${node.tuples.map((tuple) => `(${listKey(tuple)})`)}`;
    case "filter":
      return setKey(node.predicates);
    case "project":
      return `${node.items.map(({ column, value }) => definitionKey(column, scalarKey(value))).sort()}`;
    case "join":
    case "apply":
    case "domain-join": {
      const mark = node.mark ? definitionKey(node.mark.column, scalarKey(node.mark.test)) : "";
      return `${node.kind};${setKey(node.on)};${mark}${"domain" in node ? `;${node.domain}` : ""}`;
    }
    case "with":
      return `${node.id}`;
    case "with-scan":
      return `${node.id};${listKey(node.sources)};${listKey(node.columns)}`;
    case "domain":
      return listKey(node.columns);
    case "aggregate":
      return `${setKey(node.groupBy)};${node.aggregates.map(callKey).sort()}`;
    case "window":
      return `${setKey(node.partitionBy)};${orderKey(node.order)};${formatFrame(node.frame)};${callKey(node.call)}`;
    case "set-operation":
      return `${node.kind};${listKey(node.columns)};${node.inputColumns.map(listKey).join(";")}`;
    case "limit":
      return `${orderKey(node.order)};${node.offset};${node.count}`;
    case "output":
      return `${listKey(node.columns)};${orderKey(node.order)}`;
    case "extension":
      return settingsKey([node.definition.name, node.settings]);
    case "group":
      return `${node.id}`;
    case "multi-join":
      return `${serialNumber(node.orders)}`;
  }
}

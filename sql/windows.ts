// OVER: a window's partitions, order and frame, and the functions that need one.
import type { FuncCall, Node, WindowDef } from "libpg-query";
import {
  aggregateKey,
  type ColumnFactory,
  castTo,
  columnsOfAll,
  compareData,
  decimal,
  declarationOf,
  declaredAs,
  evaluateConstant,
  type Frame,
  formatFrame,
  isInteger,
  isMoment,
  isNumber,
  isPadded,
  literal,
  resolveFunction,
  type Scalar,
  scalarKey,
  type TypeName,
  typed,
  unify,
  WINDOW_FUNCTIONS,
  type Window,
  type WindowCall,
  widensTo,
} from "../algebra/index.js";
import { fail, memoized, unsupported } from "../support/index.js";
import { argumentsOf, bindAggregate } from "./calls.js";
import { bindExpression, bindList } from "./expressions.js";
import { bindSortItems } from "./ordering.js";
import type { Scope } from "./scope.js";
import type { SortItem, WindowUse } from "./select-state.js";

/** The parser's flags. Those of a frame's end are twice those of its start. */
const FRAME = { isWritten: 0x1, rows: 0x4, groups: 0x8, current: 0x200, preceding: 0x800, following: 0x2000, excludes: 0x38000 };

export function isWindowFunction(name: string): name is WindowCall["name"] {
  return (WINDOW_FUNCTIONS as readonly string[]).includes(name);
}

function resolveWindow(over: WindowDef, name: string | undefined, known: readonly WindowDef[]): WindowDef {
  if (name === undefined) return over;
  const position = known.findIndex((window) => window.name === name);
  const named = known[position] ?? fail("undefinedObject", `window "${name}" does not exist`);
  const base = resolveWindow(named, named.refname, known.slice(0, position));
  if (over.refname === undefined) return base;
  if (over.partitionClause || (over.orderClause && base.orderClause) || (base.frameOptions ?? 0) & FRAME.isWritten)
    fail("windowingError", `cannot override a clause of window "${name}", or copy its frame`);
  return { ...base, ...over };
}

function distanceType(order: readonly SortItem[]): TypeName {
  if (order.length !== 1) fail("windowingError", "RANGE with an offset needs exactly one ORDER BY column");
  const { type } = order[0].value;
  if (isNumber(type)) return isInteger(type) ? "bigint" : type === "real" ? "double precision" : type;
  return isMoment(type) || type === "interval" ? "interval" : unsupported(`RANGE with an offset over ${type}`);
}

function bindFrame(
  { frameOptions = 0, startOffset, endOffset }: WindowDef,
  order: readonly SortItem[],
  scope: Scope,
): Frame | undefined {
  if (!(frameOptions & FRAME.isWritten)) return undefined;
  if (frameOptions & FRAME.groups) unsupported("a GROUPS frame");
  if (frameOptions & FRAME.excludes) unsupported("EXCLUDE in a window frame");
  const unit = frameOptions & FRAME.rows ? "rows" : "range";
  const bindBound = (flags: number, offset: Node | undefined): Frame["start"] => {
    if (!offset) return flags & FRAME.current ? 0 : undefined;
    const [written, type, following] = [
      bindExpression(offset, scope),
      unit === "rows" ? "bigint" : distanceType(order),
      (flags & FRAME.following) !== 0,
    ];
    if (unit === "range" && !widensTo(written.type, type))
      unsupported(`RANGE over ${order[0].value.type} with an offset of type ${written.type}`);
    const value = evaluateConstant(castTo(written, { type }));
    if (value === null || compareData(value, typeof value === "object" ? decimal.fromInt(0) : 0) < 0)
      fail("invalidPrecedingSize", "a frame's offset must not be null or negative");
    return unit === "rows" ? (following ? Number(value) : 0 - Number(value)) : { following, distance: literal(value, type) };
  };
  const frame: Frame = { unit, start: bindBound(frameOptions, startOffset), end: bindBound(frameOptions >> 1, endOffset) };
  return unit === "range" && frame.start === undefined && frame.end === 0 ? undefined : frame;
}

function windowCall(name: WindowCall["name"], written: readonly Scalar[], factory: ColumnFactory): WindowCall {
  const refuse = (): never => fail("undefinedFunction", `${name} does not take (${written.map(({ type }) => type).join(", ")})`);
  const count = (arg: Scalar): Scalar => (widensTo(arg.type, "integer") ? castTo(arg, { type: "integer" }) : refuse());
  const made = (least: number, most: number, argsOf: () => Scalar[], type?: TypeName): WindowCall => {
    const args = written.length >= least && written.length <= most ? argsOf() : refuse();
    const padding = !type && isPadded(args[0]) ? declarationOf(args[0]) : undefined;
    return { name, args, column: declaredAs(padding, factory.create(name, type ?? args[0].type)) };
  };
  const [first, second = literal(1, "integer"), third = literal(null, "unknown")] = written;
  switch (name) {
    case "ntile":
      return made(1, 1, () => [count(first)], "integer");
    case "lag":
    case "lead":
      return made(1, 3, () => unify([first, third], name).toSpliced(1, 0, count(second)));
    case "first_value":
    case "last_value":
      return made(1, 1, () => [typed(first)]);
    case "nth_value":
      return made(2, 2, () => [typed(first), count(second)]);
    default:
      return made(0, 0, () => [], name === "percent_rank" || name === "cume_dist" ? "double precision" : "bigint");
  }
}

/** The same for two calls that compute the same. */
const keyOf = memoized(({ call, partitionBy, order, frame }: WindowUse): string =>
  JSON.stringify([
    "argument" in call ? aggregateKey(call) : [call.name, call.args.map(scalarKey)],
    partitionBy.map(scalarKey),
    order.map(({ value, descending, nullsFirst }) => [scalarKey(value), descending, nullsFirst]),
    formatFrame(frame),
  ]),
);

export function bindWindow(name: string, node: FuncCall, over: WindowDef, scope: Scope): Scalar {
  const { select, clause, binder } = scope;
  if (!select || clause === "HAVING") return fail("windowingError", `window functions are not allowed in ${clause}`);
  const window = resolveWindow(over, over.name ?? over.refname, select.namedWindows);
  const partitionBy = bindList(window.partitionClause, scope).map(typed);
  const order = bindSortItems(window.orderClause, (key) => typed(bindExpression(key, scope)));
  const [frame, args] = [bindFrame(window, order, scope), argumentsOf(name, node, scope)];
  const reads = columnsOfAll([...args, ...partitionBy, ...order.map(({ value }) => value)]);
  if (select.windows.some(({ call }) => reads.has(call.column))) fail("windowingError", "window function calls cannot be nested");
  if (node.agg_distinct || node.agg_order) unsupported("DISTINCT or ORDER BY in a window function's arguments");
  if (scope.setCalls?.some(({ column }) => reads.has(column))) unsupported("a set-returning function in a window");
  const add = (call: Window["call"]): Scalar => {
    const use = { call, partitionBy, order, frame };
    const known = select.windows.find((other) => keyOf(other) === keyOf(use));
    if (!known) select.windows.push(use);
    return (known ?? use).call.column;
  };
  if (isWindowFunction(name))
    return node.agg_filter ? unsupported(`FILTER on ${name}`) : add(windowCall(name, args, binder.factory));
  const aggregated = bindAggregate(name, args, node, scope, add);
  if (!aggregated)
    resolveFunction(
      name,
      args.map(({ type }) => type),
    );
  return aggregated ?? fail("wrongObjectType", `${name} is neither a window function nor an aggregate`);
}

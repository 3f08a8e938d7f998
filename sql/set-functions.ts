// Set-returning functions, in FROM and in a select list.
import type { FuncCall, RangeFunction } from "libpg-query";
import {
  ascending,
  type ColumnFactory,
  ColumnSet,
  castTo,
  columnsOfAll,
  extend,
  hasSubquery,
  isSetFunction,
  isVolatile,
  type Logical,
  type Order,
  oneRow,
  PROJECT_SET,
  refuseOpaque,
  resolveSetFunction,
  type Scalar,
  type SetCall,
  type SetFunctionName,
  scalarKey,
} from "../algebra/index.js";
import { fail, partition, unsupported } from "../support/index.js";
import { bodyOf, expect } from "./ast.js";
import { ComputedColumns } from "./computed-columns.js";
import { bindList } from "./expressions.js";
import { functionName } from "./relation-names.js";
import type { BoundQuery, Scope } from "./scope.js";

function setCall(name: SetFunctionName, written: readonly Scalar[], factory: ColumnFactory): SetCall {
  const { parameters, result } = resolveSetFunction(
    name,
    written.map(({ type }) => type),
  );
  return { name, args: written.map((arg, at) => castTo(arg, { type: parameters[at] })), column: factory.create(name, result) };
}

/** Returns the column that stands for the call's values. */
export function bindSetCall(name: SetFunctionName, args: readonly Scalar[], { setCalls, clause, binder }: Scope): Scalar {
  if (!setCalls) return fail("featureNotSupported", `set-returning functions are not allowed in ${clause}`);
  const call = setCall(name, args, binder.factory);
  const known = setCalls.find((other) => other.name === name && `${other.args.map(scalarKey)}` === `${call.args.map(scalarKey)}`);
  if (!known) setCalls.push(call);
  return (known ?? call).column;
}

const columnsFrom = (calls: readonly SetCall[]): ColumnSet => ColumnSet.of(calls.map(({ column }) => column));

/** The calls that some expressions need, directly or through other calls, and then the rest. */
export function splitByNeed(calls: readonly SetCall[], scalars: readonly Scalar[]): [SetCall[], SetCall[]] {
  const needed = calls.reduceRight(
    (columns, { column, args }) => (columns.has(column) ? columns.union(columnsOfAll(args)) : columns),
    columnsOfAll(scalars),
  );
  return partition(calls, ({ column }) => needed.has(column));
}

/** Calls run side by side, but one in the arguments of another runs first. `arrival` orders what one input row becomes. */
export function withSetCalls(
  input: Logical,
  calls: readonly SetCall[],
  factory: ColumnFactory,
): { plan: Logical; arrival: Order } {
  if (calls.length === 0) return { plan: input, arrival: [] };
  const [later, first] = partition(calls, ({ args }) => columnsOfAll(args).overlaps(columnsFrom(calls)));
  // The rules look for subqueries and volatile calls in projections, not in an operator's settings.
  const computed = new ComputedColumns(input, factory);
  const plain = (arg: Scalar): Scalar => (hasSubquery(arg) || isVolatile(arg) ? computed.add(arg, "argument") : arg);
  const settings = {
    calls: first.map((call) => ({ ...call, args: call.args.map(plain) })),
    position: factory.create("ordinality", "bigint"),
  };
  const inputs = [extend(input, computed.items)];
  const { plan, arrival } = withSetCalls({ op: "extension", inputs, definition: PROJECT_SET, settings }, later, factory);
  return { plan, arrival: [ascending(settings.position), ...arrival] };
}

/** `unnest(a, b)` is short for `ROWS FROM (unnest(a), unnest(b))`. */
function callsInFrom(node: FuncCall | undefined, scope: Scope): SetCall[] {
  const [name, args] = [node ? functionName(node) : "an expression", bindList(node?.args, scope)];
  refuseOpaque(
    args.map(({ type }) => type),
    `function ${name}`,
  );
  if (!isSetFunction(name)) return unsupported(`${name} in FROM`);
  const lists = name === "unnest" && args.length > 1 ? args.map((arg) => [arg]) : [args];
  return lists.map((list) => setCall(name, list, scope.binder.factory));
}

export function bindFunctionsInFrom({ functions = [], ordinality, alias, coldeflist }: RangeFunction, scope: Scope): BoundQuery {
  const calls = functions.flatMap((item) => callsInFrom(bodyOf(expect(item, "List").items?.[0], "FuncCall"), scope));
  if (coldeflist) unsupported("a list of column definitions for a function");
  const { plan, arrival } = withSetCalls(oneRow(), calls, scope.binder.factory);
  const fields = calls.map(({ name, column }) => ({ name: (calls.length === 1 && alias?.aliasname) || name, value: column }));
  if (ordinality) fields.push({ name: "ordinality", value: arrival[0].column });
  return { plan, fields, order: [], arrival };
}

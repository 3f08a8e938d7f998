// The definition of what a logical plan means. It is naive on purpose: joins are nested loops, and a subquery runs
// again for every row. It shares no relational code with the executor, so each is a check on the other.

import {
  type AggregateCall,
  type Column,
  columnList,
  combineTruths,
  compareInOrder,
  type Datum,
  type Extension,
  evaluate,
  expanderFor,
  formatColumn,
  type JoinLike,
  keepsRightColumns,
  type Limit,
  type Logical,
  type Order,
  orderColumns,
  refersTo,
  resolveAggregate,
  rowKey,
  type Scalar,
  type SetOperation,
  type Subquery,
  tellsPeersApart,
  type Window,
} from "../algebra/index.js";
import { blamedOn, fail, getOrAdd, uniqueBy } from "../support/index.js";
import { windowValue } from "./interpreter-windows.js";
import type { Relation, Tables } from "./result.js";

interface Row {
  get(id: number): Datum | undefined;
}

/** What a plan sees besides its inputs: the current rows of the queries around it, and their domains. */
interface Context {
  readonly tables: Tables;
  readonly onArbitraryChoice?: (node: Logical) => void;
  readonly expand: (node: Extension) => Logical;
  readonly outer: Row;
  readonly domains: ReadonlyMap<number, readonly Row[]>;
  readonly withQueries: ReadonlyMap<number, () => Iterable<Row>>;
}

/** `onArbitraryChoice` hears of each limit or row number that had to choose among tied rows that differ. */
export function interpret(plan: Logical, tables: Tables, onArbitraryChoice?: (node: Logical) => void): Relation {
  const context = {
    tables,
    onArbitraryChoice,
    expand: expanderFor(plan),
    outer: new Map(),
    domains: new Map(),
    withQueries: new Map(),
  };
  const columns = plan.op === "output" ? plan.columns : columnList(plan);
  return { columns, rows: [...run(plan, context)].map((row) => valuesIn(row, columns, context)) };
}

function rowOf(columns: readonly Column[], valueAt: (index: number) => Datum): Row {
  return new Map(columns.map((column, index) => [column.id, valueAt(index)]));
}

function both(first: Row, second: Row): Row {
  return {
    get(id) {
      const datum = first.get(id);
      return datum === undefined ? second.get(id) : datum;
    },
  };
}

function valueIn(row: Row, scalar: Scalar, context: Context): Datum {
  const outer = both(row, context.outer);
  return evaluate(scalar, {
    column(column) {
      const datum = outer.get(column.id);
      return datum === undefined
        ? fail("undefinedColumn", `the plan uses ${formatColumn(column)} where nothing provides it`)
        : datum;
    },
    subquery: (subquery) => runSubquery(subquery, { ...context, outer }),
  });
}

function valuesIn(row: Row, scalars: readonly Scalar[], context: Context): Datum[] {
  return scalars.map((scalar) => valueIn(row, scalar, context));
}

function passes(row: Row, predicates: readonly Scalar[], context: Context): boolean {
  return predicates.every((predicate) => valueIn(row, predicate, context) === true);
}

function tooManyRows(): never {
  return fail("cardinalityViolation", "more than one row returned by a subquery used as an expression");
}

function runSubquery({ mode, plan, args: [operand] }: Subquery, context: Context): Datum {
  const rows = run(plan, context);
  if (mode === "any") return combineTruths(rows, true, (row) => valueIn(row, operand, context));
  if (mode === "exists") return !rows.next().done;
  const [first, second] = rows;
  return second ? tooManyRows() : first ? valueIn(first, operand, context) : null;
}

function* run(plan: Logical, context: Context): Generator<Row> {
  const input = (): Iterable<Row> => run(plan.inputs[0] as Logical, context);
  switch (plan.op) {
    case "scan": {
      const table = context.tables(plan.table.name);
      const read = (row: number): Row => rowOf(plan.columns, (at) => table.column(plan.columns[at].name)[row]);
      for (let row = 0; row < table.length; row++)
        yield plan.rowId
          ? both(
              read(row),
              rowOf([plan.rowId], () => row),
            )
          : read(row);
      return;
    }
    case "fetch":
      for (const row of input()) {
        const position = valueIn(row, plan.rowId, context);
        const stored = ({ name }: Column): Datum =>
          position === null ? null : context.tables(plan.table.name).column(name)[Number(position)];
        yield both(
          row,
          rowOf(plan.columns, (at) => stored(plan.columns[at])),
        );
      }
      return;
    case "values":
      for (const tuple of plan.tuples) yield rowOf(plan.columns, (at) => valueIn(context.outer, tuple[at], context));
      return;
    case "filter":
      for (const row of input()) if (passes(row, plan.predicates, context)) yield row;
      return;
    case "project":
      for (const row of input()) yield new Map(plan.items.map(({ column, value }) => [column.id, valueIn(row, value, context)]));
      return;
    case "join":
    case "apply":
    case "domain-join":
      return yield* runJoin(plan, context);
    case "with": {
      const rows = shared(run(plan.inputs[0], context));
      return yield* run(plan.inputs[1], { ...context, withQueries: new Map(context.withQueries).set(plan.id, rows) });
    }
    case "with-scan":
    case "domain":
      for (const row of (plan.op === "domain" ? context.domains.get(plan.domain) : context.withQueries.get(plan.id)?.()) ?? [])
        yield rowOf(plan.columns, (at) => valueIn(row, plan.sources[at], context));
      return;
    case "aggregate": {
      const groups = plan.groupBy.length === 0 ? [[...input()]] : groupRows(input(), plan.groupBy, context);
      for (const rows of groups) {
        const keys = rowOf(plan.groupBy, (at) => valueIn(rows[0], plan.groupBy[at], context));
        yield both(keys, new Map(plan.aggregates.map((call) => [call.column.id, aggregateRows(call, rows, context)])));
      }
      return;
    }
    case "window":
      for (const rows of groupRows(input(), plan.partitionBy, context))
        yield* runWindow(plan, sorted(rows, plan.order, context), context);
      return;
    case "set-operation":
      return yield* runSetOperation(plan, context);
    case "limit":
      return yield* runLimit(plan, context);
    case "output":
      return yield* sorted(input(), plan.order, context);
    case "extension":
      return yield* runExtension(plan, context);
    case "group":
      return yield* run(plan.definition, context);
    case "multi-join":
      return yield* run(plan.orders.anyTree(), context);
  }
}

function* runExtension(node: Extension, context: Context): Generator<Row> {
  const { definition, inputs, settings } = node;
  if (!definition.evaluate) return yield* run(context.expand(node), context);
  const asMap = (row: Row, columns: readonly Column[]) =>
    new Map(columns.map((column) => [column.id, valueIn(row, column, context)]));
  const rerun = (at: number, supplied: Row = new Map()) =>
    [...run(inputs[at], { ...context, outer: both(supplied, context.outer) })].map((row) => asMap(row, columnList(inputs[at])));
  const rows = inputs.map((_, at) => (at > 0 && definition.suppliedColumns ? [] : rerun(at)));
  try {
    for (const row of definition.evaluate(rows, settings, (scalar, own) => valueIn(own, scalar, context), rerun))
      yield asMap(row, columnList(node));
  } catch (error) {
    throw blamedOn(`operator "${definition.name}"`, error);
  }
}

/** Each reader gets all the rows, which are computed once, and no further than someone reads. */
function shared(source: Iterator<Row>): () => Generator<Row> {
  const rows: Row[] = [];
  return function* () {
    for (let at = 0; ; at++) {
      const next = at < rows.length ? undefined : source.next();
      if (next?.done) return;
      if (next) rows.push(next.value);
      yield rows[at];
    }
  };
}

function* runLimit(node: Limit, context: Context): Generator<Row> {
  const { inputs, order, offset, count = Infinity } = node;
  if (count === 0) return;
  const unordered: Row[] = [];
  for (const row of run(inputs[0], context)) {
    // Without an order the first rows will do, so the input may be endless.
    if (unordered.push(row) >= offset + count && order.length === 0 && !context.onArbitraryChoice) break;
  }
  const rows = sorted(unordered, order, context);
  const kept = rows.slice(offset, offset + count);
  noteTies(node, rows, (peers) => new Set(peers.map((row) => kept.includes(row))).size > 1, context);
  yield* kept;
}

function* runJoin(plan: JoinLike, context: Context): Generator<Row> {
  const { kind, on, mark } = plan;
  const [left, right] = plan.inputs;
  const guards = on.filter((predicate) => !refersTo(predicate, right));
  const nullsFor = (side: Logical): Row => rowOf(columnList(side), () => null);

  let lefts: Iterable<Row> = run(left, context);
  let rightContext = context;
  if (plan.op === "domain-join") {
    lefts = [...lefts];
    const guarded = [...lefts].filter((row) => passes(row, guards, context));
    const domain = groupRows(guarded, plan.sources, context).map(([first]) => first);
    rightContext = { ...context, domains: new Map(context.domains).set(plan.domain, domain) };
  }
  let allRights: Row[] | undefined;
  const rights = (): Row[] => {
    allRights ??= [...run(right, rightContext)];
    return allRights;
  };
  const rightsFor = (row: Row): Iterable<Row> =>
    plan.op === "apply" ? run(right, { ...context, outer: both(row, context.outer) }) : rights();

  const matchedRights = new Set<Row>();
  for (const row of lefts) {
    const matches = [...(passes(row, guards, context) ? rightsFor(row) : [])].filter((other) =>
      passes(both(row, other), on, context),
    );
    for (const match of matches) matchedRights.add(match);
    if (kind === "single" && matches.length > 1) tooManyRows();
    if (mark)
      yield both(
        row,
        rowOf([mark.column], () => combineTruths(matches, true, (match) => valueIn(both(row, match), mark.test, context))),
      );
    else if (!keepsRightColumns(kind)) yield* matches.length > 0 === (kind === "semi") ? [row] : [];
    else if (matches.length > 0) yield* matches.map((match) => both(row, match));
    else if (kind !== "inner") yield both(row, nullsFor(right));
  }
  if (kind === "full")
    yield* rights()
      .filter((row) => !matchedRights.has(row))
      .map((row) => both(nullsFor(left), row));
}

function groupRows(rows: Iterable<Row>, columns: readonly Column[], context: Context): Row[][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) getOrAdd(groups, rowKey(valuesIn(row, columns, context)), () => []).push(row);
  return [...groups.values()];
}

function sorted(rows: Iterable<Row>, order: Order, context: Context): Row[] {
  return [...rows].sort((a, b) =>
    order.reduce((sign, key) => sign || compareInOrder(valueIn(a, key.column, context), valueIn(b, key.column, context), key), 0),
  );
}

function noteTies(node: Limit | Window, rows: readonly Row[], tellsApart: (peers: Row[]) => boolean, context: Context): void {
  if (!context.onArbitraryChoice) return;
  const differ = (peers: Row[]): boolean => groupRows(peers, columnList(node.inputs[0]), context).length > 1;
  if (groupRows(rows, orderColumns(node.order), context).some((peers) => tellsApart(peers) && differ(peers)))
    context.onArbitraryChoice(node);
}

function aggregateRows({ name, argument, distinct, filter }: AggregateCall, rows: readonly Row[], context: Context): Datum {
  const all = rows
    .filter((row) => !filter || passes(row, [filter], context))
    .map((row) => valueIn(row, argument, context))
    .filter((value) => value !== null);
  const values = distinct ? uniqueBy(all, (value) => rowKey([value])) : all;
  const { start, step, finish } = resolveAggregate(name, argument.type);
  return finish(values.length === 0 ? null : values.map((value) => start?.(value) ?? value).reduce(step), values.length);
}

function runWindow(node: Window, partition: readonly Row[], context: Context): Row[] {
  noteTies(node, partition, () => tellsPeersApart(node), context);
  const valueAt = (at: number, scalar: Scalar): Datum => valueIn(partition[at], scalar, context);
  const aggregate = (call: AggregateCall, places: readonly number[]): Datum =>
    aggregateRows(
      call,
      places.map((at) => partition[at]),
      context,
    );
  return partition.map((row, at) =>
    both(
      row,
      rowOf([node.call.column], () => windowValue(node, { length: partition.length, valueAt, aggregate }, at)),
    ),
  );
}

function runSetOperation({ kind, inputs, inputColumns, columns }: SetOperation, context: Context): Row[] {
  const bags = inputs.map((input, index) => [...run(input, context)].map((row) => valuesIn(row, inputColumns[index], context)));
  const combine = (left: Datum[][], right: Datum[][]): Datum[][] => {
    const unused = right.map(rowKey);
    return left.filter((tuple) => {
      const twin = unused.indexOf(rowKey(tuple));
      if (twin >= 0) unused.splice(twin, 1);
      return twin >= 0 === (kind === "intersect");
    });
  };
  return (kind === "union" ? bags.flat() : bags.reduce(combine)).map((tuple) => rowOf(columns, (at) => tuple[at]));
}

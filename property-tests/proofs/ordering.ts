// Limits and windows. The solver may put tied rows in any order, so a proof cannot rely on how ties are broken.
import {
  columnList,
  DEFAULT_FRAME,
  equalMeansIdentical,
  type Limit,
  limitOf,
  type Order,
  orderColumns,
  type RangeBound,
  tellsPeersApart,
  type Window,
} from "../../algebra/index.js";
import { unsupported } from "../../support/index.js";
import { aggregated, argumentsOf } from "./aggregates.js";
import type { Cell } from "./cells.js";
import { encodeScalar } from "./scalars.js";
import { atRow, cellsIn, onlyIf, type Row, type Scope } from "./scope.js";
import { NO, type Term, YES } from "./terms.js";

/** Says something of two rows, which it knows by their indexes. */
type Relation = (a: number, b: number) => Term;

export function sortsBefore(a: Row, b: Row, order: Order, scope: Scope): Term {
  const { terms, cells } = scope;
  const [first, second] = [a, b].map(({ tuple }) => cellsIn(tuple, orderColumns(order), scope));
  return order.reduceRight(
    (byLaterKeys, key, at) =>
      terms.or(cells.sortsBefore(first[at], second[at], key), terms.and(cells.notDistinct(first[at], second[at]), byLaterKeys)),
    NO,
  );
}

function arrange(node: Limit | Window, rows: readonly Row[], scope: Scope) {
  const { terms, cells } = scope;
  const agreeOn = (columns: Window["partitionBy"]): Relation => {
    const keys = rows.map(({ tuple }) => cellsIn(tuple, columns, scope));
    return (a, b) => cells.sameTuple(keys[a], keys[b]);
  };
  const [columns, sorted] = [columnList(node.inputs[0]), orderColumns(node.order)];
  const [samePartition, tie, alike] = [node.op === "window" ? node.partitionBy : [], sorted, columns].map(agreeOn);
  /** Whether row a is in the partition of row b. */
  const beside: Relation = (a, b) => terms.and(rows[a].present, samePartition(a, b));
  const earlier: Relation = (a, b) => sortsBefore(rows[a], rows[b], node.order, scope);

  const tiesAreTwins = columns.every(({ id, type }) => equalMeansIdentical(type) && sorted.some((column) => column.id === id));
  const lots = rows.map(() => (tiesAreTwins ? terms.int(0) : terms.variable("Int")));
  const winsTie: Relation = (a, b) => (a < b ? terms.atMost(lots[a], lots[b]) : terms.less(lots[a], lots[b]));
  const ahead: Relation = (a, b) => terms.and(beside(a, b), terms.or(earlier(a, b), terms.and(tie(a, b), winsTie(a, b))));
  /** How many rows of its partition come before each row. */
  const places = rows.map((_, own) => terms.count(rows.map((_, other) => ahead(other, own))));

  const noteTies = (matters: Relation): void => {
    const choices = rows.flatMap(({ present }, b) =>
      rows.slice(0, b).map((_, a) => terms.and(present, beside(a, b), tie(a, b), terms.not(alike(a, b)), matters(a, b))),
    );
    if (!tiesAreTwins) scope.ties.push({ node, when: terms.and(scope.reached, terms.some(choices)) });
  };
  return { beside, earlier, tie, places, noteTies };
}

export function encodeLimit(node: Limit, scope: Scope): readonly Row[] {
  const { terms } = scope;
  const { inputs, offset, count = Infinity } = node;
  if (count === 0) return [];
  const rows = scope.rowsOf(inputs[0], scope);
  if (offset === 0 && count >= rows.length) return rows;
  const { places, noteTies } = arrange(node, rows, scope);
  const kept = places.map((place) => terms.between(place, offset, Math.min(offset + count, rows.length) - 1));
  noteTies((a, b) => terms.not(terms.equal(kept[a], kept[b])));
  return rows.map(({ present, tuple }, at) => ({ present: terms.and(present, kept[at]), tuple }));
}

export function encodeWindow(node: Window, rows: readonly Row[], scope: Scope): Row[] {
  const { terms, cells } = scope;
  const { call, order, frame = DEFAULT_FRAME } = node;
  const { beside, earlier, tie, places, noteTies } = arrange(node, rows, scope);
  if (tellsPeersApart(node)) noteTies(() => YES);
  const eachRow = <T>(valueFor: (at: number) => T): T[] => rows.map((_, at) => valueFor(at));

  const isBeyond = (side: "start" | "end", at: number, own: number, bound: number | RangeBound | undefined): Term => {
    const beyond = <T>(row: T, edge: T, isBefore: (a: T, b: T) => Term): Term =>
      side === "start" ? isBefore(row, edge) : isBefore(edge, row);
    if (bound === undefined) return NO;
    if (typeof bound === "number" && frame.unit === "range") return beyond(at, own, earlier);
    if (typeof bound === "number")
      return beyond(places[at], terms.sum([places[own], terms.int(bound)]), (a, b) => terms.less(a, b));
    const [key, limit] = limitOf(order[0], bound);
    const [row, edge] = [encodeScalar(key, atRow(scope, rows[at])), encodeScalar(limit, atRow(scope, rows[own]))];
    return beyond(row, edge, (a, b) => cells.sortsBefore(a, b, order[0]));
  };
  const frameOf = (own: number): Term[] =>
    eachRow((at) =>
      terms.and(
        beside(at, own),
        terms.not(isBeyond("start", at, own, frame.start)),
        terms.not(isBeyond("end", at, own, frame.end)),
      ),
    );

  const resultFor = (own: number): Cell => {
    const here = atRow(scope, rows[own]);
    if ("argument" in call) {
      const framed = frameOf(own);
      const seen = rows.map((row, at) => ({ ...row, present: framed[at] }));
      return aggregated(call, argumentsOf(call, seen, onlyIf(scope, rows[own].present)), framed, scope);
    }
    const [first, second, third] = call.args;
    const nothing = cells.constant(null, call.column.type);
    const oneMoreThan = (count: Term): Cell => cells.of(call.column.type, NO, terms.sum([count, terms.int(1)]));
    const argumentWhere = (isChosen: readonly Term[], otherwise = nothing): Cell =>
      cells.firstOf(
        isChosen.map((when, at) => ({
          when,
          cell: encodeScalar(first, atRow(scope, { ...rows[at], present: terms.and(rows[own].present, when) })),
        })),
        otherwise,
      );
    const before = eachRow((at) => terms.and(beside(at, own), earlier(at, own)));
    switch (call.name) {
      case "row_number":
        return oneMoreThan(places[own]);
      case "rank":
        return oneMoreThan(terms.count(before));
      case "dense_rank": {
        const isRepeat = (at: number): Term =>
          terms.some(before.slice(0, at).map((when, other) => terms.and(when, tie(other, at))));
        return oneMoreThan(terms.count(before.map((when, at) => terms.and(when, terms.not(isRepeat(at))))));
      }
      case "lag":
      case "lead": {
        const distance = encodeScalar(second, here);
        if (distance.known === null) return nothing;
        const place = terms.sum([places[own], call.name === "lag" ? terms.negate(distance.value) : distance.value]);
        const isThere = eachRow((at) => terms.and(terms.not(distance.isNull), beside(at, own), terms.equal(places[at], place)));
        const fallback = encodeScalar(third, onlyIf(here, terms.not(terms.or(distance.isNull, ...isThere))));
        return cells.ifElse(distance.isNull, nothing, argumentWhere(isThere, fallback));
      }
      case "first_value":
      case "last_value": {
        const framed = frameOf(own);
        const outdoes: Relation = (a, b) =>
          call.name === "first_value" ? terms.less(places[a], places[b]) : terms.less(places[b], places[a]);
        const isOutdone = (at: number): Term => terms.some(framed.map((when, other) => terms.and(when, outdoes(other, at))));
        return argumentWhere(framed.map((when, at) => terms.and(when, terms.not(isOutdone(at)))));
      }
      default:
        return unsupported(`the window function ${call.name}`);
    }
  };
  return rows.map(({ present, tuple }, own) => ({ present, tuple: new Map(tuple).set(call.column.id, resultFor(own)) }));
}

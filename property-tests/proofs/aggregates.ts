// Grouping, and the aggregates of a group.
import { type Aggregate, type AggregateCall, type Column, isInteger, resolveAggregate } from "../../algebra/index.js";
import { unsupported } from "../../support/index.js";
import type { Cell, Member } from "./cells.js";
import { numericQuotient } from "./functions.js";
import { allHold, encodeScalar } from "./scalars.js";
import { atRow, cellsIn, joined, onlyIf, type Row, type Scope, tupleOf } from "./scope.js";
import { NO, type Term, YES } from "./terms.js";

/** Each row may be the first of a group. The group is present if it is, and has the key of that row. */
interface Group extends Row {
  /** For each input row, whether it belongs to the group. */
  readonly has: readonly Term[];
}

export function groupsOf(rows: readonly Row[], columns: readonly Column[], scope: Scope): Group[] {
  const { terms, cells } = scope;
  const keys = rows.map(({ tuple }) => cellsIn(tuple, columns, scope));
  const groups = rows.map(({ present }, own) => {
    const has = rows.map((other, at) => terms.and(other.present, cells.sameTuple(keys[at], keys[own])));
    const keyAt = (column: number): Cell =>
      cells.anyOfEqual(
        keys[own][column],
        has.map((when, at) => ({ when, cell: keys[at][column] })),
      );
    return { present: terms.and(present, terms.not(terms.some(has.slice(0, own)))), tuple: tupleOf(columns, keyAt), has };
  });
  return groups.filter(({ present }) => present !== NO);
}

export function encodeAggregate({ groupBy, aggregates }: Aggregate, rows: readonly Row[], scope: Scope): Row[] {
  const whole: Group = { present: YES, tuple: new Map(), has: rows.map(({ present }) => present) };
  const inputs = aggregates.map((call) => argumentsOf(call, rows, scope));
  const columns = aggregates.map(({ column }) => column);
  return (groupBy.length === 0 ? [whole] : groupsOf(rows, groupBy, scope)).map(({ present, tuple, has }) => ({
    present,
    tuple: joined(
      tuple,
      tupleOf(columns, (at) => aggregated(aggregates[at], inputs[at], has, scope)),
    ),
  }));
}

/** For each row, the aggregate's argument, and whether it passes the FILTER and is not NULL. */
export function argumentsOf({ argument, filter }: AggregateCall, rows: readonly Row[], scope: Scope): Member[] {
  return rows.map((row) => {
    const inner = atRow(scope, row);
    const passes = allHold(filter ? [filter] : [], inner);
    const cell = encodeScalar(argument, onlyIf(inner, passes));
    return { when: scope.terms.and(passes, scope.terms.not(cell.isNull)), cell };
  });
}

function equalTo(cell: Cell, members: readonly Member[], { terms, cells }: Scope): Member[] {
  return members.map((other) => ({ ...other, when: terms.and(other.when, cells.equal(other.cell, cell)) }));
}

function withoutRepeats(members: readonly Member[], scope: Scope): Member[] {
  const { terms, cells } = scope;
  return members.map(({ when, cell }, own) => {
    const equals = equalTo(cell, members, scope);
    const isRepeat = terms.some(equals.slice(0, own).map((earlier) => earlier.when));
    return { when: terms.and(when, terms.not(isRepeat)), cell: cells.anyOfEqual(cell, equals) };
  });
}

/** The aggregate over those of its `inputs` that the group or the frame `has`. */
export function aggregated(call: AggregateCall, inputs: readonly Member[], has: readonly Term[], scope: Scope): Cell {
  const { terms, cells } = scope;
  const { name, argument, distinct } = call;
  const type = resolveAggregate(name, argument.type).result;
  const all = inputs.map(({ when, cell }, at) => ({ when: terms.and(has[at], when), cell })).filter(({ when }) => when !== NO);
  const isEmpty = terms.not(terms.some(all.map(({ when }) => when)));

  if (name === "min" || name === "max" || name === "bool_and" || name === "bool_or") {
    const wantsLeast = name === "min" || name === "bool_and";
    const extreme = all.reduce(
      (best, { when, cell }) => {
        const isBetter = wantsLeast ? cells.less(cell, best) : cells.less(best, cell);
        return cells.ifElse(terms.and(when, terms.or(best.isNull, isBetter)), cell, best);
      },
      cells.constant(null, type),
    );
    return cells.anyOfEqual(cells.of(type, isEmpty, extreme.value, extreme.form), equalTo(extreme, all, scope));
  }

  const members = distinct ? withoutRepeats(all, scope) : all;
  const count = terms.count(members.map(({ when }) => when));
  if (name === "count") return cells.of(type, NO, count);
  // A sum of floats depends on the order of the rows.
  const adds = ["sum", "avg", "add_sums", "add_counts"].includes(name);
  if (!adds || !(isInteger(argument.type) || argument.type === "numeric")) unsupported(`${name} of ${argument.type}`);
  const sort = argument.type === "numeric" ? "Real" : "Int";
  const total = terms.sum(
    members.map(({ when, cell }) => terms.ifElse(when, cell.value, terms.zero(sort))),
    sort,
  );
  const scale = members.reduce((most, { when, cell }) => terms.ifElse(when, terms.greater(most, cell.form), most), terms.int(0));
  const sum = cells.of(type, name === "add_counts" ? NO : isEmpty, type === "numeric" ? terms.toReal(total) : total, scale);
  return name === "avg" ? numericQuotient(sum, cells.of(type, NO, terms.toReal(count)), scope) : sum;
}

// Expressions as terms. It follows `evaluate` case by case, and like it spares the operands that are not needed.
import { type Column, type Comparison, type Scalar, type Subquery, subexpressionsOf } from "../../algebra/index.js";
import { uniqueBy, unsupported } from "../../support/index.js";
import type { Cell, Member } from "./cells.js";
import { applyFunction } from "./functions.js";
import { atRow, cellsIn, onlyIf, raiseIf, type Scope } from "./scope.js";
import { NO, type Term, YES } from "./terms.js";

export function columnsIn(scalar: Scalar): Column[] {
  const columns = subexpressionsOf(scalar).filter((part) => part.kind === "column");
  return uniqueBy(columns, ({ id }) => id);
}

export function encodeScalar(scalar: Scalar, scope: Scope): Cell {
  const { terms, cells } = scope;
  if (scope.arbitrary.has(scalar)) return arbitraryPredicate(scalar, scope);
  const operand = (at: number): Cell => encodeScalar(scalar.args[at], scope);
  switch (scalar.kind) {
    case "column":
      return cellsIn(scope.visible, [scalar], scope)[0];
    case "literal":
      return cells.constant(scalar.value, scalar.type);
    case "parameter":
      return unsupported("a parameter");
    case "subquery":
      return encodeSubquery(scalar, scope);
    case "compare":
      return comparison(scalar.operator, operand(0), operand(1), scope);
    case "call":
    case "cast":
      return applyFunction(
        scalar,
        scalar.args.map((_, at) => operand(at)),
        scope,
      );
    case "is":
      return cells.truth(cells.is(operand(0), scalar.value));
    case "not":
      return negated(operand(0), scope);
    case "and":
      return negated(
        lazyOr(scalar.args, scope, (arg, inner) => negated(encodeScalar(arg, inner), scope)),
        scope,
      );
    case "or":
      return lazyOr(scalar.args, scope, encodeScalar);
    case "in": {
      const sought = operand(0);
      if (scalar.args.length === 1) return cells.truth(NO, sought.isNull);
      return lazyOr(scalar.args.slice(1), scope, (item, inner) => comparison("=", sought, encodeScalar(item, inner), scope));
    }
    case "case": {
      const branches: Member[] = [];
      let rest = scope;
      for (let at = 0; at < scalar.args.length - 1; at += 2) {
        const when = cells.is(encodeScalar(scalar.args[at], rest), true);
        branches.push({ when, cell: encodeScalar(scalar.args[at + 1], onlyIf(rest, when)) });
        rest = onlyIf(rest, terms.not(when));
      }
      return cells.firstOf(branches, encodeScalar(scalar.args[scalar.args.length - 1], rest));
    }
    case "coalesce": {
      let rest = scope;
      const branches = scalar.args.map((arg) => {
        const cell = encodeScalar(arg, rest);
        rest = onlyIf(rest, cell.isNull);
        return { when: terms.not(cell.isNull), cell };
      });
      return cells.firstOf(branches, cells.constant(null, scalar.type));
    }
  }
}

/** Whether all the predicates are true. Each is evaluated only if those before it are. */
export function allHold(predicates: readonly Scalar[], scope: Scope): Term {
  const { terms, cells } = scope;
  return predicates.reduce((sofar, next) => terms.and(sofar, cells.is(encodeScalar(next, onlyIf(scope, sofar)), true)), YES);
}

function negated(cell: Cell, { terms, cells }: Scope): Cell {
  return cell.known === null ? cell : cells.truth(terms.not(cell.value), cell.isNull);
}

/** The three-valued OR of the members. */
export function anyOf(members: readonly Member[], { terms, cells }: Scope): Cell {
  const someIs = (truth: true | null): Term =>
    terms.some(members.map(({ when, cell }) => terms.and(when, cells.is(cell, truth))));
  return cells.truth(someIs(true), terms.and(terms.not(someIs(true)), someIs(null)));
}

function lazyOr(items: readonly Scalar[], scope: Scope, truthOf: (item: Scalar, scope: Scope) => Cell): Cell {
  let rest = scope;
  const members = items.map((item) => {
    const cell = truthOf(item, rest);
    rest = onlyIf(rest, scope.terms.not(scope.cells.is(cell, true)));
    return { when: YES, cell };
  });
  return anyOf(members, scope);
}

function comparison(operator: Comparison["operator"], a: Cell, b: Cell, { terms, cells }: Scope): Cell {
  if (operator === "is not distinct from") return cells.truth(cells.notDistinct(a, b));
  const isNegated = operator === "<>" || operator === "<=" || operator === ">=";
  const test = {
    "=": () => cells.equal(a, b),
    "<>": () => cells.equal(a, b),
    "<": () => cells.less(a, b),
    ">=": () => cells.less(a, b),
    ">": () => cells.less(b, a),
    "<=": () => cells.less(b, a),
  }[operator]();
  return cells.truth(isNegated ? terms.not(test) : test, terms.or(a.isNull, b.isNull));
}

function encodeSubquery({ mode, plan, type, args: [operand] }: Subquery, scope: Scope): Cell {
  const { terms, cells } = scope;
  const rows = scope.rowsOf(plan, scope);
  const presences = rows.map(({ present }) => present);
  if (mode === "exists") return cells.truth(terms.some(presences));
  const members = rows.map((row) => ({ when: row.present, cell: encodeScalar(operand, atRow(scope, row)) }));
  if (mode === "any") return anyOf(members, scope);
  raiseIf(scope, terms.several(presences));
  return cells.firstOf(members, cells.constant(null, type));
}

function arbitraryPredicate(predicate: Scalar, scope: Scope): Cell {
  const { terms, cells, arbitrary, visible } = scope;
  const name = `predicate ${[...arbitrary.keys()].indexOf(predicate)}`;
  const columns = columnsIn(predicate);
  const inputs = cellsIn(visible, columns, scope).flatMap((cell, at) =>
    cells.identityOf(cell.known === null ? cells.constant(null, columns[at].type) : cell),
  );
  const forcedNulls = cellsIn(visible, arbitrary.get(predicate) ?? [], scope).map(({ isNull }) => isNull);
  const isNull = terms.or(terms.uninterpreted(`NULL from ${name}`, "Bool", inputs), ...forcedNulls);
  return cells.truth(terms.uninterpreted(name, "Bool", inputs), isNull);
}

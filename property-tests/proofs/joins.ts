// Joins, applies and domain joins.
import { columnList, type JoinLike, type Logical, refersTo } from "../../algebra/index.js";
import { groupsOf } from "./aggregates.js";
import { allHold, anyOf, encodeScalar } from "./scalars.js";
import { atRow, cellsIn, joined, onlyIf, type Row, raiseIf, type Scope, type Tuple, tupleOf } from "./scope.js";
import { YES } from "./terms.js";

export function encodeJoin(plan: JoinLike, scope: Scope): Row[] {
  const { terms, cells } = scope;
  const { kind, on, mark } = plan;
  const [left, right] = plan.inputs;
  const guards = on.filter((predicate) => !refersTo(predicate, right));
  const nullsFor = (side: Logical): Tuple => tupleOf(columnList(side), (at) => cells.constant(null, columnList(side)[at].type));

  const lefts = scope.rowsOf(left, scope);
  const guarded = lefts.map((row) => ({ ...row, present: terms.and(row.present, allHold(guards, atRow(scope, row))) }));
  const domains =
    plan.op === "domain-join" ? new Map(scope.domains).set(plan.domain, groupsOf(guarded, plan.sources, scope)) : scope.domains;
  const isRightNeeded = kind === "full" ? YES : terms.some(guarded.map(({ present }) => present));
  const rights = plan.op === "apply" ? [] : scope.rowsOf(right, { ...onlyIf(scope, isRightNeeded), domains });

  /** For each left row, its pairs with the right rows. A pair is present if the two match. */
  const pairs = guarded.map((row) =>
    (plan.op === "apply" ? scope.rowsOf(right, atRow(scope, row)) : rights).map((other): Row => {
      const pair = { present: terms.and(row.present, other.present), tuple: joined(row.tuple, other.tuple) };
      return { ...pair, present: terms.and(pair.present, allHold(on, atRow(scope, pair))) };
    }),
  );

  const resultsFor = ({ present, tuple }: Row, matches: readonly Row[]): readonly Row[] => {
    const presences = matches.map((match) => match.present);
    const isUnmatched = terms.and(present, terms.not(terms.some(presences)));
    if (mark) {
      const tests = matches.map((match) => ({ when: match.present, cell: encodeScalar(mark.test, atRow(scope, match)) }));
      return [{ present, tuple: new Map(tuple).set(mark.column.id, anyOf(tests, scope)) }];
    }
    if (kind === "inner") return matches;
    if (kind === "semi" || kind === "anti") return [{ present: kind === "semi" ? terms.some(presences) : isUnmatched, tuple }];
    if (kind !== "single") return [...matches, { present: isUnmatched, tuple: joined(tuple, nullsFor(right)) }];
    raiseIf(scope, terms.several(presences));
    const columns = columnList(right);
    const only = tupleOf(columns, (at) =>
      cells.firstOf(
        matches.map((match) => ({ when: match.present, cell: cellsIn(match.tuple, [columns[at]], scope)[0] })),
        cells.constant(null, columns[at].type),
      ),
    );
    return [{ present, tuple: joined(tuple, only) }];
  };
  const unmatchedRights = (kind === "full" ? rights : []).map(({ present, tuple }, at) => ({
    present: terms.and(present, terms.not(terms.some(pairs.map((matches) => matches[at].present)))),
    tuple: joined(nullsFor(left), tuple),
  }));
  return [...lefts.flatMap((row, at) => resultsFor(row, pairs[at])), ...unmatchedRights];
}

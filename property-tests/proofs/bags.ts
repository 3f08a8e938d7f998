// The condition under which two results are different bags of rows.
import { isInteger } from "../../algebra/index.js";
import { getOrAdd } from "../../support/index.js";
import type { Cell } from "./cells.js";
import type { Encoding, StoredRow } from "./scope.js";
import { NO, type Term } from "./terms.js";

/**
 * There is a row, which the solver is to find, that one side has more often. So this may be asserted, but not negated.
 * Values are compared by value: 1 equals 1.00.
 */
export function bagsDiffer(left: readonly StoredRow[], right: readonly StoredRow[], { terms, cells }: Encoding): Term {
  // Rows made of the same terms are counted together. After a change of join order, say, each such count is the same on both
  // sides, and the solver can see that without thinking about values at all.
  const alike = new Map<string, { cells: readonly Cell[]; sides: [Term[], Term[]] }>();
  for (const [side, rows] of [left, right].entries()) {
    for (const row of rows) {
      const key = row.cells.map(({ isNull, value, known }) => (known === null ? "NULL" : `${isNull.id} ${value.id}`)).join();
      getOrAdd(alike, key, () => ({ cells: row.cells, sides: [[], []] as [Term[], Term[]] })).sides[side].push(row.present);
    }
  }
  const unsettled = [...alike.values()]
    .map(({ cells: row, sides: [first, second] }) => {
      const [ours, theirs] = [terms.count(first), terms.count(second)];
      const isEven =
        first.length > 1 || second.length > 1 ? terms.equal(ours, theirs) : terms.equal(first[0] ?? NO, second[0] ?? NO);
      return { row, isUneven: terms.not(isEven), first, second };
    })
    .filter(({ isUneven }) => isUneven !== NO);

  const witness = (unsettled[0]?.row ?? []).map((_, at) => {
    const types = unsettled.flatMap(({ row }) => (row[at].known === null ? [] : [row[at].type]));
    return cells.variable(types.includes("numeric") ? "numeric" : (types[0] ?? "boolean"));
  });
  const widened = (cell: Cell, at: number): Cell =>
    isInteger(cell.type) && witness[at].type === "numeric" ? cells.of("numeric", cell.isNull, terms.toReal(cell.value)) : cell;
  const isWitness = unsettled.map(({ row }) => cells.sameTuple(row.map(widened), witness));
  const [ours, theirs] = (["first", "second"] as const).map((side) =>
    terms.count(unsettled.flatMap((rows, at) => rows[side].map((present) => terms.and(present, isWitness[at])))),
  );
  return terms.and(
    terms.some(unsettled.map(({ isUneven }, at) => terms.and(isUneven, isWitness[at]))),
    terms.not(terms.equal(ours, theirs)),
  );
}

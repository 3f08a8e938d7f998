// Proves the table. The predicates are uninterpreted, and one column can stand for any number, so it holds for any joins.
import { expect, test } from "vitest";
import { build, ColumnFactory, outerColumns, outputColumns } from "../../algebra/index.js";
import { decide } from "../../property-tests/proofs/claim.js";
import { equivalenceClaim } from "../../property-tests/proofs/prove-equivalent.js";
import { REORDERABLE_KINDS, validityOf } from "./reordering-table.js";

const columns = new ColumnFactory();
const [R, S, T] = ["r", "s", "t"].map((name) => build.scan({ name, columns: [{ name: "x", type: "integer" }] }, columns));
const [r, s, t] = [R, S, T].map((scan) => scan.columns[0]);

/** The column that both predicates use, the other columns of a's and of b's, and the two sides. */
const EQUATIONS = {
  assoc: [s, [r, t], (a, b) => [b(a(R, S), T), a(R, b(S, T))]],
  "left-asscom": [r, [s, t], (a, b) => [b(a(R, S), T), a(b(R, T), S)]],
  "right-asscom": [t, [r, s], (a, b) => [a(R, b(S, T)), b(S, a(R, T))]],
};

/** Whether a's and b's predicates reject NULLs: the least that is enough, and the most that is not. */
const CONDITIONS = {
  always: { enough: ["--"], tooLittle: [] },
  never: { enough: [], tooLittle: ["ab"] },
  "if a rejects": { enough: ["a-"], tooLittle: ["-b"] },
  "if b rejects": { enough: ["-b"], tooLittle: ["a-"] },
  "if both reject": { enough: ["ab"], tooLittle: ["a-", "-b"] },
};

async function verdictOn(reordering, kinds, rejecting, isArbitrary) {
  const [shared, others, sides] = EQUATIONS[reordering];
  const orZero = (column) => build.coalesce([column, build.literal(0)]);
  const rejects = (at) => rejecting[at] !== "-";
  const predicates = others.map((other, at) => build.equals(rejects(at) ? shared : orZero(shared), orZero(other)));
  const [left, right] = sides(...kinds.map((kind, at) => (first, second) => build.join(kind, first, second, [predicates[at]])));
  // A semi or anti join hides its right input, which can leave a side with other columns, or using one that is gone.
  if ([left, right].some((side) => !outerColumns(side).isEmpty) || !outputColumns(left).equals(outputColumns(right)))
    return "refuted";
  const claim = equivalenceClaim({ left, right }, 3);
  const arbitrary = new Map(predicates.map((predicate, at) => [predicate, rejects(at) ? [shared] : []]));
  return (await decide(isArbitrary ? { ...claim, arbitrary, differenceOn: undefined } : claim, { millisecondsLeft: 60_000 }))
    .verdict;
}

const cells = Object.keys(EQUATIONS).flatMap((name) =>
  REORDERABLE_KINDS.flatMap((a) => REORDERABLE_KINDS.map((b) => [name, a, b])),
);

test.each(cells)("%s of %s and %s holds for 3 rows a table just when the table says so", async (reordering, a, b) => {
  const { enough, tooLittle } = CONDITIONS[validityOf(reordering, a, b)];
  for (const rejecting of enough) expect(await verdictOn(reordering, [a, b], rejecting, true)).toBe("proved");
  for (const rejecting of tooLittle) expect(await verdictOn(reordering, [a, b], rejecting, false)).toBe("refuted");
});

// Derives by testing which pairs of joins may trade places, and on what condition.
import { build, type Column, ColumnFactory, derive, type JoinKind, type Logical, type Scalar } from "cascades-lab";
import { checkEquivalent } from "cascades-lab/testing";

const KINDS = ["inner", "left", "full", "semi", "anti"] as const;
const columns = new ColumnFactory();
const [R, S, T] = ["r", "s", "t"].map((name) => build.scan({ name, columns: [{ name: "x", type: "integer" }] }, columns));
const [r, s, t] = [R, S, T].map((scan) => scan.columns[0]);

type JoinOf = (left: Logical, right: Logical) => Logical;

/** The two sides of each equation, and the columns of the predicates of a and b, with that of the shared input first. */
const EQUATIONS = {
  assoc: {
    uses: [
      [s, r],
      [s, t],
    ],
    sides: (a: JoinOf, b: JoinOf) => [b(a(R, S), T), a(R, b(S, T))],
  },
  "left-asscom": {
    uses: [
      [r, s],
      [r, t],
    ],
    sides: (a: JoinOf, b: JoinOf) => [b(a(R, S), T), a(b(R, T), S)],
  },
  "right-asscom": {
    uses: [
      [t, r],
      [t, s],
    ],
    sides: (a: JoinOf, b: JoinOf) => [a(R, b(S, T)), b(S, a(R, T))],
  },
};

/** It never rejects NULLs of the other input, so that only the shared one can make a difference. */
function predicate([shared, other]: Column[], rejectsNulls: boolean): Scalar {
  const orZero = (column: Column): Scalar => build.coalesce([column, build.literal(0)]);
  return build.equals(rejectsNulls ? shared : orZero(shared), orZero(other));
}

function holds({ uses, sides }: typeof EQUATIONS.assoc, kinds: JoinKind[], rejections: boolean[]): boolean {
  const [a, b] = kinds.map(
    (kind, index): JoinOf =>
      (left, right) =>
        build.join(kind, left, right, [predicate(uses[index], rejections[index])]),
  );
  const [left, right] = sides(a, b);
  // A semi or anti join hides its right input, which can leave a side with other columns, or using one that is gone.
  const isWellFormed =
    [left, right].every((side) => derive.outerColumns(side).isEmpty) &&
    derive.outputColumns(left).equals(derive.outputColumns(right));
  return isWellFormed && checkEquivalent({ left, right, runs: 400 }).passed;
}

function validity(equation: typeof EQUATIONS.assoc, a: JoinKind, b: JoinKind): string {
  const holdsIf = (aRejects: boolean, bRejects: boolean): boolean => holds(equation, [a, b], [aRejects, bRejects]);
  if (holdsIf(false, false)) return "always";
  if (holdsIf(true, false)) return "if a rejects";
  if (holdsIf(false, true)) return "if b rejects";
  return holdsIf(true, true) ? "if both reject" : "never";
}

const byKind = <T>(valueFor: (kind: JoinKind) => T): Record<string, T> =>
  Object.fromEntries(KINDS.map((kind) => [kind, valueFor(kind)]));

export const tables = Object.entries(EQUATIONS).map(([name, equation]) => ({
  name,
  cells: byKind((a) => byKind((b) => validity(equation, a, b))),
}));

for (const { name, cells } of tables) {
  console.log(`${name}: a down, b across`);
  console.table(cells);
}

// Which pairs of joins may trade places (Moerkotte, Fender and Eich, 2013).
import { type ColumnSet, derive, type JoinKind, type Scalar } from "../../toolkit/index.js";

export const REORDERABLE_KINDS = ["inner", "left", "full", "semi", "anti"] as const satisfies readonly JoinKind[];
type ReorderableKind = (typeof REORDERABLE_KINDS)[number];

export function isReorderable(kind: JoinKind): kind is ReorderableKind {
  return kind !== "single" && kind !== "mark";
}

/**
 * - `assoc`:        (R a S) b T = R a (S b T), where both predicates use S.
 * - `left-asscom`:  (R a S) b T = (R b T) a S, where both use R.
 * - `right-asscom`: R a (S b T) = S b (R a T), where both use T.
 */
type Reordering = "assoc" | "left-asscom" | "right-asscom";

/** Whether a reordering holds; or whose predicates must reject NULLs of the input that both use, for it to hold. */
type Validity = "always" | "never" | "if a rejects" | "if b rejects" | "if both reject";

export function validityOf(reordering: Reordering, a: ReorderableKind, b: ReorderableKind): Validity {
  if (a === "full" && b === "full") return "if both reject";
  switch (reordering) {
    case "assoc":
      if (a === "inner") return b === "full" ? "never" : "always";
      return (a === "left" || a === "full") && b === "left" ? "if b rejects" : "never";
    case "left-asscom":
      if (a !== "full" && b !== "full") return "always";
      return a === "left" ? "if a rejects" : b === "left" ? "if b rejects" : "never";
    case "right-asscom":
      return a === "inner" && b === "inner" ? "always" : "never";
  }
}

interface JoinOperator {
  readonly kind: JoinKind;
  readonly on: readonly Scalar[];
}

/** A join, and whether its predicate rejects NULLs of the input that it shares with another. */
export interface JoinTraits {
  readonly kind: JoinKind;
  readonly rejectsNulls: boolean;
}

export function holds(reordering: Reordering, a: JoinTraits, b: JoinTraits): boolean {
  if (!isReorderable(a.kind) || !isReorderable(b.kind)) return false;
  const validity = validityOf(reordering, a.kind, b.kind);
  if (validity === "always" || validity === "never") return validity === "always";
  return (validity === "if b rejects" || a.rejectsNulls) && (validity === "if a rejects" || b.rejectsNulls);
}

/** It matters to outer joins alone whether they reject NULLs. */
export function traitsOf({ kind, on }: JoinOperator, shared: ColumnSet): JoinTraits {
  return { kind, rejectsNulls: (kind === "left" || kind === "full") && derive.rejectsNulls(on, shared) };
}

/** `shared` holds the columns of the input that both predicates use. */
export function canReorder(reordering: Reordering, a: JoinOperator, b: JoinOperator, shared: ColumnSet): boolean {
  return holds(reordering, traitsOf(a, shared), traitsOf(b, shared));
}

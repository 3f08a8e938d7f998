// INTERSECT and EXCEPT as joins.
import { build, type Column, type ColumnFactory, derive, type Logical, type SetOperation } from "../../toolkit/index.js";

/** A plan whose rows are the operation's, in the columns of its first input. NULLs count as equal. */
export function asSemiJoins({ kind, inputs, inputColumns }: SetOperation, factory: ColumnFactory): Logical {
  const [own] = inputColumns;
  const numbered = (plan: Logical, columns: readonly Column[]) => build.numberRows(plan, columns, [], factory);
  const joinKind = kind === "intersect" ? "semi" : "anti";
  return inputs.reduce((left, right, index) => {
    const on = own.map((column, at) => build.compare(column, "is not distinct from", inputColumns[index][at]));
    if (derive.isKey(own, left)) return build.join(joinKind, left, right, on);
    // Among bags, the nth copy of a row pairs off with the nth copy on the other side.
    const [first, second] = [numbered(left, own), numbered(right, inputColumns[index])];
    return build.join(joinKind, first, second, [...on, build.equals(first.call.column, second.call.column)]);
  });
}

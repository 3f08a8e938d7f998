// INTERSECT and EXCEPT as joins.
import {
  type Column,
  type ColumnFactory,
  ColumnSet,
  equals,
  isKey,
  join,
  type Logical,
  notDistinct,
  numberRows,
  type SetOperation,
} from "../../algebra/index.js";

/** A plan whose rows are the operation's, in the columns of its first input. NULLs count as equal. */
export function asSemiJoins({ kind, inputs, inputColumns }: SetOperation, factory: ColumnFactory): Logical {
  const [own] = inputColumns;
  const numbered = (plan: Logical, columns: readonly Column[]) => numberRows(plan, columns, [], factory);
  const joinKind = kind === "intersect" ? "semi" : "anti";
  return inputs.reduce((left, right, index) => {
    const on = own.map((column, at) => notDistinct(column, inputColumns[index][at]));
    if (isKey(ColumnSet.of(own), left)) return join(joinKind, left, right, on);
    // Among bags, the nth copy of a row pairs off with the nth copy on the other side.
    const [first, second] = [numbered(left, own), numbered(right, inputColumns[index])];
    return join(joinKind, first, second, [...on, equals(first.call.column, second.call.column)]);
  });
}

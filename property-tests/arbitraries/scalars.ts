import type fc from "fast-check";
import {
  and,
  type Column,
  type ComparisonOperator,
  call,
  castTo,
  checkedComparison,
  coalesce,
  commonType,
  elementType,
  enumOf,
  ifElse,
  inList,
  is,
  isInteger,
  isNot,
  isNumber,
  literal,
  not,
  or,
  type Scalar,
  unify,
} from "../../algebra/index.js";
import { type Choices, fromChoices } from "./choices.js";

export const OPERATORS: readonly ComparisonOperator[] = ["=", "=", "=", "<", "<=", ">", ">=", "<>", "is not distinct from"];
const SAMPLE_TEXT: Partial<Record<Column["type"], string>> = {
  text: "a",
  boolean: "true",
  date: "2020-01-02",
  timestamp: "2020-01-02",
  timestamptz: "2020-01-02",
  time: "12:00",
  uuid: "2".repeat(32),
  bytea: "a",
};

/** Makes expressions over columns. None of them can raise an error, unless a subquery does. */
export class ScalarMaker {
  constructor(
    protected readonly choices: Choices,
    /** Makes a subquery of the given mode that may use the columns. */
    protected readonly subquery?: (isPredicate: boolean, columns: readonly Column[]) => Scalar,
  ) {}

  constantLike({ type }: Scalar): Scalar {
    return isNumber(type)
      ? literal(this.choices.pick([1, 2, 0]), "integer")
      : castTo(literal(SAMPLE_TEXT[type] ?? enumOf(type)?.labels[0] ?? (elementType(type) ? "{}" : null), "unknown"), { type });
  }

  /** A column, and if `like` is given, one that can be compared with it. */
  column(columns: readonly Column[], like?: Scalar): Scalar {
    const fitting = like ? columns.filter(({ type }) => commonType(type, like.type)) : columns;
    return fitting.length > 0 ? this.choices.pick(fitting) : this.constantLike(like ?? literal(1, "integer"));
  }

  value(columns: readonly Column[]): Scalar {
    const column = this.column(columns);
    if (!this.choices.oneIn(3)) return column;
    const zero = literal(0, "integer");
    return this.choices.either<Scalar>(
      () => this.constantLike(column),
      () => coalesce(unify([column, this.constantLike(column)], "COALESCE")),
      () => (isNumber(column.type) ? call("+", [column, this.column(columns, column)]) : column),
      () =>
        isInteger(column.type)
          ? ifElse(checkedComparison(column, "<>", zero), call("/", [literal(2, "integer"), column]))
          : column,
      () => (column.type === "numeric" ? call("length", [castTo(column, { type: "text" })]) : literal(null, column.type)),
      () => this.subquery?.(false, columns) ?? column,
    );
  }

  /** A comparison between two lists of columns, most often an equality of two. */
  link(left: readonly Column[], right: readonly Column[]): Scalar {
    const own = this.choices.oneIn(5) ? this.value(left) : this.column(left);
    const other = this.column(right, own);
    const operand = this.choices.oneIn(8) ? coalesce(unify([other, this.constantLike(other)], "COALESCE")) : other;
    return checkedComparison(own, this.choices.oneIn(3) ? this.choices.pick(OPERATORS) : "=", operand);
  }

  predicate(columns: readonly Column[], depth = 2): Scalar {
    const { choices } = this;
    if (depth > 0 && choices.oneIn(4)) {
      const part = (): Scalar => this.predicate(columns, depth - 1);
      const sharing = (common: Scalar): Scalar => or([and([common, part()]), and([common, part()])]);
      return choices.either(
        () => or([part(), part()]),
        () => not(part()),
        () => or([and([part(), part()]), and([part(), part()])]),
        () => sharing(part()),
        () => choices.pick([is, isNot])(part(), choices.pick([true, false])),
        () => this.subquery?.(true, columns) ?? literal(choices.pick([false, true, null]), "boolean"),
      );
    }
    const operand = this.value(columns);
    if (operand.type === "boolean") return choices.oneIn(2) ? not(operand) : operand;
    const withConstant = (): Scalar => checkedComparison(operand, choices.pick(OPERATORS), this.constantLike(operand));
    return choices.either(
      withConstant,
      withConstant,
      () => checkedComparison(operand, choices.pick(OPERATORS), this.column(columns, operand)),
      () => choices.pick([is, is, isNot])(operand, null),
      () =>
        isInteger(operand.type)
          ? inList(operand, [literal(1, "integer"), literal(choices.pick([2, null]), "integer")])
          : withConstant(),
      () => this.subquery?.(true, columns) ?? withConstant(),
    );
  }
}

/** Generates boolean expressions over the given columns. */
export function arbitraryPredicate(columns: readonly Column[]): fc.Arbitrary<Scalar> {
  return fromChoices((choices) => new ScalarMaker(choices).predicate(columns), 40);
}

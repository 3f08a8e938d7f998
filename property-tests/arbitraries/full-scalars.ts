// Expressions of every kind and type, with every function of the table.
import {
  and,
  type Column,
  ColumnSet,
  call,
  castTo,
  checkedComparison,
  coalesce,
  columnsOf,
  commonType,
  type DeclaredType,
  findCast,
  hasSubquery,
  inList,
  is,
  isNot,
  isNumber,
  isOpaque,
  literal,
  not,
  or,
  type Scalar,
  type TypeName,
  unify,
  widensTo,
} from "../../algebra/index.js";
import { getOrAdd, unlessItFails } from "../../support/index.js";
import { samplesOf } from "./sample-values.js";
import { OPERATORS, ScalarMaker } from "./scalars.js";
import { functionsTaking, functionsYielding, GENERATED_TYPES, keywordsOf, type Signature, testsOf } from "./signatures.js";

const CAST_TARGETS: readonly DeclaredType[] = [
  ...GENERATED_TYPES.map((type) => ({ type })),
  { type: "numeric", precision: 6, scale: 0 },
  { type: "numeric", precision: 6, scale: 1 },
  { type: "text", length: 1 },
];
const PATTERN_PARTS = ["a", "a", "b", "%", "%", "%", "_", "A", "\\%", "."];
const castTargets = new Map<TypeName, DeclaredType[]>();

/** Nearly every cast from text fails, so only a number's is tried. */
function targetsFrom(type: TypeName): DeclaredType[] {
  const isUseful = (target: DeclaredType): boolean => type !== "text" || target.type === "text" || target.type === "integer";
  return getOrAdd(castTargets, type, () =>
    CAST_TARGETS.filter(
      (target) => isUseful(target) && findCast(type, target) && (target.type !== type || Object.keys(target).length > 1),
    ),
  );
}

/** Its expressions may raise errors. It often uses a part again, since many identities are about `x` beside `x`. */
export class FullScalarMaker extends ScalarMaker {
  private readonly made: Scalar[] = [];

  /** Offers parts of an existing plan for use in new expressions. */
  remember(parts: readonly Scalar[]): void {
    for (const part of parts) if (part.args.length > 0 && !hasSubquery(part)) this.made.push(part);
  }

  override constantLike({ type }: Pick<Scalar, "type">): Scalar {
    const { choices } = this;
    if (choices.oneIn(16) || isOpaque(type)) return literal(null, type);
    const { likely, rare } = samplesOf(type);
    const small = isNumber(type) && choices.oneIn(5) ? literal(`${choices.below(12) - 3}`, "unknown") : undefined;
    return castTo(small ?? choices.pick(rare.length > 0 && choices.oneIn(isNumber(type) ? 4 : 2) ? rare : likely), { type });
  }

  override value(columns: readonly Column[]): Scalar {
    const { choices } = this;
    if (choices.oneIn(4)) return super.value(columns);
    if (choices.oneIn(6)) return this.predicate(columns, 1);
    // Only so is a function without parameters called.
    if (choices.oneIn(12)) return this.yielding(this.column(columns).type, columns) ?? this.column(columns);
    const inner = this.around(this.column(columns), columns);
    return choices.oneIn(4) ? this.around(inner, columns) : inner;
  }

  override predicate(columns: readonly Column[], depth = 2): Scalar {
    const { choices } = this;
    const part = (): Scalar => this.predicate(columns, depth - 1);
    const earlier = choices.oneIn(6) ? this.earlier("boolean", columns) : undefined;
    if (earlier) return choices.oneIn(2) ? this.sibling(earlier, columns) : earlier;
    if (depth > 0 && choices.oneIn(3))
      return choices.either(
        () => or(choices.several(2, 3, part)),
        () => and([part(), part()]),
        () => not(part()),
        () => not(part()),
        () => choices.pick([is, isNot])(part(), choices.pick([true, false, null])),
        () => this.around(part(), columns, "boolean"),
        () => super.predicate(columns, depth),
      );
    if (this.subquery && choices.oneIn(5)) return this.subquery(true, columns);
    const column = this.column(columns);
    const operand = choices.oneIn(2) ? column : this.around(column, columns);
    return this.noted(operand.type === "boolean" && !choices.oneIn(4) ? operand : this.test(operand, columns));
  }

  /** An expression of just this type. */
  ofType(type: TypeName, columns: readonly Column[], depth = 1): Scalar {
    const { choices } = this;
    const fitting = columns.filter((column) => column.type === type);
    if (depth > 0 && choices.oneIn(3)) {
      if (type === "boolean") return this.predicate(columns, depth - 1);

      const earlier = choices.oneIn(3) ? this.earlier(type, columns) : undefined;
      if (earlier) return earlier;
      if (fitting.length > 0 && !choices.oneIn(4)) return this.around(choices.pick(fitting), columns, type);
      const made = this.yielding(type, columns);
      if (made?.type === type) return made;
    }
    const narrower = fitting.length > 0 && !choices.oneIn(6) ? fitting : columns.filter((column) => widensTo(column.type, type));
    return narrower.length > 0 && choices.oneIn(2) ? castTo(choices.pick(narrower), { type }) : this.constantLike({ type });
  }

  /** An expression that has the operand in it. With `type`, which must be the operand's, it keeps that type. */
  around(operand: Scalar, columns: readonly Column[], type?: TypeName): Scalar {
    const { choices } = this;
    if (isOpaque(operand.type)) return operand;
    const other = (): Scalar => this.ofType(operand.type, columns, 0);
    const called = (): Scalar | undefined => {
      const functions = functionsTaking(operand.type);
      const again = operand.kind === "call" && choices.oneIn(4) && functions.find(([{ name }]) => name === operand.name);
      return functions.length > 0 ? this.call(choices.pick(again || choices.pick(functions)), columns, operand) : undefined;
    };
    const cast = (inner: Scalar): Scalar => castTo(inner, choices.pick(targetsFrom(inner.type)) ?? { type: inner.type });
    const made = choices.either<Scalar | undefined>(
      called,
      called,
      called,
      called,
      called,
      () => (type ? called() : cast(operand)),
      () => (type ? unlessItFails(() => castTo(cast(operand), { type })) : cast(operand)),
      () =>
        choices.either<Scalar>(
          () => coalesce([operand, ...choices.several(1, 2, other)]),
          () => {
            const condition = (): Scalar => (choices.oneIn(2) ? this.test(operand, columns) : this.predicate(columns, 0));
            const result = (): Scalar => (choices.oneIn(3) ? operand : other());
            const branches = choices.several(1, 2, () => [condition(), result()]).flat();
            return { kind: "case", type: operand.type, args: [...branches, result()] };
          },
        ),
    );
    return made && (!type || made.type === type) ? this.noted(made) : operand;
  }

  /** A predicate about the operand. */
  test(operand: Scalar, columns: readonly Column[]): Scalar {
    const { choices } = this;
    if (isOpaque(operand.type)) return is(operand, null);
    const related = choices.oneIn(6) ? choices.pick(GENERATED_TYPES.filter((type) => commonType(type, operand.type))) : undefined;
    const constant = (): Scalar => this.constantLike({ type: related ?? operand.type });
    const compared = (other: Scalar): Scalar =>
      choices.oneIn(8)
        ? checkedComparison(other, choices.pick(OPERATORS), operand)
        : checkedComparison(operand, choices.pick(OPERATORS), other);
    return choices.either(
      () => compared(constant()),
      () => compared(constant()),
      () => compared(constant()),
      () => compared(this.column(columns, operand)),
      () => compared(choices.oneIn(3) ? operand : this.ofType(operand.type, columns)),
      () => choices.pick([is, isNot])(operand, null),
      () => {
        const tests = testsOf(operand.type);
        return (tests.length > 0 && this.call(choices.pick(choices.pick(tests)), columns, operand)) || compared(constant());
      },
      () => {
        const list = choices.several(1, 4, () => (choices.oneIn(8) ? this.ofType(operand.type, columns, 0) : constant()));
        const [sought, ...items] = unify([operand, ...list], "IN");
        return inList(sought, items);
      },
    );
  }

  /** Another test of what a predicate tests, as the second half of a range is. */
  private sibling(predicate: Scalar, columns: readonly Column[]): Scalar {
    return predicate.kind === "compare" || predicate.kind === "in" ? this.test(predicate.args[0], columns) : not(predicate);
  }

  private call(signature: Signature, columns: readonly Column[], operand?: Scalar): Scalar | undefined {
    const { choices } = this;
    const keywords = keywordsOf(signature);
    const places = signature.parameters.flatMap((type, at) => (type === operand?.type ? [at] : []));
    const place = choices.oneIn(4) && places.length > 0 ? choices.pick(places) : places[0];
    const args = signature.parameters.map((type, at) => {
      if (keywords && keywords.at === at) return choices.pick(keywords.words);
      const isPattern = signature.result === "boolean" && type === "text" && at === 1 && at !== place && !choices.oneIn(4);
      if (isPattern) return literal(choices.several(1, 3, () => choices.pick(PATTERN_PARTS)).join(""), type);
      if (operand && (at === place || (type === operand.type && choices.oneIn(6)))) return operand;
      return this.ofType(type, columns, choices.oneIn(4) ? 1 : 0);
    });
    return unlessItFails(() => call(signature.name, args));
  }

  private yielding(type: TypeName, columns: readonly Column[]): Scalar | undefined {
    const functions = functionsYielding(type);
    return functions.length > 0 ? this.call(this.choices.pick(this.choices.pick(functions)), columns) : undefined;
  }

  private noted(scalar: Scalar): Scalar {
    this.remember([scalar]);
    return scalar;
  }

  private earlier(type: TypeName, columns: readonly Column[]): Scalar | undefined {
    const visible = ColumnSet.of(columns);
    const fitting = this.made.filter((scalar) => scalar.type === type && columnsOf(scalar).isSubsetOf(visible));
    return fitting.length > 0 ? this.choices.pick(fitting) : undefined;
  }
}

// SQL values as terms. Booleans, integers and numerics are themselves. Any other value is only a rank among those of its type.
import {
  compareData,
  type Datum,
  type Decimal,
  type Direction,
  enumOf,
  equalMeansIdentical,
  formatDatum,
  isFloat,
  isInteger,
  type PresentDatum,
  rowKey,
  type TypeName,
} from "../../algebra/index.js";
import { getOrAdd, unsupported } from "../../support/index.js";
import { NO, type Sort, type Term, type Terms, YES } from "./terms.js";

/** A value that depends on the database. */
export interface Cell {
  readonly type: TypeName;
  readonly isNull: Term;
  /** It means nothing where the cell is NULL. */
  readonly value: Term;
  /** What tells equal values apart: a numeric's scale, as in 1.0 and 1.00, or the sign of a float's zero. */
  readonly form: Term;
  /** Set if it is the same in every database. */
  readonly known?: Datum;
}

/** A cell that takes part in something only under a condition. */
export interface Member {
  readonly when: Term;
  readonly cell: Cell;
}

/** The type that stands for all those whose values compare with this one's. */
export function familyOf(type: TypeName): TypeName {
  if (isInteger(type)) return "bigint";
  if (isFloat(type)) return "double precision";
  return type === "unknown" ? "text" : type === "timestamptz" ? "timestamp" : type;
}

export const sortOf = (type: TypeName): Sort => (type === "boolean" ? "Bool" : type === "numeric" ? "Real" : "Int");
export const isRanked = (type: TypeName): boolean => sortOf(type) === "Int" && !isInteger(type) && !enumOf(type);

/** A constant of a ranked type, and the variable for its rank. */
export interface Landmark {
  readonly datum: PresentDatum;
  readonly rank: Term;
}

export class Cells {
  private readonly constants = new Map<TypeName, Map<string, Landmark>>();

  constructor(private readonly terms: Terms) {}

  /** A cell of a type whose equal values are identical, unless it is given a form. */
  of(type: TypeName, isNull: Term, value: Term, form = this.terms.int(0)): Cell {
    return isNull === YES ? this.constant(null, type) : { type, isNull, value, form };
  }

  truth(isTrue: Term, isNull = NO): Cell {
    const isKnown = isNull === NO && (isTrue === YES || isTrue === NO);
    return isKnown ? this.constant(isTrue === YES, "boolean") : this.of("boolean", isNull, isTrue);
  }

  /** Any value of the type. */
  variable(type: TypeName, isNull = this.terms.variable("Bool")): Cell {
    const { terms } = this;
    return this.of(type, isNull, terms.variable(sortOf(type)), equalMeansIdentical(type) ? undefined : terms.variable("Int"));
  }

  constant(known: Datum, type: TypeName): Cell {
    const { terms } = this;
    const cell = (value: Term, form = terms.int(0)): Cell => ({ type, isNull: known === null ? YES : NO, value, form, known });
    if (known === null) return cell(terms.zero(sortOf(type)));
    if (type === "boolean") return cell(known ? YES : NO);
    if (type === "numeric") {
      const { units, scale } = known as Decimal;
      return cell(terms.real(units, scale), terms.int(scale));
    }
    if (!isRanked(type)) return cell(terms.int(known as number));
    const landmarks = getOrAdd(this.constants, familyOf(type), () => new Map<string, Landmark>());
    const { rank } = getOrAdd(landmarks, rowKey([known]), () => ({ datum: known, rank: terms.variable("Int") }));
    if (equalMeansIdentical(type)) return cell(rank);
    return cell(rank, terms.uninterpreted(`form of ${Object.is(known, -0) ? "-0" : formatDatum(known, type)}`, "Int", []));
  }

  /** For each ranked family, the constants that were used, in their order. */
  get landmarks(): Map<TypeName, Landmark[]> {
    const inOrder = (all: Iterable<Landmark>): Landmark[] => [...all].sort((a, b) => compareData(a.datum, b.datum));
    return new Map([...this.constants].map(([family, all]) => [family, inOrder(all.values())]));
  }

  /** All that the solver is told of ranks. The values of any database can be given ranks that obey it. */
  get landmarksAreInOrder(): Term {
    const chain = (all: Landmark[]): Term[] => all.slice(1).map(({ rank }, at) => this.terms.less(all[at].rank, rank));
    return this.terms.all([...this.landmarks.values()].flatMap(chain));
  }

  is(cell: Cell, truth: boolean | null): Term {
    const { terms } = this;
    if (truth === null) return cell.isNull;
    return cell.isNull === YES ? NO : terms.and(terms.not(cell.isNull), truth ? cell.value : terms.not(cell.value));
  }

  /** These two ignore NULL. */
  equal(a: Cell, b: Cell): Term {
    return this.compare(a, b, (order) => order === 0) ?? this.terms.equal(a.value, b.value);
  }

  less(a: Cell, b: Cell): Term {
    return this.compare(a, b, (order) => order < 0) ?? this.terms.less(a.value, b.value);
  }

  /** The answer, if it needs no solver. */
  private compare(a: Cell, b: Cell, test: (order: number) => boolean): Term | undefined {
    if (a.known === null || b.known === null) return NO;
    checkAlike(a, b);
    if (a.known !== undefined && b.known !== undefined) return test(compareData(a.known, b.known)) ? YES : NO;
    return undefined;
  }

  notDistinct(a: Cell, b: Cell): Term {
    const { terms } = this;
    if (a.isNull === b.isNull) return terms.or(a.isNull, this.equal(a, b));
    return terms.or(terms.and(a.isNull, b.isNull), terms.and(terms.not(a.isNull), terms.not(b.isNull), this.equal(a, b)));
  }

  sameTuple(a: readonly Cell[], b: readonly Cell[]): Term {
    return this.terms.all(a.map((cell, at) => this.notDistinct(cell, b[at])));
  }

  sortsBefore(a: Cell, b: Cell, { descending, nullsFirst }: Direction): Term {
    const { terms } = this;
    const [hasA, hasB] = [terms.not(a.isNull), terms.not(b.isNull)];
    const byNull = nullsFirst ? terms.and(a.isNull, hasB) : terms.and(hasA, b.isNull);
    return terms.or(byNull, terms.and(hasA, hasB, descending ? this.less(b, a) : this.less(a, b)));
  }

  ifElse(condition: Term, a: Cell, b: Cell): Cell {
    if (condition === YES || condition === NO) return condition === YES ? a : b;
    const { terms } = this;
    const [first, second] = [a.known === null ? b : a, b.known === null ? a : b];
    if (first.known === null) return a;
    checkAlike(first, second);
    return this.of(
      first.type,
      terms.ifElse(condition, a.isNull, b.isNull),
      terms.ifElse(condition, first.value, second.value),
      terms.ifElse(condition, first.form, second.form),
    );
  }

  /** The first member whose condition holds. */
  firstOf(members: readonly Member[], otherwise: Cell): Cell {
    return members.reduceRight((rest, { when, cell }) => this.ifElse(when, cell, rest), otherwise);
  }

  /** One of several equal values, as a group's key is. If they differ in form, a proof may not rely on which it gets. */
  anyOfEqual(cell: Cell, equals: readonly Member[]): Cell {
    const { terms } = this;
    const isMixed = terms.some(
      equals.map(({ when, cell: { form } }) => terms.and(when, terms.not(terms.equal(form, cell.form)))),
    );
    if (isMixed === NO) return cell;
    return this.of(cell.type, cell.isNull, cell.value, terms.ifElse(isMixed, terms.variable("Int"), cell.form));
  }

  /** Terms that are equal for two cells exactly if nothing can tell those apart. */
  identityOf({ type, isNull, value, form }: Cell): Term[] {
    const parts = equalMeansIdentical(type) ? [value] : [value, form];
    return [isNull, ...parts.map((part) => this.terms.ifElse(isNull, this.terms.zero(part.sort), part))];
  }
}

function checkAlike(a: Cell, b: Cell): void {
  if (familyOf(a.type) !== familyOf(b.type)) unsupported(`${a.type} in the place of ${b.type}`);
}

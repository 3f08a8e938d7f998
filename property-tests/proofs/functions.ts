// Calls and casts. Arithmetic is encoded exactly. Any other function is uninterpreted, so a proof holds whatever it computes.
import {
  type Call,
  type Cast,
  canFail,
  equalMeansIdentical,
  evaluateConstant,
  formatType,
  functionOf,
  type IntegerType,
  isInteger,
  literal,
  mapArgs,
  type TypeName,
} from "../../algebra/index.js";
import { CascadesError, isUnsupported, unsupported } from "../../support/index.js";
import { type Cell, familyOf, sortOf } from "./cells.js";
import { raiseIf, type Scope } from "./scope.js";
import { NO, type Term, type Terms, YES } from "./terms.js";

const BITS: Record<IntegerType, bigint> = { smallint: 15n, integer: 31n, bigint: 63n };
/** A quotient is rounded to this many digits at most. */
const LARGEST_SCALE = 1000;

export function fitsIn(terms: Terms, value: Term, type: IntegerType): Term {
  return terms.between(value, -(2n ** BITS[type]), 2n ** BITS[type] - 1n);
}

const isExact = (type: TypeName): boolean => isInteger(type) || type === "numeric";
const someIsNull = ({ terms }: Scope, args: readonly Cell[]): Term => terms.some(args.map(({ isNull }) => isNull));

/** SQL divides and rounds the same way on both sides of zero, and SMT-LIB does not. */
function symmetric(terms: Terms, value: Term, onMagnitude: (magnitude: Term) => Term): Term {
  const isNegative = terms.less(value, terms.zero(value.sort));
  return terms.ifElse(isNegative, terms.negate(onMagnitude(terms.negate(value))), onMagnitude(value));
}

function rounded(terms: Terms, value: Term): Term {
  if (value.sort === "Int") return value;
  return symmetric(terms, value, (magnitude) => terms.make("Int", "to_int", [terms.sum([magnitude, terms.real(5, 1)])]));
}

function unknownResult(name: string, type: TypeName, isNull: Term, inputs: readonly Term[], scope: Scope): Cell {
  const { terms, cells } = scope;
  const form = equalMeansIdentical(type) ? undefined : terms.uninterpreted(`form of ${name}`, "Int", inputs);
  const value = terms.uninterpreted(name, sortOf(type), inputs);
  if (isInteger(type)) scope.facts.push(fitsIn(terms, value, type));
  return cells.of(type, isNull, value, form);
}

/** Its digits depend on the scales of both numerics, so it is left uninterpreted, except for a division by one. */
export function numericQuotient(a: Cell, b: Cell, scope: Scope): Cell {
  const { terms, cells } = scope;
  scope.uninterpreted.add("numeric division");
  const { isNull, value, form } = unknownResult(
    "/",
    "numeric",
    someIsNull(scope, [a, b]),
    [a.value, a.form, b.value, b.form],
    scope,
  );
  const isUnchanged = terms.and(terms.equal(b.value, terms.real(1)), terms.atMost(a.form, terms.int(LARGEST_SCALE)));
  return cells.of("numeric", isNull, terms.ifElse(isUnchanged, a.value, value), form);
}

function arithmetic({ name, type }: Call, args: readonly Cell[], scope: Scope): Cell | undefined {
  const { terms, cells } = scope;
  const [a, b] = args;
  const isNull = someIsNull(scope, args);
  const result = (value: Term, form = a.form): Cell => {
    const isTooLarge = isInteger(type) ? terms.not(fitsIn(terms, value, type)) : NO;
    scope.overflows.push({ operator: name, when: terms.and(scope.reached, terms.not(isNull), isTooLarge) });
    return cells.of(type, isNull, value, form);
  };
  const divided = (operator: string): Cell | undefined => {
    raiseIf(scope, terms.and(terms.not(isNull), terms.equal(b.value, terms.zero(b.value.sort))));
    if (type === "numeric") return operator === "div" ? numericQuotient(a, b, scope) : undefined;
    return result(symmetric(terms, a.value, (magnitude) => terms.make("Int", operator, [magnitude, b.value])));
  };
  switch (name) {
    case "+":
      return b ? result(terms.sum([a.value, b.value]), terms.greater(a.form, b.form)) : a;
    case "-":
      return b
        ? result(terms.sum([a.value, terms.negate(b.value)]), terms.greater(a.form, b.form))
        : result(terms.negate(a.value));
    case "*":
      return result(terms.times(a.value, b.value), terms.sum([a.form, b.form]));
    case "/":
      return divided("div");
    case "%":
    case "mod":
      return divided("mod");
    case "abs":
      return result(terms.greater(a.value, terms.negate(a.value)));
    default:
      return undefined;
  }
}

function exactCall(call: Call, args: readonly Cell[], scope: Scope): Cell | undefined {
  const { terms, cells } = scope;
  const [a, b] = args;
  if (call.name === "nullif") return cells.ifElse(cells.notDistinct(a, b), cells.constant(null, call.type), a);
  if (call.name === "least" || call.name === "greatest") {
    const isBetter = call.name === "least" ? cells.less(b, a) : cells.less(a, b);
    return cells.ifElse(terms.or(a.isNull, terms.and(terms.not(b.isNull), isBetter)), b, a);
  }
  const isOnNumbers = isExact(call.type) && args.every(({ type }) => familyOf(type) === familyOf(call.type));
  return isOnNumbers ? arithmetic(call, args, scope) : undefined;
}

function exactCast({ target }: Cast, operand: Cell, scope: Scope): Cell | undefined {
  const { terms, cells } = scope;
  const { type, precision, scale = 0, length } = target;
  const { isNull, value } = operand;
  const require = (condition: Term): void => raiseIf(scope, terms.and(terms.not(isNull), terms.not(condition)));
  if (isExact(operand.type) && isInteger(type)) {
    const isWidened = isInteger(operand.type) && BITS[operand.type] <= BITS[type];
    if (!isWidened) require(fitsIn(terms, rounded(terms, value), type));
    return cells.of(type, isNull, rounded(terms, value));
  }
  if (isExact(operand.type) && type === "numeric" && scale >= 0) {
    if (precision === undefined) return cells.of(type, isNull, terms.toReal(value), operand.form);
    const shift = 10n ** BigInt(scale);
    const units = rounded(terms, terms.times(value, value.sort === "Int" ? terms.int(shift) : terms.real(shift)));
    require(terms.between(units, 1n - 10n ** BigInt(precision), 10n ** BigInt(precision) - 1n));
    return cells.of(type, isNull, terms.times(terms.toReal(units), terms.real(1, scale)), terms.int(scale));
  }
  if (operand.type === "boolean" && type === "integer") return cells.of(type, isNull, terms.count([value]));
  if (operand.type === "integer" && type === "boolean") return cells.truth(terms.not(terms.equal(value, terms.int(0))), isNull);
  const keepsValue = familyOf(operand.type) === familyOf(type) && type !== "real";
  return keepsValue && precision === undefined && length === undefined ? { ...operand, type } : undefined;
}

function uninterpreted(scalar: Call | Cast, args: readonly Cell[], scope: Scope): Cell {
  const { terms, cells } = scope;
  const label = scalar.kind === "call" ? scalar.name : `a cast to ${formatType(scalar.target)}`;
  const name = `${label}(${scalar.args.map(({ type }) => type)}) ${scalar.kind === "cast" ? JSON.stringify(scalar.target) : ""}`;
  const { acceptsNull = false, yieldsNull = false } = scalar.kind === "call" ? functionOf(scalar) : {};
  const inputs = args.flatMap((arg) => cells.identityOf(arg));
  const isSkipped = acceptsNull ? NO : someIsNull(scope, args);
  const givesNull = acceptsNull || yieldsNull ? terms.uninterpreted(`NULL from ${name}`, "Bool", inputs) : NO;
  if (args.some(({ known }) => known === undefined)) {
    scope.uninterpreted.add(label);
    // With constants for its operands, `canFail` speaks of this function alone.
    if (canFail(withConstants(scalar, args)))
      raiseIf(scope, terms.and(terms.not(isSkipped), terms.uninterpreted(`error in ${name}`, "Bool", inputs)));
  }
  return unknownResult(name, scalar.type, terms.or(isSkipped, givesNull), inputs, scope);
}

const withConstants = (scalar: Call | Cast, args: readonly Cell[]) =>
  mapArgs(scalar, ({ type }, at) => literal(args[at].known ?? null, type));

function computed(scalar: Call | Cast, args: readonly Cell[], scope: Scope): Cell | undefined {
  try {
    return scope.cells.constant(evaluateConstant(withConstants(scalar, args)), scalar.type);
  } catch (error) {
    if (!(error instanceof CascadesError) || isUnsupported(error)) throw error;
    raiseIf(scope, YES);
    return undefined;
  }
}

export function applyFunction(scalar: Call | Cast, operands: readonly Cell[], scope: Scope): Cell {
  const { terms, cells } = scope;
  if (scalar.kind === "call" && functionOf(scalar).volatile) unsupported(`the volatile function ${scalar.name}`);
  // A cell may have come through a CASE or a union, and so have another type of the same family.
  const args = operands.map((cell, at) => {
    const { type } = scalar.args[at];
    return cell.known === null ? cells.constant(null, type) : { ...cell, type };
  });
  const exact = scalar.kind === "call" ? exactCall(scalar, args, scope) : exactCast(scalar, args[0], scope);
  const general = exact ?? uninterpreted(scalar, args, scope);
  if (args.some(({ known }) => known === undefined)) return general;
  const result = computed(scalar, args, scope);
  // So that upper(x) is known to be 'A' where x is 'a'.
  if (result && !exact)
    scope.facts.push(
      cells.notDistinct(general, result),
      terms.implies(terms.not(result.isNull), terms.equal(general.form, result.form)),
    );
  return result ?? general;
}

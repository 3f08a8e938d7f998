// Scalar expressions. Every node keeps its operands in `args`, so one walk serves them all.

import { flatMap } from "../../support/index.js";
import type { ColumnId } from "../column-set.js";
import type { Logical } from "../plan/logical.js";
import type { Datum } from "../values/datum.js";
import type { ComparisonOperator } from "../values/truth.js";
import type { DeclaredType, TypeName } from "../values/types.js";

/** What every expression has: its kind, the type of its value, and its operands. */
export interface ScalarNode<Kind, Args extends readonly Scalar[] = readonly Scalar[]> {
  readonly kind: Kind;
  readonly type: TypeName;
  readonly args: Args;
}

/** A reference to a column. Its `id` identifies it throughout a query; names are for display, and for finding a table's data. */
export interface Column extends ScalarNode<"column", readonly []> {
  readonly id: ColumnId;
  readonly name: string;
  readonly qualifier?: string;
  /** For a `char(n)`, the length at which its values are shown. */
  readonly paddedLength?: number;
}

/** A constant. Its value is in the engine's form: a date is a day number. */
export interface Literal extends ScalarNode<"literal", readonly []> {
  readonly value: Datum;
}

/** A placeholder such as `$1`, whose value is given when the plan runs. */
export interface Parameter extends ScalarNode<"parameter", readonly []> {
  readonly number: number;
}

/** A comparison, such as `a < b`. Its sides have been cast so that their values compare directly. */
export interface Comparison extends ScalarNode<"compare", readonly [Scalar, Scalar]> {
  readonly operator: ComparisonOperator;
}

/** A call of a function or of an operator such as `+`. */
export interface Call extends ScalarNode<"call"> {
  readonly name: string;
  /** For a volatile function: tells this call from all others, however alike. */
  readonly instance?: number;
}

/** `CAST(operand AS target)`. */
export interface Cast extends ScalarNode<"cast", readonly [Scalar]> {
  readonly target: DeclaredType;
}

/** `IS NULL`, `IS TRUE` and `IS FALSE`, which are never NULL themselves. */
export interface Is extends ScalarNode<"is", readonly [Scalar]> {
  readonly value: null | boolean;
}

/**
 * An expression that runs a plan. Its `mode` says what it makes of the rows:
 * - `exists` has no operand.
 * - `scalar` yields its operand, a column of the plan's only row.
 * - `any` is the three-valued OR of its operand, a test, over the plan's rows. IN and ALL are written with it.
 */
export interface Subquery extends ScalarNode<"subquery"> {
  readonly mode: "exists" | "scalar" | "any";
  readonly plan: Logical;
}

/** An expression. Its `kind` says which, and its operands are in `args`. */
export type Scalar =
  | Column
  | Literal
  | Parameter
  | Comparison
  | Call
  | Cast
  | Is
  | Subquery
  | ScalarNode<"and">
  | ScalarNode<"or">
  | ScalarNode<"not", readonly [Scalar]>
  /** The first operand is the value sought among the others. */
  | ScalarNode<"in">
  /** Conditions and results in turn, then the ELSE result. */
  | ScalarNode<"case">
  | ScalarNode<"coalesce">;

export function literal(value: Datum, type: TypeName): Literal {
  return { kind: "literal", type, args: [], value };
}

export const TRUE = literal(true, "boolean");
export const FALSE = literal(false, "boolean");

export function isLiteral(scalar: Scalar, value: Datum): boolean {
  return scalar.kind === "literal" && scalar.value === value;
}

export function isVolatileCall(scalar: Scalar): boolean {
  return scalar.kind === "call" && scalar.instance !== undefined;
}

export function compare(left: Scalar, operator: ComparisonOperator, right: Scalar): Comparison {
  return { kind: "compare", type: "boolean", args: [left, right], operator };
}

export function equals(left: Scalar, right: Scalar): Comparison {
  return compare(left, "=", right);
}

export function notDistinct(left: Scalar, right: Scalar): Comparison {
  return compare(left, "is not distinct from", right);
}

const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;

/** The same comparison with its sides exchanged. */
export function mirror({ operator, args: [left, right] }: Comparison): Comparison {
  return compare(right, operator in MIRRORED ? MIRRORED[operator as keyof typeof MIRRORED] : operator, left);
}

export function conjunctsOf(predicate: Scalar): readonly Scalar[] {
  return predicate.kind === "and" ? predicate.args : isLiteral(predicate, true) ? [] : [predicate];
}

/** The same list, with no AND and no TRUE in it. */
export function flattenConjuncts(predicates: readonly Scalar[]): readonly Scalar[] {
  return predicates.some(({ kind }) => kind === "and" || kind === "literal") ? flatMap(predicates, conjunctsOf) : predicates;
}

function disjunctsOf(predicate: Scalar): readonly Scalar[] {
  return predicate.kind === "or" ? predicate.args : isLiteral(predicate, false) ? [] : [predicate];
}

export function and(predicates: readonly Scalar[]): Scalar {
  const args = flattenConjuncts(predicates);
  return args.length > 1 ? { kind: "and", type: "boolean", args } : (args[0] ?? TRUE);
}

export function or(predicates: readonly Scalar[]): Scalar {
  const args = flatMap(predicates, disjunctsOf);
  return args.length > 1 ? { kind: "or", type: "boolean", args } : (args[0] ?? FALSE);
}

export function not(predicate: Scalar): Scalar {
  return { kind: "not", type: "boolean", args: [predicate] };
}

export function is(operand: Scalar, value: null | boolean): Is {
  return { kind: "is", type: "boolean", args: [operand], value };
}

export function isNot(operand: Scalar, value: null | boolean): Scalar {
  return not(is(operand, value));
}

/** The operand of `operand IS NOT value`, if the predicate has that form. */
export function operandOfIsNot(predicate: Scalar, value: null | boolean): Scalar | undefined {
  const [inner] = predicate.args;
  return predicate.kind === "not" && inner?.kind === "is" && inner.value === value ? inner.args[0] : undefined;
}

export function inList(sought: Scalar, list: readonly Scalar[]): Scalar {
  return { kind: "in", type: "boolean", args: [sought, ...list] };
}

export function ifElse(condition: Scalar, result: Scalar, otherwise: Scalar = literal(null, result.type)): Scalar {
  return { kind: "case", type: result.type, args: [condition, result, otherwise] };
}

export function coalesce(args: readonly Scalar[]): Scalar {
  return { kind: "coalesce", type: args[0].type, args };
}

export function cast(operand: Scalar, target: DeclaredType): Cast {
  return { kind: "cast", type: target.type, args: [operand], target };
}

export function subquery(mode: Subquery["mode"], plan: Logical, operand?: Scalar): Subquery {
  const type = mode === "scalar" && operand ? operand.type : "boolean";
  return { kind: "subquery", type, args: operand ? [operand] : [], mode, plan };
}

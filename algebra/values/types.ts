export const INTEGER_TYPES = ["smallint", "integer", "bigint"] as const;
export const FLOAT_TYPES = ["real", "double precision"] as const;
const NUMBER_TYPES = [...INTEGER_TYPES, "numeric", ...FLOAT_TYPES] as const;
export const TYPE_NAMES = [...NUMBER_TYPES, "text", "boolean", "date", "timestamp", "interval"] as const;

/** The SQL types. `unknown` is the type of a quoted literal, a parameter or NULL until its context gives it one. */
export type TypeName = (typeof TYPE_NAMES)[number] | "unknown";

/** A type as a column or a cast declares it: `numeric(12, 2)`, `varchar(25)`. */
export interface DeclaredType {
  readonly type: TypeName;
  readonly precision?: number;
  readonly scale?: number;
  readonly length?: number;
  /** Set for `char(n)`, whose values are kept without their trailing spaces, and padded when they are shown. */
  readonly padded?: boolean;
}

export type IntegerType = (typeof INTEGER_TYPES)[number];
export type FloatType = (typeof FLOAT_TYPES)[number];

/** Along each chain, a type converts to the later ones without being asked. */
const WIDENING_CHAINS: readonly (readonly TypeName[])[] = [NUMBER_TYPES, ["date", "timestamp"]];

export function isInteger(type: TypeName): type is IntegerType {
  return type === "integer" || type === "bigint" || type === "smallint";
}

export function isFloat(type: TypeName): type is FloatType {
  return type === "double precision" || type === "real";
}

export function isNumber(type: TypeName): boolean {
  return isInteger(type) || isFloat(type) || type === "numeric";
}

export function widensTo(from: TypeName, to: TypeName): boolean {
  if (from === to || from === "unknown") return true;
  return WIDENING_CHAINS.some((chain) => chain.includes(from) && chain.indexOf(from) < chain.indexOf(to));
}

/** The type that can hold both, as for the branches of CASE or UNION. */
export function commonType(a: TypeName, b: TypeName): TypeName | undefined {
  if (widensTo(a, b)) return b;
  return widensTo(b, a) ? a : undefined;
}

/** Values of such types compare and hash together with no cast, so equality among them is transitive. */
export function sameRepresentation(a: TypeName, b: TypeName): boolean {
  return a === b || (isInteger(a) && isInteger(b)) || (isFloat(a) && isFloat(b));
}

/** False where equal values can be told apart (1.0 and 1.00, 0 and -0, a day and 24 hours), so that one cannot stand in for another. */
export function equalMeansIdentical(type: TypeName): boolean {
  return type !== "numeric" && type !== "interval" && !isFloat(type);
}

export function formatType({ type, precision, scale, length, padded }: DeclaredType): string {
  if (length !== undefined) return `${padded ? "char" : "varchar"}(${length})`;
  if (type === "timestamp" && precision !== undefined) return `${type}(${precision})`;
  return precision === undefined ? type : `${type}(${precision}, ${scale ?? 0})`;
}

import { getOrAdd, unsupported } from "../../support/index.js";

export const INTEGER_TYPES = ["smallint", "integer", "bigint"] as const;
export const FLOAT_TYPES = ["real", "double precision"] as const;
const NUMBER_TYPES = [...INTEGER_TYPES, "numeric", ...FLOAT_TYPES] as const;
const MOMENT_TYPES = ["date", "timestamp", "timestamptz"] as const;
export const TYPE_NAMES = [...NUMBER_TYPES, "text", "boolean", ...MOMENT_TYPES, "interval", "time", "uuid", "bytea"] as const;

/**
 * The SQL types. A name says all about its type, so a plan needs no catalog of them.
 * - `integer[]` is an array.
 * - `enum mood("sad","happy")` is an enum, with its labels in their order.
 * - `opaque jsonb` is any other type. Its values can be passed on, counted and tested for NULL, and nothing else.
 * - `unknown` is the type of a quoted literal, a parameter or NULL until its context gives it one.
 */
export type TypeName = (typeof TYPE_NAMES)[number] | `${string}[]` | `enum ${string}` | `opaque ${string}` | "unknown";

/** A type as a column or a cast declares it: `numeric(12, 2)`, `varchar(25)`. An array's sizes are those of its elements. */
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
const WIDENING_CHAINS: readonly (readonly TypeName[])[] = [NUMBER_TYPES, MOMENT_TYPES];

export function isInteger(type: TypeName): type is IntegerType {
  return type === "integer" || type === "bigint" || type === "smallint";
}

export function isFloat(type: TypeName): type is FloatType {
  return type === "double precision" || type === "real";
}

export function isNumber(type: TypeName): boolean {
  return isInteger(type) || isFloat(type) || type === "numeric";
}

/** A date, or a timestamp with or without a zone. */
export function isMoment(type: TypeName): boolean {
  return type === "date" || type === "timestamp" || type === "timestamptz";
}

/** `name` is as SQL spells it, with quotes where it needs them. */
export const opaqueType = (name: string): TypeName => `opaque ${name}`;
export const isOpaque = (type: TypeName): boolean => type.startsWith("opaque ");

/** The type of ROW(…), and the only opaque one whose text we write ourselves. */
export const RECORD = opaqueType("row");

/** For anything that would have to look into a value. */
export function refuseOpaque(types: readonly TypeName[], use: string): void {
  const type = types.find(isOpaque);
  if (type) unsupported(`${use} on the type ${formatType({ type })}`);
}

/** As in PostgreSQL, an array's type does not tell its dimensions. An array of an opaque type is opaque itself. */
export const arrayType = (type: TypeName): TypeName => (type.endsWith("[]") ? type : `${type}[]`);

/** Undefined if the type is no array. */
export function elementType(type: TypeName): TypeName | undefined {
  return type.endsWith("[]") && !isOpaque(type) ? (type.slice(0, -"[]".length) as TypeName) : undefined;
}

/** A value of an enum is held as the position of its label. */
export interface Enum {
  /** As SQL spells it, with quotes where it needs them. */
  readonly name: string;
  readonly labels: readonly string[];
}

export const enumType = ({ name, labels }: Enum): TypeName => `enum ${name}(${JSON.stringify(labels).slice(1, -1)})`;

const ENUM = /^enum ((?:"[^"]*"|[^"(])+)\(((?:"(?:[^"\\]|\\.)*",?)*)\)$/;
const enums = new Map<TypeName, Enum | undefined>();

/** Undefined if the type is no enum. */
export function enumOf(type: TypeName): Enum | undefined {
  if (!type.startsWith("enum ")) return undefined;
  return getOrAdd(enums, type, () => {
    const [, name, labels] = ENUM.exec(type) ?? [];
    return name === undefined ? undefined : { name, labels: JSON.parse(`[${labels}]`) };
  });
}

/** For a name that comes from outside. */
export function isTypeName(name: unknown): name is TypeName {
  if (typeof name !== "string") return false;
  const type = elementType(name as TypeName) ?? (name as TypeName);
  return (TYPE_NAMES as readonly string[]).includes(type) || isOpaque(type) || enumOf(type) !== undefined;
}

export function widensTo(from: TypeName, to: TypeName): boolean {
  if (from === to || from === "unknown") return true;
  const [fromElement, toElement] = [elementType(from), elementType(to)];
  if (fromElement && toElement) return widensTo(fromElement, toElement);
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
  const held = elementType(type) ?? type;
  return held !== "numeric" && held !== "interval" && !isFloat(held);
}

/** As SQL spells it. */
export function formatType(declared: DeclaredType): string {
  const { type, precision, scale, length, padded } = declared;
  const element = elementType(type);
  if (element) return `${formatType({ ...declared, type: element })}[]`;
  if (length !== undefined) return `${padded ? "char" : "varchar"}(${length})`;
  if (precision !== undefined) return type === "numeric" ? `${type}(${precision}, ${scale ?? 0})` : `${type}(${precision})`;
  return enumOf(type)?.name ?? type.replace(/^opaque /, "");
}

/** For messages. */
export const formatTypes = (types: readonly TypeName[]): string => types.map((type) => formatType({ type })).join(", ");

import type { TypeName as TypeNode } from "libpg-query";
import {
  arrayType,
  type ColumnSchema,
  type DeclaredType,
  formatType,
  isOpaque,
  opaqueType,
  type TypeName,
} from "../algebra/index.js";
import { didYouMean, fail, unsupported } from "../support/index.js";
import { bodyOf, unqualified } from "./ast.js";

/** By the names that the parser gives them. */
const TYPES = new Map<string, TypeName>([
  ["bool", "boolean"],
  ["int2", "smallint"],
  ["int4", "integer"],
  ["int8", "bigint"],
  ["numeric", "numeric"],
  ["float4", "real"],
  ["float8", "double precision"],
  ["text", "text"],
  ["varchar", "text"],
  ["bpchar", "text"],
  ["date", "date"],
  ["timestamp", "timestamp"],
  ["timestamptz", "timestamptz"],
  ["time", "time"],
  ["interval", "interval"],
  ["uuid", "uuid"],
  ["bytea", "bytea"],
]);

export function typeNamed(name: string): TypeName | undefined {
  return TYPES.get(name);
}

const SPELLINGS = ["integer", "varchar", "decimal", ...TYPES.values()];
const OTHER_POSTGRESQL_TYPES = /^(timetz|jsonb?|xml|money|inet|cidr|bit|varbit|oid|name|tsvector|point|macaddr)$/;

const SERIALS = new Map(
  Object.entries({ smallserial: "int2", serial2: "int2", serial: "int4", serial4: "int4", bigserial: "int8", serial8: "int8" }),
);

/** A column may have any type, but for what looks like a slip of the pen. */
export function bindColumnType(node: TypeNode): Omit<ColumnSchema, "name"> {
  const name = unqualified(node.names);
  const serial = TYPES.get(SERIALS.get(name) ?? "");
  if (serial) return { type: serial, notNull: true, hasUnsupportedDefault: true };
  const isForeign =
    !TYPES.has(name) && (OTHER_POSTGRESQL_TYPES.test(name) || node.names?.length !== 1 || !didYouMean(name, SPELLINGS));
  const declared = isForeign
    ? withBrackets(node, { type: opaqueType(name) })
    : bindType(name === "interval" ? { ...node, typmods: [] } : node);
  return isOpaque(declared.type) ? { ...declared, unsupportedType: formatType(declared) } : declared;
}

/** An array if the node has brackets. The elements of a `char(n)[]` would lose their padding, so that one is opaque. */
function withBrackets({ arrayBounds }: TypeNode, element: DeclaredType): DeclaredType {
  if (!arrayBounds) return element;
  return element.padded ? { type: opaqueType(`${formatType(element)}[]`) } : { ...element, type: arrayType(element.type) };
}

export function bindType(node: TypeNode): DeclaredType {
  return withBrackets(node, bindElementType(node));
}

function bindElementType({ names, typmods = [] }: TypeNode): DeclaredType {
  const name = unqualified(names);
  if (OTHER_POSTGRESQL_TYPES.test(name)) return { type: opaqueType(name) };
  const type = TYPES.get(name) ?? fail("undefinedObject", `type "${name}" does not exist${didYouMean(name, SPELLINGS)}`);
  if (typmods.length === 0) return { type };
  if (type === "interval") unsupported("an interval type with fields or a precision");

  const [size, scale = 0] = typmods.map((modifier) => bodyOf(modifier, "A_Const")?.ival?.ival ?? 0);
  if (type.startsWith("time")) return size < 6 ? { type, precision: size } : { type };
  if (size < 1) fail("invalidParameterValue", `the size of type ${name} must be at least 1`);
  if (type === "numeric") return { type, precision: size, scale };
  return type === "text"
    ? { type, length: size, ...(name === "bpchar" && { padded: true }) }
    : fail("syntaxError", `type ${type} takes no size`);
}

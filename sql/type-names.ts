import type { TypeName as TypeNode } from "libpg-query";
import type { ColumnSchema, DeclaredType, TypeName } from "../algebra/index.js";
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
  ["interval", "interval"],
]);

export function typeNamed(name: string): TypeName | undefined {
  return TYPES.get(name);
}

const SPELLINGS = ["integer", "varchar", "decimal", ...TYPES.values()];
const OTHER_POSTGRESQL_TYPES =
  /^(time|timetz|timestamptz|bytea|jsonb?|uuid|xml|money|inet|cidr|bit|varbit|oid|name|tsvector|point|macaddr)$/;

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
  if (node.arrayBounds || isForeign) return { type: "text", unsupportedType: node.arrayBounds ? `${name}[]` : name };
  return name === "interval" ? { type: "interval" } : bindType(node);
}

export function bindType({ names, typmods = [], arrayBounds }: TypeNode): DeclaredType {
  const name = unqualified(names);
  if (arrayBounds) unsupported("an array type");
  if (OTHER_POSTGRESQL_TYPES.test(name)) unsupported(`type ${name}`);
  const type = TYPES.get(name) ?? fail("undefinedObject", `type "${name}" does not exist${didYouMean(name, SPELLINGS)}`);
  if (typmods.length === 0) return { type };
  if (type === "interval") unsupported("an interval type with fields or a precision");

  const [size, scale = 0] = typmods.map((modifier) => bodyOf(modifier, "A_Const")?.ival?.ival ?? 0);
  if (type === "timestamp") return size < 6 ? { type, precision: size } : { type };
  if (size < 1) fail("invalidParameterValue", `the size of type ${name} must be at least 1`);
  if (type === "numeric") return { type, precision: size, scale };
  return type === "text"
    ? { type, length: size, ...(name === "bpchar" && { padded: true }) }
    : fail("syntaxError", `type ${type} takes no size`);
}

import type { TypeName as TypeNode } from "libpg-query";
import {
  arrayType,
  type ColumnSchema,
  type DeclaredType,
  elementType,
  formatType,
  isOpaque,
  type Named,
  opaqueType,
  type TypeName,
} from "../algebra/index.js";
import { didYouMean, fail, unsupported } from "../support/index.js";
import { bodyOf, names, present, unqualified } from "./ast.js";
import { quoteIdentifier, spellName } from "./identifiers.js";
import { lookUp } from "./relation-names.js";
import type { UserType } from "./schema.js";
import type { Binder } from "./scope.js";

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
const OTHER_POSTGRESQL_TYPES = new RegExp(
  `^(${[
    "timetz|jsonb?|jsonpath|xml|money|inet|cidr|macaddr8?|bit|varbit|char|name|tsvector|tsquery|refcursor|aclitem",
    "point|line|lseg|box|path|polygon|circle|(int4|int8|num|ts|tstz|date)(multi)?range|oid|[ctx]id|xid8|(oid|int2)vector",
    "pg_lsn|(pg|txid)_snapshot|reg(class|collation|config|dictionary|namespace|oper|operator|proc|procedure|role|type)",
  ].join("|")})$`,
);
const EXTENSION_TYPES = /^(citext|hstore|ltree|lquery|cube|seg|isbn|issn|ean13|lo|vector|halfvec|sparsevec|geometry|geography)$/;

const SERIALS = new Map(
  Object.entries({ smallserial: "int2", serial2: "int2", serial: "int4", serial4: "int4", bigserial: "int8", serial8: "int8" }),
);

const isBuiltIn = (name: string): boolean => TYPES.has(name) || OTHER_POSTGRESQL_TYPES.test(name);

export const isSerial = (node: TypeNode): boolean => node.names?.length === 1 && SERIALS.has(unqualified(node.names));

/** A type of the database's own, as SQL spells it under the default search path. */
export function spellType(type: Named): string {
  return isBuiltIn(type.name) && !type.namespace ? `public.${quoteIdentifier(type.name)}` : spellName(type);
}

/** As in PostgreSQL, a built-in type comes before the search path. */
export function findUserType(node: TypeNode, binder: Binder): UserType | undefined {
  const [relname, schemaname] = names(node.names).reverse();
  if (schemaname === undefined && isBuiltIn(relname)) return undefined;
  const namesakes = binder.schema.types.filter(({ name }) => name === relname);
  const found = lookUp({ schemaname, relname, location: node.location }, namesakes, binder);
  if (found) binder.dependencies.add(typeDependency(found));
  return found;
}

/** How a view lists a type among the tables that it depends on. */
export const typeDependency = (type: Named): string => `type ${spellType(type)}`;

/** A column may have any type, but for what looks like a slip of the pen. Without a binder, it knows no user's types. */
export function bindColumnType(node: TypeNode, binder?: Binder): Omit<ColumnSchema, "name"> {
  const name = unqualified(node.names);
  if (isSerial(node)) return { type: present(TYPES.get(SERIALS.get(name) ?? "")), notNull: true, hasUnsupportedDefault: true };
  const own = binder && findUserType(node, binder);
  const isUnknown = !own && node.names?.length === 1 && !isBuiltIn(name) && !didYouMean(name, SPELLINGS);
  const declared = isUnknown
    ? withBrackets(node, { type: opaqueType(quoteIdentifier(name)) })
    : bindType(name === "interval" ? { ...node, typmods: [] } : node, binder);
  return {
    ...declared,
    ...(own && { userType: spellType(own) }),
    ...(isOpaque(declared.type) && { unsupportedType: formatType(declared) }),
  };
}

/** An array if the node has brackets. The elements of a `char(n)[]` would lose their padding, so that one is opaque. */
function withBrackets({ arrayBounds }: TypeNode, element: DeclaredType): DeclaredType {
  if (!arrayBounds) return element;
  return element.padded ? { type: opaqueType(`${formatType(element)}[]`) } : { ...element, type: arrayType(element.type) };
}

export function bindType(node: TypeNode, binder?: Binder): DeclaredType {
  const own = binder && findUserType(node, binder);
  // An array of a domain over an array is nested, which is not the same as having two dimensions.
  if (own && node.arrayBounds && elementType(own.declared.type)) return { type: opaqueType(`${spellType(own)}[]`) };
  return withBrackets(node, own?.declared ?? bindElementType(node));
}

function bindElementType({ names: parts, typmods = [] }: TypeNode): DeclaredType {
  const [name, schema = "pg_catalog"] = names(parts).reverse();
  if (EXTENSION_TYPES.test(name) && /^(public|pg_catalog)$/.test(schema)) return { type: opaqueType(name) };
  if (schema !== "pg_catalog" || (parts?.length !== 1 && !isBuiltIn(name)))
    return { type: opaqueType(`${quoteIdentifier(schema)}.${quoteIdentifier(name)}`) };
  if (OTHER_POSTGRESQL_TYPES.test(name)) return { type: opaqueType(name === "char" ? '"char"' : name) };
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

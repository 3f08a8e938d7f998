// A server's catalog as a schema.sql. It declares only what holds for every query, whichever role runs it.
import { formatLiteral, formatType, isOpaque } from "../../algebra/index.js";
import { emptyDatabase } from "../../database/index.js";
import { quoteIdentifier } from "../../sql/index.js";
import type { Warn } from "../../storage/index.js";
import { getOrAdd, partition, unlessItFails } from "../../support/index.js";
import type { ColumnRow, KeyRow, ServerCatalog, TypeRow } from "./catalog.js";
import { familyOf, type ServerTable, shown } from "./server-tables.js";

type Tables = ReadonlyMap<string, ServerTable>;

const list = (names: readonly string[]): string => `(${names.map(quoteIdentifier).join(", ")})`;
const texts = (values: readonly string[]): string => values.map((value) => formatLiteral(value, "text")).join(", ");
const withoutBrackets = (type: string): string => type.replace(/\[\]$/, "");

/** The enums and domains of the tables' schemas, and any others that those or the columns are made from. */
function neededTypes({ tables, columns, types }: ServerCatalog): TypeRow[] {
  const [schemas, byName] = [new Set(tables.map(({ schema }) => schema)), new Map(types.map((type) => [type.name, type]))];
  const own = types.filter(({ schema }) => schemas.has(schema));
  const needed = new Set([...own.map(({ name }) => name), ...columns.map(({ type }) => withoutBrackets(type))]);
  for (const name of needed) needed.add(withoutBrackets(byName.get(name)?.base ?? name));
  return types.filter(({ name }) => needed.has(name));
}

function typeSql({ name, labels, base, checks }: TypeRow): string {
  return base === null
    ? `CREATE TYPE ${name} AS ENUM (${texts(labels)});`
    : `${[`CREATE DOMAIN ${name} AS ${base}`, ...checks].join(" ")};`;
}

/** Gives the type to declare a column with. A domain's NOT NULL can be got round, so a column takes the domain's base type. */
function typeChooser(types: readonly TypeRow[]): (column: ColumnRow) => string {
  const [bases, spellings] = [new Map(types.map(({ name, base }) => [name, base])), new Map<string, string>()];
  const underlying = (type: string): string => {
    const [base, isArray] = [bases.get(withoutBrackets(type)), type.endsWith("[]")];
    if (!base || (isArray && underlying(base).endsWith("[]"))) return type;
    return underlying(base) + (isArray ? "[]" : "");
  };
  const spell = (type: string): string => {
    const scratch = emptyDatabase();
    const column = unlessItFails(() => {
      scratch.exec(`CREATE TABLE t (c ${type})`);
      return scratch.table("t").columns[0];
    });
    // A name that the binder does not know makes an opaque type.
    return !column ? quoteIdentifier(`type ${type}`) : isOpaque(column.type) ? type : formatType(column);
  };
  return ({ type, collation, is_deterministic }) =>
    is_deterministic ? getOrAdd(spellings, type, () => spell(underlying(type))) : quoteIdentifier(`text collate ${collation}`);
}

/** A child may drop its parent's NOT NULL, and nothing enforces that of a foreign table. */
function isNeverNull(table: ServerTable, name: string): boolean {
  return familyOf(table).every(
    ({ kind, columns }) => kind !== "foreign" && columns.some((column) => column.name === name && column.not_null),
  );
}

function tableSql(table: ServerTable, typeOf: (column: ColumnRow) => string): string {
  const { sql, columns, partition_key, kind } = table;
  const parts = columns.map(
    (column) => `${quoteIdentifier(column.name)} ${typeOf(column)}${isNeverNull(table, column.name) ? " NOT NULL" : ""}`,
  );
  const partitioning = partition_key === null ? "" : ` PARTITION BY ${partition_key}`;
  return `CREATE TABLE ${sql} (${parts.join(", ")})${partitioning};${kind === "view" ? " -- a view on the server" : ""}`;
}

function childrenSql({ sql, children }: ServerTable): string[] {
  return children.map((child) =>
    child.bound === null
      ? `ALTER TABLE ${child.sql} INHERIT ${sql};`
      : `ALTER TABLE ${sql} ATTACH PARTITION ${child.sql} ${child.bound};`,
  );
}

/** Why a query may see rows that break the key. */
function doubtAbout({ is_enforced }: KeyRow, table: ServerTable, target?: ServerTable): string | undefined {
  const parent = [table, target].find((end) => end && end.kind !== "partitioned" && end.children.length > 0);
  if (parent) return `it does not hold for the tables that inherit from "${shown(parent)}"`;
  if (target?.has_row_security) return `row security may hide rows of "${shown(target)}"`;
  return is_enforced ? undefined : "its triggers are disabled";
}

function keySql(key: KeyRow, table: ServerTable, tables: Tables, warn: Warn): string[] {
  const { kind, columns, target_columns } = key;
  const target = tables.get(key.target ?? "");
  const doubt = kind === "index" ? undefined : doubtAbout(key, table, target);
  if (doubt) warn(`left out the ${kind} key ${list(columns)} of "${shown(table)}", as ${doubt}`);
  if (target)
    return doubt
      ? []
      : [`ALTER TABLE ${table.sql} ADD FOREIGN KEY ${list(columns)} REFERENCES ${target.sql} ${list(target_columns ?? [])};`];
  if (kind === "index" || doubt) return [`CREATE INDEX ON ${table.sql} ${list(columns)};`];
  return [`ALTER TABLE ${table.sql} ADD ${kind === "primary" ? "PRIMARY KEY" : "UNIQUE"} ${list(columns)};`];
}

/** `required` must load. Any of `keys` may be left out. `ending` sets the search path. */
export function schemaStatements(
  catalog: ServerCatalog,
  tables: Tables,
  warn: Warn,
): { required: string[]; keys: string[]; ending: string[] } {
  const [all, types, typeOf] = [[...tables.values()], neededTypes(catalog), typeChooser(catalog.types)];
  const schemas = new Set([...all, ...types].map(({ schema }) => schema).filter((schema) => schema !== "public"));
  const keys = all.flatMap((table) => table.keys.map((key) => ({ key, table })));
  const [foreign, own] = partition(keys, ({ key }) => key.kind === "foreign");
  const { searchPath } = catalog;
  return {
    required: [
      ...[...schemas].map((schema) => `CREATE SCHEMA ${quoteIdentifier(schema)};`),
      ...types.map(typeSql),
      ...all.map((table) => tableSql(table, typeOf)),
      ...all.flatMap(childrenSql),
    ],
    keys: [...own, ...foreign].flatMap(({ key, table }) => keySql(key, table, tables, warn)),
    ending: searchPath.length === 0 || searchPath.join() === "public" ? [] : [`SET search_path = ${texts(searchPath)};`],
  };
}

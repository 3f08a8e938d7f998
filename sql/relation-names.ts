// From names as they are written to what they mean, along the search path.
import type { FuncCall, RangeVar } from "libpg-query";
import { isRegisteredFunction, type Named, qualifiedName, type TableSchema } from "../algebra/index.js";
import { didYouMean, fail, unsupported } from "../support/index.js";
import { names, present } from "./ast.js";
import { spellName } from "./identifiers.js";
import { DEFAULT_PATH, findTable, type Schema } from "./schema.js";
import type { Binder } from "./scope.js";

type Context = Pick<Binder, "schema" | "source">;

/** The tables and then the views that have this name within their schemas. */
export function namesakesIn({ tables, views }: Schema, name: string): Named[] {
  const namesakes: Named[] = [];
  for (const relations of [tables, views])
    for (const relation of relations.values()) if ((relation.ownName ?? relation.name) === name) namesakes.push(relation);
  return namesakes;
}

/** Which of the things that have this name is meant. Unlike PostgreSQL, it finds one that is off the path if it is the only one. */
export function lookUp<T extends Named>(
  { schemaname, relname, location }: RangeVar,
  namesakes: readonly T[],
  { schema, source }: Context,
): T | undefined {
  const within = (namespace: string): T | undefined => namesakes.find((each) => qualifiedName(each).schema === namespace);
  const known = schemaname ?? source.schemasFound.get(location ?? -1);
  if (known !== undefined) return within(known);
  const onPath = schema.searchPath.map(within).find((each) => each !== undefined);
  if (!onPath && namesakes.length > 1)
    fail(
      "undefinedTable",
      `"${relname}" is in no schema of the search path; write one of ${namesakes.map(spellName).join(", ")}`,
    );
  const found = onPath ?? namesakes.at(0);
  if (found && location) source.schemasFound.set(location, qualifiedName(found).schema);
  return found;
}

export function findRelation(node: RangeVar, context: Context): Named | undefined {
  return lookUp(node, namesakesIn(context.schema, present(node.relname)), context);
}

export const asWritten = ({ schemaname, relname }: RangeVar): string =>
  schemaname ? `${schemaname}.${relname}` : present(relname);

/** The `name` of the table or view. */
export function relationName(node: RangeVar, context: Context): string {
  const { tables, views } = context.schema;
  const [found, written] = [findRelation(node, context), asWritten(node)];
  if (found) return found.name;
  if (/^(pg_catalog|information_schema)\./.test(written)) unsupported(`the system catalog ${written}`);
  return fail("undefinedTable", `table "${written}" does not exist${didYouMean(written, [...tables.keys(), ...views.keys()])}`);
}

export function bindTable(node: RangeVar | undefined, context: Context): TableSchema {
  return findTable(context.schema, relationName(present(node), context));
}

/** Where something new goes: the first schema of the path that exists. One that does not comes into being with its first table. */
export function currentNamespace({ searchPath, namespaces }: Schema): string {
  const path = searchPath.filter((name) => name !== "$user" && !name.startsWith("pg_"));
  return path.find((name) => namespaces.includes(name)) ?? path[0] ?? "public";
}

/** For what is being created. */
export function newName({ schemaname, relname, location }: RangeVar, { schema, source }: Context): Named {
  const namespace = schemaname ?? currentNamespace(schema);
  if (!schemaname && location) source.schemasFound.set(location, namespace);
  return { name: present(relname), ...(namespace !== "public" && { namespace }) };
}

/**
 * A relation's `name` is bare if it is the only one, or if both readings of the bare name agree on it: SQL's, which is the one
 * in `public`, and a file's, which is the one created first.
 */
export function keyed(relation: Named, namesakes: readonly Named[]): Named {
  const { schema, name } = qualifiedName(relation);
  const others = namesakes.filter(({ namespace }) => namespace !== relation.namespace);
  const isBare = others.length === 0 || (schema === "public" && namesakes[0] !== others[0]);
  return {
    ...(relation.namespace && { namespace: schema }),
    ...(isBare ? { name } : { name: `${schema}.${name}`, ownName: name }),
  };
}

/** For a table or a view that is being created. */
export function newRelation(node: RangeVar, context: Context): Named {
  const named = newName(node, context);
  return keyed(named, namesakesIn(context.schema, named.name));
}

export function newTable(node: RangeVar, context: Context): Named & Pick<TableSchema, "isPinnedToPublic"> {
  const named = newRelation(node, context);
  const isPinned = !named.namespace && (node.schemaname !== undefined || context.schema.searchPath !== DEFAULT_PATH);
  return isPinned ? { ...named, isPinnedToPublic: true } : named;
}

/** A function in one of the database's schemas is not the built-in one of that name. The one of pgcrypto does the same. */
export function functionName({ funcname }: FuncCall): string {
  const [name, namespace = "pg_catalog"] = names(funcname).reverse();
  const isKnown = namespace === "pg_catalog" || name === "gen_random_uuid" || isRegisteredFunction(name);
  return isKnown ? name : unsupported(`the function ${namespace}.${name}`);
}

// All schemas share one namespace. Only if two have the same name does the later table go by "schema.name".
import type { RangeVar } from "libpg-query";
import { present } from "./ast.js";
import type { Schema } from "./schema.js";

export function relationName({ schemaname, relname }: RangeVar, { tables, views }: Schema): string {
  const name = present(relname);
  const known = tables.get(name) ?? views.get(name);
  const isOthers = schemaname !== undefined && known !== undefined && (known.namespace ?? "public") !== schemaname;
  return isOthers || tables.has(`${schemaname}.${name}`) || views.has(`${schemaname}.${name}`) ? `${schemaname}.${name}` : name;
}

/** For a table or a view that is being created. */
export function newRelation(node: RangeVar, schema: Schema): { readonly name: string; readonly namespace?: string } {
  return {
    name: relationName(node, schema),
    ...(node.schemaname && node.schemaname !== "public" && { namespace: node.schemaname }),
  };
}

// Plans rely on the schema here, and run on the server's own tables. This tells where the two differ in ways that change rows.
import { qualifiedName } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import type { Warn } from "../../storage/index.js";
import { isSoughtOnPath } from "../export/names.js";
import type { Link } from "./session.js";

const TABLES = `SELECT relname, nspname, pg_table_is_visible(c.oid), row_security_active(c.oid),
    relkind <> 'p' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid)
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'm', 'f', 'v') AND relname IN (SELECT json_array_elements_text($1::text::json))`;

const ADVICE = "so rows may be wrong; take the schema from the server with `cascades analyze --from`";

export async function warnOfOwnTables({ tables }: Database, link: Link, warn: Warn): Promise<void> {
  const rows = await link.query(TABLES, [JSON.stringify(tables.map((table) => qualifiedName(table).name))]);
  const parents = new Set(tables.flatMap((table) => table.parents ?? []));
  const referenced = new Set(tables.flatMap(({ foreignKeys = [] }) => foreignKeys.map((key) => key.table)));
  for (const table of tables) {
    const { schema, name } = qualifiedName(table);
    const namesakes = rows.filter(([relname]) => relname === name);
    const named = namesakes.find(([, nspname]) => nspname === schema);
    const read = isSoughtOnPath(table, tables) ? namesakes.find(([, , isVisible]) => isVisible === "t") : named;
    const [, readSchema, , hidesRows, hasChildren] = read ?? [];
    if (read && named && read !== named)
      warn(
        `"${name}" is declared with no schema, and the server's search path finds ${readSchema}.${name} before public.${name}`,
      );
    if (hidesRows === "t" && referenced.has(table.name))
      warn(`row security hides rows of "${table.name}" that a foreign key references, ${ADVICE}`);
    if (hasChildren === "t" && !parents.has(table.name))
      warn(`tables on the server inherit from "${table.name}", which its keys and ONLY do not allow for here, ${ADVICE}`);
  }
}

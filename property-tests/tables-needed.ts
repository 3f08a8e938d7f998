import { elementType, enumOf, formatLiteral, type Logical, nodesWithSubqueries, type TableSchema } from "../algebra/index.js";
import { createTableSql } from "../sql/index.js";
import { fail, uniqueBy } from "../support/index.js";

/** The tables that the plans read, any `others`, and those that they reference in turn. */
export function tablesNeeded(
  plans: readonly Logical[],
  known: readonly TableSchema[],
  others: readonly TableSchema[] = [],
): TableSchema[] {
  const read = [...plans.flatMap(nodesWithSubqueries).flatMap((node) => (node.op === "scan" ? [node.table] : [])), ...others];
  const all = uniqueBy([...read, ...known], ({ name }) => name);
  const [entered, ordered] = [new Set<string>(), [] as TableSchema[]];
  const add = (name: string): void => {
    if (entered.has(name)) return;
    entered.add(name);
    const table =
      all.find((candidate) => candidate.name === name) ??
      fail("undefinedTable", `a foreign key references "${name}", so the check needs a schema`);
    for (const key of table.foreignKeys ?? []) add(key.table);
    ordered.push(table);
  };
  for (const { name } of read) add(name);
  return ordered;
}

/** CREATE statements for the tables and their enums. */
export function schemaSqlOf(tables: readonly TableSchema[]): string {
  const enums = tables.flatMap(({ columns }) => columns.flatMap(({ type }) => enumOf(elementType(type) ?? type) ?? []));
  const types = uniqueBy(enums, ({ name }) => name).map(
    ({ name, labels }) => `CREATE TYPE ${name} AS ENUM (${labels.map((label) => formatLiteral(label, "text")).join(", ")});`,
  );
  return [...types, ...tables.map(createTableSql)].join("\n");
}

// A table's rows on their way to Spark, as JSON lines of texts under the columns' positions.
import { appendFile, writeFile } from "node:fs/promises";
import {
  type ArrayDatum,
  type ColumnSchema,
  elementType,
  formatDatum,
  isMoment,
  type PresentDatum,
  type TableSchema,
} from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { textChunks } from "../session.js";
import type { Bridge, Frame, Selection } from "./bridge.js";
import { fromOwnText, isExportable, refusedColumn } from "./columns.js";
import { lackFor } from "./expressions.js";
import { asPattern } from "./files.js";

/** Why Spark cannot hold a column's values, if so. */
export function lackIn(database: Database, table: TableSchema, { name, type }: ColumnSchema): string | undefined {
  if (!isMoment(type) && !elementType(type)) return undefined;
  const odd = database
    .data(table.name)
    .vector(name)
    .toArray()
    .find((datum) => datum !== null && lackFor(datum, type));
  return odd === undefined || odd === null ? undefined : lackFor(odd, type);
}

function jsonOf(datum: PresentDatum, { type }: ColumnSchema): string {
  const element = elementType(type);
  if (!element) return JSON.stringify(formatDatum(datum, type));
  return JSON.stringify((datum as ArrayDatum).items.map((item) => (item === null ? null : formatDatum(item, element))));
}

export async function copyRows(bridge: Bridge, database: Database, table: TableSchema, path: string): Promise<Selection> {
  await writeFile(path, "");
  for (const chunk of textChunks(database, table, jsonOf))
    await appendFile(path, chunk[0].map((_, row) => `{${chunk.map((texts, at) => `"${at}":${texts[row]}`)}}\n`).join(""));
  const { frame } = await bridge.ask<Frame>("read", {
    paths: [asPattern(path)],
    format: "json",
    options: { mode: "FAILFAST" },
    schema: table.columns.map(({ type }, at) => `\`${at}\` ${elementType(type) ? "array<string>" : "string"}`).join(),
  });
  const columns = table.columns.map((column, at) => {
    if (!isExportable(column)) return "NULL";
    const lack = lackIn(database, table, column);
    return lack
      ? refusedColumn(column, `column "${column.name}" of "${table.name}", which has ${lack}`)
      : fromOwnText(`\`${at}\``, column);
  });
  return { frame, columns };
}

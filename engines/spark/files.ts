// How Spark reads a table's own files: one, or a folder of parts that may be partitioned.
import { basename, resolve } from "node:path";
import type { TableSchema } from "../../algebra/index.js";
import { isPartitionName, type Part, partitionKeysOf, sqlName } from "../../storage/index.js";
import { fail, getOrAdd, messageOf } from "../../support/index.js";
import type { Bridge, Frame, Selection } from "./bridge.js";
import { fromField, isExportable, REFUSAL, refusedColumn } from "./columns.js";
import { sparkDialect } from "./dialect.js";
import { quoteText } from "./expressions.js";
import { type Field, parquetFields } from "./parquet.js";

/** An empty field is NULL anyway. With any `nullValue` that can occur, `""` would be too. */
const STANDARD_CSV = {
  header: true,
  multiLine: true,
  escape: '"',
  mode: "FAILFAST",
  nullValue: "\0",
  emptyValue: "",
};
const ADVICE = "open the database with its data, and Spark gets a copy of the rows";

const { quoteName } = sparkDialect;
/** Spark takes a path as a pattern. */
export const asPattern = (path: string): string => resolve(path).replace(/[{}[\]*?]/g, "\\$&");
const refuse = (what: string): never => fail("featureNotSupported", `${REFUSAL}${what}; ${ADVICE}`);

/** Spark would find no rows in it, and say nothing. */
export const isHidden = ({ file }: Part): boolean => /^[_.]/.test(basename(file));

/** "Order Date" is the column order_date, unless another has that very name. */
function named<T extends { readonly name: string }>(all: readonly T[], sought: string): T | undefined {
  const plain = (name: string): string => sqlName(name).replace(/[\s_-]+/g, "_");
  const alike = all.filter(({ name }) => plain(name) === plain(sought));
  return alike.length === 1 ? alike[0] : alike.find(({ name }) => name === sought);
}

/** Spark reads each escape in a folder's name as a character, not as a byte of UTF-8. */
const asSparkReads = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

/** Each partition key under Spark's name for it, with SQL for its text. */
function keysOf(parts: readonly Part[]): { name: string; sql: string }[] {
  return partitionKeysOf(parts).map(({ texts }, position) => {
    const pairs = parts.map(({ folders }) => folders[position].split(/=(.*)/s).map(asSparkReads));
    const [[name]] = pairs;
    const mended = pairs.flatMap(([, seen], at) =>
      texts[at] === null || texts[at] === seen ? [] : `WHEN ${quoteText(seen)} THEN ${quoteText(texts[at])}`,
    );
    const sql = `CAST(${quoteName(name)} AS string)`;
    return { name, sql: mended.length > 0 ? `CASE ${sql} ${[...new Set(mended)].join(" ")} ELSE ${sql} END` : sql };
  });
}

/** Parquet parts that have the same fields. CSV parts are one group, whose fields Spark finds. */
async function groupsOf(parts: readonly Part[]): Promise<{ fields?: Field[]; files: string[] }[]> {
  const files = parts.map(({ file }) => file);
  if (files.every((file) => /\.csv(\.gz)?$/.test(file.replace(/\.csv/i, ".csv")))) return [{ files }];
  const groups = new Map<string, { fields: Field[]; files: string[] }>();
  for (const file of files) {
    if (/\.(csv|tsv|tbl|psv)(\.gz|\.gzip)?$/i.test(file)) refuse(`${file}, as it takes only .parquet, or else .csv and .csv.gz`);
    const fields = await parquetFields(file).catch((error) => refuse(`${file}: ${messageOf(error)}`));
    getOrAdd(groups, JSON.stringify(fields), () => ({ fields, files: [] })).files.push(file);
  }
  return [...groups.values()];
}

/** `isExact` tells that Spark can read every column, and to the last digit. */
export async function readFiles(
  bridge: Bridge,
  table: TableSchema,
  { path, parts }: { readonly path: string; readonly parts: readonly Part[] },
): Promise<{ selections: Selection[]; isExact: boolean }> {
  const isPartitioned = parts.some(({ folders }) => folders.some(isPartitionName));
  const odd = isPartitioned && parts.find(({ folders }) => !folders.every((folder) => /^[^=]+=./s.test(folder)));
  if (odd) refuse(`${odd.file}, as not all its folders are named key=value`);
  const hidden = parts.find(isHidden);
  if (hidden) refuse(`${hidden.file}, as it takes such a name for a hidden file`);
  const keys = keysOf(parts);
  const layout = isPartitioned ? { basePath: resolve(path) } : { recursiveFileLookup: true };
  const selections: Selection[] = [];
  let isExact = true;
  for (const { fields: known, files } of await groupsOf(parts)) {
    const readable = known?.filter(({ name, type }) => type && !keys.some((key) => key.name === name));
    const { frame, names } = await bridge.ask<Frame>("read", {
      paths: files.map(asPattern),
      format: known ? "parquet" : "csv",
      // Unless it checks each part's header, Spark takes their columns by position.
      options: { ...layout, ...(!known && { ...STANDARD_CSV, enforceSchema: files.length === 1 }) },
      schema: readable?.map(({ name, sparkType }) => `${quoteName(name)} ${sparkType}`).join() || (known ? "`(none)` int" : null),
    });
    const fields = known ?? names.map((name): Field => ({ name, type: "text" }));
    const columns = table.columns.map((column) => {
      if (!isExportable(column)) return "NULL";
      const [key, field, where] = [named(keys, column.name), named(fields, column.name), `column "${column.name}" of ${path}`];
      const sql = key
        ? fromField(
            column.type === "text" ? key.sql : `nullif(${key.sql}, 'NULL')`,
            { type: "text" },
            column,
            `${where}; ${ADVICE}`,
          )
        : field && fromField(quoteName(field.name), field, column, `${where}; ${ADVICE}`);
      isExact &&= sql !== undefined && field?.fineForm !== "INT96";
      return (
        sql ??
        refusedColumn(column, `${where}, as ${files[0]} ${field ? "holds it in another type" : "has no such name"}; ${ADVICE}`)
      );
    });
    selections.push({ frame, columns });
  }
  return { selections, isExact };
}

// A Parquet file as a table.
import type { FileMetaData, SchemaTree } from "hyparquet";
import { arrayType, type Datum, type DeclaredType, elementType, isOpaque, type TypeName, widensTo } from "../../algebra/index.js";
import { CascadesError, fail, messageOf } from "../../support/index.js";
import { convertColumn } from "../conversion.js";
import { columnNamesFor, type FileTable, matchHeader, type ReadTable, tableOf, type Warn } from "../header.js";
import { claimHeap } from "../heap.js";
import { annotationOf, JSON_TYPE, leafOf, unitOf } from "./leaves.js";
import { arrayFrom, isFlat, isPlainList, jsonWriter, leafPaths } from "./nested.js";
import { type Levels, loadLibrary, readChunk, weightOf } from "./pages.js";

/** The types on which readers of Parquet agree. */
const PORTABLE_TYPE = /^(boolean|integer|bigint|numeric|real|double precision|text|date|timestamp)$/;
/** How much larger the footer is as objects. */
const FOOTER_GROWTH = 25;

interface Source {
  readonly file: ArrayBuffer;
  readonly metadata: FileMetaData;
  readonly root: SchemaTree;
  readonly warn: Warn;
}

async function readLeaf({ file, metadata, root, warn }: Source, path: SchemaTree[], declared?: TypeName): Promise<Levels[]> {
  const { element, path: names } = path[path.length - 1];
  const rows: Levels[] = [];
  let hasBadText = false;
  const leaf = leafOf(element, declared, () => {
    hasBadText = true;
  });
  for (const { columns, num_rows } of metadata.row_groups) {
    const chunk = columns.find(({ meta_data }) => names.every((name, at) => meta_data?.path_in_schema[at] === name))?.meta_data;
    if (chunk && num_rows > 0) await readChunk(file, chunk, [root, ...path], leaf, rows);
  }
  if (hasBadText) warn(`column "${names.join(".")}" has bytes that are not UTF-8, which are read as \uFFFD`);
  return rows.length === Number(metadata.num_rows)
    ? rows
    : fail("badFileFormat", `column "${names.join(".")}" has ${rows.length} values, but the file has ${metadata.num_rows} rows`);
}

/** A list of plain values is an array, unless JSON is asked for. Whatever else is nested is JSON. */
async function readField(
  source: Source,
  field: SchemaTree,
  declared?: TypeName,
): Promise<{ stored: DeclaredType; values: Datum[] }> {
  const paths = leafPaths(field);
  const hint = declared && (isFlat(field) ? declared : elementType(declared));
  if (annotationOf(field.element) === "VARIANT")
    source.warn(`column "${field.element.name}" is a variant, which is not decoded; it is read as JSON of its stored bytes`);
  const { decode: _, ...leaf } = leafOf(paths[0][paths[0].length - 1].element, hint);
  const leaves: Levels[][] = [];
  for (const path of paths) leaves.push(await readLeaf(source, path, hint));
  if (isFlat(field)) return { stored: leaf, values: leaves[0] as Datum[] };
  const isArray = isPlainList(field) && !isOpaque(leaf.type) && !(declared && /^opaque jsonb?$/.test(declared));
  const write = jsonWriter(field, ({ element }) => leafOf(element).type);
  claimHeap(8 * leaves[0].length);
  const values = leaves[0].map((first, row) => {
    const parts = leaves.map((rows) => rows[row]);
    claimHeap(weightOf(parts));
    if (isArray) return arrayFrom(field, first);
    const text = write(parts);
    return text === "null" ? null : text;
  });
  return { stored: isArray ? { ...leaf, type: arrayType(leaf.type) } : { type: JSON_TYPE }, values };
}

async function readFields(source: Source, table: FileTable | undefined): Promise<ReadTable> {
  const { root, warn } = source;
  const fields = root.children;
  const header = fields.map(({ element }) => element.name);
  const names = table?.columns.map(({ name }) => name) ?? columnNamesFor(header);
  const positions = table ? matchHeader(header, table, warn) : [...header.keys()];
  const columns = [];
  let isPortable = true;
  for (const [at, name] of names.entries()) {
    const [field, declared] = [fields[positions[at]], table?.columns[at]];
    const { stored, values } = await readField(source, field, declared?.type);
    const column = declared ?? { name, ...stored, ...(isOpaque(stored.type) && { unsupportedType: "json" }) };
    const onLoss: Warn = (message) => {
      isPortable = false;
      warn(message);
    };
    if (declared) convertColumn(values, stored.type, declared, onLoss);
    isPortable &&=
      field.element.name.toLowerCase() === name.toLowerCase() &&
      PORTABLE_TYPE.test(stored.type) &&
      annotationOf(field.element) !== "UUID" &&
      unitOf(field.element) !== "NANOS" &&
      (widensTo(stored.type, column.type) || widensTo(column.type, stored.type));
    columns.push({ column, values });
  }
  return { ...tableOf(columns, Number(source.metadata.num_rows)), isPortable };
}

/** Without a table, the columns and their types come from the file. */
export async function readParquet(file: ArrayBuffer, table: FileTable | undefined, warn: Warn): Promise<ReadTable> {
  const { parquetMetadata, parquetSchema } = await loadLibrary();
  try {
    const footerBytes = file.byteLength < 8 ? 0 : new DataView(file).getUint32(file.byteLength - 8, true);
    if (footerBytes < file.byteLength) claimHeap(footerBytes * FOOTER_GROWTH);
    const metadata = parquetMetadata(file);
    return await readFields({ file, metadata, root: parquetSchema(metadata), warn }, table);
  } catch (error) {
    throw error instanceof CascadesError
      ? error
      : new CascadesError("badFileFormat", `cannot read the file as Parquet: ${messageOf(error)}`);
  }
}

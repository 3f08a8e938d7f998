// A Parquet file as a table.
import type { Compressors, FileMetaData, SchemaElement, SchemaTree } from "hyparquet";
import { arrayType, type DeclaredType, elementType, isOpaque, type TypeName, widensTo } from "../../algebra/index.js";
import { CascadesError, fail, messageOf, sum } from "../../support/index.js";
import { convertVector } from "../conversion.js";
import { columnNamesFor, type FileTable, matchHeader, type ReadTable, tableOf, type Warn } from "../header.js";
import { claimHeap, claimMemory } from "../heap.js";
import { encode, type Vector } from "../vectors/index.js";
import { chunkIn, type StoredLeaf } from "./chunks.js";
import { readFlat } from "./flat.js";
import { annotationOf, JSON_TYPE, type Leaf, leafOf, unitOf } from "./leaves.js";
import { type Library, loadCompressors, loadLibrary } from "./library.js";
import { arrayFrom, isFlat, isPlainList, jsonWriter, leafPaths } from "./nested.js";
import { readNested, weightOf } from "./pages.js";

/** The types on which readers of Parquet agree. */
const PORTABLE_TYPE = /^(boolean|integer|bigint|numeric|real|double precision|text|date|timestamp)$/;
/** How much larger the footer is as objects. */
const FOOTER_GROWTH = 25;
/** What a value takes in typed arrays while its column is put together. */
const DECODING_BYTES = 24;

interface Source {
  readonly library: Library;
  readonly compressors: Compressors;
  readonly file: ArrayBuffer;
  readonly metadata: FileMetaData;
  readonly root: SchemaTree;
  readonly warn: Warn;
}

/** The leaf notes bad text in `faults`. It is made apart from the file, which a deferred column would otherwise keep alive. */
function notingLeaf(element: SchemaElement, declared?: TypeName): { leaf: Leaf; faults: { hasBadText: boolean } } {
  const faults = { hasBadText: false };
  const leaf = leafOf(element, declared, () => {
    faults.hasBadText = true;
  });
  return { leaf, faults };
}

function readLeaf<Rows extends { readonly length: number }>(
  { library, compressors, file, metadata, root, warn }: Source,
  path: SchemaTree[],
  declared: TypeName | undefined,
  read: (stored: StoredLeaf, leaf: Leaf, rows: number) => Rows,
): Rows {
  const { element, path: names } = path[path.length - 1];
  const { leaf, faults } = notingLeaf(element, declared);
  const chunks = metadata.row_groups.flatMap(({ columns, num_rows }) => {
    const chunk = columns.find(({ meta_data }) => names.every((name, at) => meta_data?.path_in_schema[at] === name))?.meta_data;
    return chunk && num_rows > 0 ? [chunkIn(file, chunk)] : [];
  });
  claimMemory(DECODING_BYTES * sum(chunks.map((chunk) => Number(chunk.metadata.num_values))));
  const rows = read({ library, compressors, path: [root, ...path], chunks }, leaf, Number(metadata.num_rows));
  if (faults.hasBadText) warn(`column "${names.join(".")}" has bytes that are not UTF-8, which are read as \uFFFD`);
  return rows.length === Number(metadata.num_rows)
    ? rows
    : fail("badFileFormat", `column "${names.join(".")}" has ${rows.length} values, but the file has ${metadata.num_rows} rows`);
}

/** A list of plain values is an array, unless JSON is asked for. Whatever else is nested is JSON. */
function readField(source: Source, field: SchemaTree, declared?: TypeName): { stored: DeclaredType; values: Vector } {
  const paths = leafPaths(field);
  const hint = declared && (isFlat(field) ? declared : elementType(declared));
  if (annotationOf(field.element) === "VARIANT")
    source.warn(`column "${field.element.name}" is a variant, which is not decoded; it is read as JSON of its stored bytes`);
  const { decode: _decode, storedAs: _storedAs, ...leaf } = leafOf(paths[0][paths[0].length - 1].element, hint);
  if (isFlat(field)) return { stored: leaf, values: readLeaf(source, paths[0], hint, readFlat) };
  const leaves = paths.map((path) => readLeaf(source, path, hint, readNested));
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
  return { stored: isArray ? { ...leaf, type: arrayType(leaf.type) } : { type: JSON_TYPE }, values: encode(values) };
}

function readFields(source: Source, table: FileTable | undefined): ReadTable {
  const { root, warn } = source;
  const fields = root.children;
  const header = fields.map(({ element }) => element.name);
  const names = table?.columns.map(({ name }) => name) ?? columnNamesFor(header);
  const positions = table ? matchHeader(header, table, warn) : [...header.keys()];
  const columns = [];
  let isPortable = true;
  for (const [at, name] of names.entries()) {
    const [field, declared] = [fields[positions[at]], table?.columns[at]];
    const { stored, values } = readField(source, field, declared?.type);
    const column = declared ?? { name, ...stored, ...(isOpaque(stored.type) && { unsupportedType: "json" }) };
    const onLoss: Warn = (message) => {
      isPortable = false;
      warn(message);
    };
    const fitted = declared ? convertVector(values, stored.type, declared, onLoss) : values;
    isPortable &&=
      field.element.name.toLowerCase() === name.toLowerCase() &&
      PORTABLE_TYPE.test(stored.type) &&
      annotationOf(field.element) !== "UUID" &&
      unitOf(field.element) !== "NANOS" &&
      (widensTo(stored.type, column.type) || widensTo(column.type, stored.type));
    columns.push({ column, values: fitted });
  }
  return { ...tableOf(columns, Number(source.metadata.num_rows)), isPortable };
}

/** Without a table, the columns and their types come from the file. */
export async function readParquet(file: ArrayBuffer, table: FileTable | undefined, warn: Warn): Promise<ReadTable> {
  const library = await loadLibrary();
  try {
    const footerBytes = file.byteLength < 8 ? 0 : new DataView(file).getUint32(file.byteLength - 8, true);
    if (footerBytes < file.byteLength) claimHeap(footerBytes * FOOTER_GROWTH);
    const metadata = library.parquetMetadata(file);
    const chunks = metadata.row_groups.flatMap(({ columns }) => columns);
    const compressors = await loadCompressors(chunks.flatMap(({ meta_data }) => meta_data?.codec ?? []));
    return readFields({ library, compressors, file, metadata, root: library.parquetSchema(metadata), warn }, table);
  } catch (error) {
    throw error instanceof CascadesError
      ? error
      : new CascadesError("badFileFormat", `cannot read the file as Parquet: ${messageOf(error)}`);
  }
}

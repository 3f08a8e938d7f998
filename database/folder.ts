// Reads a database folder, a bare folder of data files, or one file.
import { basename, join } from "node:path";
import { tableInFile } from "../algebra/index.js";
import { shortName, sqlName } from "../storage/index.js";
import { CascadesError, didYouMean, fail } from "../support/index.js";
import type { Database } from "./database.js";
import { aboutFile, isFolder, listFolder, withFile } from "./disk.js";
import { DATA_FILE, SCHEMA_FILES, sourceAt, sourcesOfDatabase, type TableSource } from "./folder-layout.js";
import type { OpenSettings } from "./open.js";
import type { Store } from "./store.js";
import { readSource } from "./table-files.js";
import { decodeText, parseJson, warnOnConsole } from "./text.js";

export function readTextFile(file: string): Promise<string> {
  return withFile(file, warnOnConsole, decodeText);
}

/** The other files' stems help where several schemas have a table of one name. */
function tableNameFor(stem: string, { schema: { tables } }: Store, stems: readonly string[] = []): string {
  const name = shortName(sqlName(stem));
  const meant = tableInFile(tables, stem, stems) ?? tableInFile(tables, name, stems.map(sqlName));
  return meant?.name ?? [...tables.keys()].find((known) => sqlName(known) === name) ?? name;
}

async function loadTable(source: TableSource, name: string, store: Store, settings: OpenSettings): Promise<void> {
  const { path } = source;
  const table = store.schema.tables.get(name);
  const { columns, data, isPortable } = await readSource(source, table, settings);
  await aboutFile(path, settings.onWarning, () => {
    if (!table) store.define({ name, columns });
    store.load(table ?? { name, columns }, data);
  });
  // Other readers may take a CSV file or a folder otherwise, so they get our rows.
  if (isPortable && source.parts[0].file === path && /\.parquet$/i.test(path)) store.files.set(name, source);
}

/** With no schema, each source makes a table of its own name. */
async function loadData(
  sources: readonly TableSource[],
  hasSchema: boolean,
  store: Store,
  settings: OpenSettings,
): Promise<void> {
  const { onWarning, onProgress, data: wanted } = settings;
  const stems = sources.map(({ stem }) => stem);
  const names = stems.map((stem) => tableNameFor(stem, store, stems));
  // Asked first, as a parent has its partitions' rows once those are loaded.
  const filled = names.filter((name) => wanted && store.schema.tables.has(name) && store.data(name).length > 0);
  const loaded = new Set<string>();
  for (const [done, source] of sources.entries()) {
    const [file, name, { tables }] = [source.path, names[done], store.schema];
    if (hasSchema && !tables.has(name)) {
      onWarning(`${file}: skipped, as the schema has no table "${name}"${didYouMean(name, tables.keys())}`);
      continue;
    }
    const isRepeat = loaded.has(name);
    loaded.add(name);
    try {
      if (isRepeat) fail("duplicateTable", `table "${name}" has two data files`, { file });
      if (hasSchema && !wanted) {
        store.files.set(name, source);
        store.unread.add(name);
        continue;
      }
      onProgress?.({ file, done, total: sources.length });
      await loadTable(source, name, store, settings);
      if (filled.includes(name)) onWarning(`${file}: its rows take the place of those that the schema puts into "${name}"`);
    } catch (error) {
      const mayBeNoTable = source.isDoubtful && (isRepeat || !hasSchema);
      if (!mayBeNoTable || !(error instanceof CascadesError) || error.condition === "outOfMemory") throw error;
      onWarning(`${file}: skipped, as it cannot be read as a table: ${error.message}`);
    }
  }
  store.trustForeignKeys(onWarning);
}

export async function loadPath(path: string, database: Database, store: Store, settings: OpenSettings): Promise<void> {
  const { onWarning } = settings;
  const loadSchema = (file: string): Promise<void> =>
    withFile(file, onWarning, (bytes, warn) => database.exec(decodeText(bytes, warn), { onSkip: warn }));
  if (DATA_FILE.test(basename(path))) {
    const source = (await sourceAt(path, onWarning)) ?? fail("badFileFormat", "the folder has no parts", { file: path });
    return loadData([source], false, store, settings);
  }
  if (!(await isFolder(path))) {
    if (/\.sql(\.gz)?$/i.test(path)) return loadSchema(path);
    fail("invalidParameterValue", "a database is a folder, or a .csv, .tsv, .tbl, .parquet or .sql file", { file: path });
  }
  const entries = await listFolder(path);
  const [schema, other] = SCHEMA_FILES.filter((name) => entries.includes(name));
  if (other) onWarning(`${join(path, other)}: skipped, as the folder has ${schema}`);
  if (schema) await loadSchema(join(path, schema));
  const isDeclared = (stem: string): boolean => store.schema.tables.has(tableNameFor(stem, store));
  await loadData(await sourcesOfDatabase(path, isDeclared, onWarning), schema !== undefined, store, settings);
  if (!entries.includes("statistics.json")) return;
  await withFile(join(path, "statistics.json"), onWarning, (bytes, warn) => store.describe(parseJson(decodeText(bytes, warn))));
}

// Folders of files for tests.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { onTestFinished } from "vitest";
import { formatType } from "../algebra/index.js";
import { openDatabase } from "./index.js";

type Files = Record<string, string | Uint8Array | undefined>;

/** It lasts as long as the test. */
export function folderOf(files: Files): string {
  const folder = mkdtempSync(join(tmpdir(), "cascades-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    if (text !== undefined) writeFileSync(join(folder, name), text);
  }
  return folder;
}

export async function copyFromDuckDb(query: string, path: string, options = "COMPRESSION zstd"): Promise<void> {
  const duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(`COPY (${query}) TO '${path}' (${options})`);
  duckdb.closeSync();
}

export async function parquetOf(query: string, options?: string): Promise<Buffer> {
  const file = join(folderOf({}), "t.parquet");
  await copyFromDuckDb(query, file, options);
  return readFileSync(file);
}

/** By table, its columns and its rows. The warnings have their paths from the folder. */
export async function contentsOf(files: Files | string) {
  const folder = typeof files === "string" ? files : folderOf(files);
  const warnings: string[] = [];
  const db = await openDatabase(folder, { onWarning: (message) => warnings.push(message.replaceAll(`${folder}/`, "")) });
  const columns = db.tables.map(({ name, columns }) => [name, columns.map((one) => `${one.name} ${formatType(one)}`).join(", ")]);
  const rows = db.tables.map(({ name }) => [name, db.query(`SELECT * FROM "${name}"`).rows]);
  return { db, warnings, columns: Object.fromEntries(columns), rows: Object.fromEntries(rows) };
}

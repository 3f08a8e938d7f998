// Files and folders, with errors that name them.
import { readdir, readFile, stat } from "node:fs/promises";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type { Warn } from "../storage/index.js";
import { fail, locate } from "../support/index.js";
import { MAX_TEXT_BYTES } from "./text.js";

function refuse(path: string, { code }: NodeJS.ErrnoException): never {
  return code === "ENOENT"
    ? fail("undefinedFile", "there is no such file or folder", { file: path })
    : fail("ioError", `cannot read it: ${code}`, { file: path });
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch((error) => refuse(path, error))).isDirectory();
}

/** Without hidden files, and the lock files of spreadsheets. */
export async function listFolder(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error) => refuse(folder, error));
  return names.filter((name) => !/^(\.|~\$)/.test(name)).sort();
}

async function bytesOf(file: string): Promise<Uint8Array> {
  const bytes = await readFile(file).catch((error) => refuse(file, error));
  // pandas users write x.parquet.gz for a file whose pages are compressed.
  if (!/\.gz(ip)?$/i.test(file) || bytes.toString("latin1", 0, 4) === "PAR1") return bytes;
  return promisify(gunzip)(bytes, { maxOutputLength: MAX_TEXT_BYTES }).catch(({ code, message }: NodeJS.ErrnoException) =>
    code === "ERR_BUFFER_TOO_LARGE"
      ? fail("programLimitExceeded", `a gzip file can hold at most ${MAX_TEXT_BYTES / 2 ** 20} MB`)
      : fail("badFileFormat", `cannot read the file as gzip: ${message}`),
  );
}

/** Adds a file's name to an action's errors and warnings. */
export async function aboutFile<T>(file: string, warn: Warn, action: (warn: Warn) => T | Promise<T>): Promise<T> {
  try {
    return await action((message) => warn(`${file}: ${message}`));
  } catch (error) {
    throw locate(error, { file });
  }
}

/** Hands a file's bytes to a reader, unpacked if its name ends in .gz. */
export function withFile<T>(file: string, warn: Warn, read: (bytes: Uint8Array, warn: Warn) => T | Promise<T>): Promise<T> {
  return aboutFile(file, warn, async (warnOfFile) => read(await bytesOf(file), warnOfFile));
}

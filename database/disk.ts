// Files and folders, with errors that name them.
import { open, readdir, readFile, realpath, stat } from "node:fs/promises";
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

export async function listFolder(folder: string): Promise<string[]> {
  return (await readdir(folder).catch((error) => refuse(folder, error))).sort();
}

/** With all links followed. */
export const realPathOf = (path: string): Promise<string> => realpath(path).catch((error) => refuse(path, error));

/** A file's first bytes, a character each. Empty for a folder, a pipe or the like. */
export async function startOf(file: string, length: number): Promise<string> {
  if (!(await stat(file).catch((error) => refuse(file, error))).isFile()) return "";
  const handle = await open(file).catch((error) => refuse(file, error));
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, 0).finally(() => handle.close());
  return buffer.toString("latin1", 0, bytesRead);
}

async function bytesOf(file: string): Promise<Uint8Array> {
  const bytes = await readFile(file).catch((error) => refuse(file, error));
  // The name is no guide: a browser unpacks x.csv.gz as it downloads, and of x.parquet.gz only the pages may be compressed.
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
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

/** Hands a file's bytes to a reader, unpacked if they are gzip. */
export function withFile<T>(file: string, warn: Warn, read: (bytes: Uint8Array, warn: Warn) => T | Promise<T>): Promise<T> {
  return aboutFile(file, warn, async (warnOfFile) => read(await bytesOf(file), warnOfFile));
}

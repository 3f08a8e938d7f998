// Where the commands get their database and their SQL from.
import { existsSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { fail, locate } from "../algebra/index.js";
import { demoWorkload } from "../benchmarks/index.js";
import { type Database, decodeText, type OpenOptions, openDatabase, readTextFile } from "../database/index.js";

export function databaseAt(folder: string | undefined, options?: OpenOptions): Promise<Database> {
  return folder === undefined ? Promise.resolve(demoWorkload().database) : openDatabase(folder, options);
}

export interface Sql {
  readonly text: string;
  readonly file?: string;
}

/** The argument is a file's path or else SQL itself. With none, or `-`, SQL comes from standard input. */
export async function readSql(argument: string | undefined): Promise<Sql> {
  if (argument === undefined && process.stdin.isTTY)
    fail("invalidParameterValue", "give SQL as text, as a file's path or on standard input");
  if (argument === undefined || argument === "-") return { text: decodeText(await buffer(process.stdin)) };
  const isPath = existsSync(argument) || /^\S+\.sql$/i.test(argument);
  return isPath ? { text: await readTextFile(argument), file: argument } : { text: argument };
}

/** Adds the file's name to an error that has a line. */
export function usingSql<T>({ text, file }: Sql, action: (text: string) => T): T {
  try {
    return action(text);
  } catch (error) {
    throw locate(error, { file });
  }
}

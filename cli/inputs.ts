// Where the commands get their database and their SQL from.
import { existsSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { type Command, InvalidArgumentError, Option } from "commander";
import { type BareUnit, demoWorkload, describeDuration, parseDuration } from "../benchmarks/index.js";
import { type Database, decodeText, openDatabase, readTextFile, warnOnConsole } from "../database/index.js";
import { type CsvSettings, csvSettingsFormat } from "../storage/index.js";
import { fail, locate } from "../support/index.js";
import { statusLine } from "./progress.js";

export interface DatabaseFlags extends CsvSettings {
  readonly db?: string;
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(text);
}

/** Reads a duration such as `500ms`, as a number of `unit`. That is also what a bare number means. */
export function duration(unit: BareUnit): (text: string) => number {
  return (text) => {
    const amount = parseDuration(text, unit);
    if (amount === undefined) throw new InvalidArgumentError(`Expected ${describeDuration(unit)}.`);
    return amount;
  };
}

function trueOrFalse(text: string): boolean {
  if (text !== "true" && text !== "false") throw new InvalidArgumentError("Expected true or false.");
  return text === "true";
}

export function withCsvFlags(command: Command): Command {
  const options = [
    new Option("--encoding <label>", "such as windows-1250"),
    new Option("--delimiter <text>", "between fields").argParser((text) => text.replace(/^(tab|\\t)$/, "\t")),
    new Option("--header <true|false>", "whether the first line names the columns").argParser(trueOrFalse),
    new Option("--skip-lines <count>", "above the header or the first row").argParser(wholeNumber),
    new Option("--decimal-separator <mark>", "before a number's fraction").choices([".", ","]),
    new Option("--date-order <order>", "for dates like 01/02/2024").choices(["dmy", "mdy"]),
    new Option("--null-text <word>", "what stands for NULL, besides an empty field"),
    new Option("--keep-blank-rows <true|false>", "read a row of empty fields as NULLs").argParser(trueOrFalse),
  ];
  return options.reduce(
    (extended, option) => extended.addOption(option.helpGroup("CSV files, where they leave it open:")),
    command,
  );
}

export function withDatabaseFlags(command: Command): Command {
  return withCsvFlags(
    command.option("--db <path>", "a database folder, a folder of CSV or Parquet files, or one file (default: a demo database)"),
  );
}

export function csvSettingsIn(flags: DatabaseFlags): CsvSettings {
  return Object.fromEntries(Object.entries(flags).filter(([key]) => Object.hasOwn(csvSettingsFormat.shape, key)));
}

export async function databaseAt(flags: DatabaseFlags, data = true): Promise<Database> {
  if (flags.db === undefined) return demoWorkload().database;
  const onWarning = (message: string): void => {
    statusLine("");
    warnOnConsole(message);
  };
  return openDatabase(flags.db, {
    data,
    onWarning,
    csv: csvSettingsIn(flags),
    onProgress: ({ file, done, total }) => statusLine(`loading ${file} (${done + 1} of ${total})`),
  }).finally(() => statusLine(""));
}

interface Sql {
  readonly text: string;
  readonly file?: string;
}

/** The argument is a file's path or else SQL itself. With none, or `-`, SQL comes from standard input. */
export async function readSql(argument: string | undefined): Promise<Sql> {
  if (argument === undefined && process.stdin.isTTY)
    fail("invalidParameterValue", "give SQL as text, as a file's path or on standard input");
  if (argument === undefined || argument === "-") return { text: decodeText(await buffer(process.stdin), warnOnConsole) };
  const isPath = existsSync(argument) || /^\S+\.sql$/i.test(argument);
  return isPath ? { text: await readTextFile(argument), file: argument } : { text: argument };
}

/** Adds the file's name to an error that has a line. */
export function inSqlFile({ file }: Sql, action: () => Promise<void>): Promise<void> {
  return action().catch((error) => Promise.reject(error?.line === undefined ? error : locate(error, { file })));
}

// SQL text, parsed by PostgreSQL's own parser, and places in it.

import { hasSqlDetails, loadModule, type Node, parseSync, scanSync } from "libpg-query";
import { checkLimit, exceedLimit, type Hint } from "../algebra/index.js";
import { CascadesError, type ErrorPlace, fail, flatMap, locate, messageOf, once } from "../support/index.js";
import { isMeaningless, sessionCall } from "./dumps.js";
import { parseHints } from "./hints.js";
import { quoteIdentifier } from "./identifiers.js";
import { type CopyData, splitPsqlScript } from "./psql.js";

/** Loads the parser. It must have finished before any SQL is read. */
export const loadParser: () => Promise<void> = loadModule;

function placeAfter(prefix: string): ErrorPlace {
  const lines = prefix.split("\n");
  return { line: lines.length, column: [...lines[lines.length - 1]].length + 1 };
}

export interface ParsedStatement {
  readonly node: Node;
  readonly location: number;
  /** With the comments before it. */
  text(): string;
  /** The lines that follow a COPY FROM stdin. */
  readonly data?: CopyData;
}

/** A quick test, which spares most queries a second scan. */
export const mayHaveHints = (text: string): boolean => text.includes("/*+");

export class Source {
  private readonly text: string;
  private readonly copied: CopyData[];
  /** By location, the schema in which a bare name was first found. So a view keeps its meaning whatever is created later. */
  readonly schemasFound = new Map<number, string>();
  private readonly bytes = once(() => new TextEncoder().encode(this.text));
  private readonly statementEnds: number[] = [];
  private depth = 0;

  constructor(script: string) {
    ({ sql: this.text, copied: this.copied } = splitPsqlScript(script.replace(/^\uFEFF/, "")));
    checkLimit(
      "characters of SQL text",
      this.copied.reduce((length, { lines }) => length - lines, this.text.length),
    );
  }

  /** A part of the text that means the same under the default search path as it did when it was bound. */
  private slice(from: number, to = this.bytes().length): string {
    const decode = (start: number, end: number): string => new TextDecoder().decode(this.bytes().subarray(start, end));
    const found = [...this.schemasFound].filter(([at, schema]) => from <= at && at < to && schema !== "public");
    found.sort(([a], [b]) => a - b);
    const qualified = found.map(([at, schema], index) => `${quoteIdentifier(schema)}.${decode(at, found[index + 1]?.[0] ?? to)}`);
    return decode(from, found[0]?.[0] ?? to) + qualified.join("");
  }

  /** The text from a location to the end of so many lists in parentheses. */
  clause(location: number, lists: number): string {
    const text = this.slice(
      location,
      this.statementEnds.find((end) => end > location),
    );
    let [depth, closed] = [0, 0];
    for (const { text: token, end } of scanSync(text).tokens) {
      if (token === "(") depth++;
      if (token === ")" && --depth === 0 && ++closed === lists)
        return new TextDecoder().decode(new TextEncoder().encode(text).subarray(0, end));
    }
    return text;
  }

  parse(): ParsedStatement[] {
    const nul = this.text.indexOf("\0");
    if (nul >= 0) fail("syntaxError", "SQL text holds a NUL character; is it UTF-16?", placeAfter(this.text.slice(0, nul)));
    if (this.text.trim() === "") return [];
    try {
      const { stmts = [] } = parseSync(this.text);
      let end = 0;
      return flatMap(stmts, ({ stmt, stmt_location = 0, stmt_len }) => {
        const [from, to] = [end, stmt_len ? stmt_location + stmt_len : undefined];
        end = (to ?? 0) + ";".length;
        if (to) this.statementEnds.push(to);
        if (!stmt) return [];
        const data = "CopyStmt" in stmt && stmt.CopyStmt.is_from && !stmt.CopyStmt.filename ? this.copied.shift() : undefined;
        return [{ node: stmt, location: stmt_location, text: () => this.slice(from, to), data }];
      });
    } catch (error) {
      if (/call stack|memory exhausted|stack depth|out of bounds/.test(messageOf(error))) exceedLimit("levels of nesting");
      if (!hasSqlDetails(error)) throw error;
      const prefix = [...this.text].slice(0, error.sqlDetails?.cursorPosition ?? 0).join("");
      const advice = this.text.includes("\u00a0") ? "; the text has no-break spaces, which SQL takes for letters" : "";
      return fail("syntaxError", error.message + advice, placeAfter(prefix));
    }
  }

  /** Those of all comments that start with a plus sign. */
  hints(): Hint[] {
    const comments = scanSync(this.text).tokens.filter(({ text }) => text.startsWith("/*+"));
    return comments.flatMap(({ text, start }) => this.at(start, () => parseHints(text.slice("/*+".length, -"*/".length))));
  }

  /** Runs an action, and gives any error without a place this one. */
  at<T>(location: number | undefined, action: () => T): T {
    try {
      this.enter();
      return action();
    } catch (error) {
      throw this.placed(error, location);
    } finally {
      this.leave();
    }
  }

  /** Counts a level of nesting. The binder's main recursions spell `at` out with this, since its frames would fill the stack. */
  enter(): void {
    checkLimit("levels of nesting", ++this.depth);
  }

  leave(): void {
    this.depth--;
  }

  /** The parser's locations count bytes. */
  placed(error: unknown, location: number | undefined): unknown {
    if (location === undefined || location < 0 || !(error instanceof CascadesError) || error.line !== undefined) return error;
    return locate(error, placeAfter(new TextDecoder().decode(this.bytes().subarray(0, location))));
  }
}

/** A script's statements. Each text is padded to start where it does in the script, so that errors keep their places. */
export function splitScript(script: string): { readonly isQuery: boolean; readonly text: string }[] {
  let [lines, columns] = [0, 0];
  return new Source(script).parse().map(({ node, text: textOf, data }) => {
    const own = textOf();
    const text = "\n".repeat(lines) + " ".repeat(columns) + own + (data ? `;\n${data.text}\\.\n` : "");
    const { line = 1, column = 1 } = placeAfter(own);
    [lines, columns] = [lines + line - 1, (line > 1 ? 0 : columns) + column];
    return { isQuery: "SelectStmt" in node && !isMeaningless(node) && !sessionCall(node), text };
  });
}

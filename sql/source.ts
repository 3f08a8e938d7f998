// SQL text, parsed by PostgreSQL's own parser, and places in it.

import { hasSqlDetails, loadModule, type Node, parseSync, scanSync } from "libpg-query";
import { checkLimit, exceedLimit, type Hint } from "../algebra/index.js";
import { CascadesError, type ErrorPlace, fail, locate, messageOf, once, unsupported } from "../support/index.js";
import { isMeaningless, withoutPsqlCommands } from "./dumps.js";
import { parseHints } from "./hints.js";

/** Loads the parser. It must have finished before any SQL is read. */
export const loadParser: () => Promise<void> = loadModule;

function placeAfter(prefix: string): ErrorPlace {
  const lines = prefix.split("\n");
  return { line: lines.length, column: [...lines[lines.length - 1]].length + 1 };
}

interface ParsedStatement {
  readonly node: Node;
  readonly location: number;
  /** With the comments before it. */
  text(): string;
}

export class Source {
  private readonly text: string;
  private depth = 0;

  constructor(text: string) {
    checkLimit("characters of SQL text", text.length);
    this.text = withoutPsqlCommands(text.replace(/^\uFEFF/, ""));
  }

  parse(): ParsedStatement[] {
    const nul = this.text.indexOf("\0");
    if (nul >= 0) fail("syntaxError", "SQL text holds a NUL character; is it UTF-16?", placeAfter(this.text.slice(0, nul)));
    if (this.text.trim() === "") return [];
    try {
      const { stmts = [] } = parseSync(this.text);
      const bytes = once(() => new TextEncoder().encode(this.text));
      let end = 0;
      return stmts.flatMap(({ stmt, stmt_location = 0, stmt_len }) => {
        const [from, to] = [end, stmt_len ? stmt_location + stmt_len : undefined];
        end = (to ?? 0) + ";".length;
        return stmt
          ? [{ node: stmt, location: stmt_location, text: () => new TextDecoder().decode(bytes().subarray(from, to)) }]
          : [];
      });
    } catch (error) {
      if (/call stack|memory exhausted|stack depth|out of bounds/.test(messageOf(error))) exceedLimit("levels of nesting");
      if (!hasSqlDetails(error)) throw error;
      if (/^COPY .* FROM stdin;/im.test(this.text))
        unsupported("COPY, which pg_dump writes unless it has --schema-only or --inserts,");
      const prefix = [...this.text].slice(0, error.sqlDetails?.cursorPosition ?? 0).join("");
      const advice = this.text.includes("\u00a0") ? "; the text has no-break spaces, which SQL takes for letters" : "";
      return fail("syntaxError", error.message + advice, placeAfter(prefix));
    }
  }

  /** Those of all comments that start with a plus sign. */
  hints(): Hint[] {
    if (!this.text.includes("/*+")) return [];
    const comments = scanSync(this.text).tokens.filter(({ text }) => text.startsWith("/*+"));
    return comments.flatMap(({ text, start }) => this.at(start, () => parseHints(text.slice("/*+".length, -"*/".length))));
  }

  /** Runs an action, and gives any error without a place this one. The parser's locations count bytes. */
  at<T>(location: number | undefined, action: () => T): T {
    try {
      // The binder comes by here for each construct that it enters.
      checkLimit("levels of nesting", ++this.depth);
      return action();
    } catch (error) {
      if (location === undefined || location < 0 || !(error instanceof CascadesError) || error.line !== undefined) throw error;
      throw locate(error, placeAfter(new TextDecoder().decode(new TextEncoder().encode(this.text).subarray(0, location))));
    } finally {
      this.depth--;
    }
  }
}

/** A script's statements. Each text is padded to start where it does in the script, so that errors keep their places. */
export function splitScript(script: string): { readonly isQuery: boolean; readonly text: string }[] {
  let [lines, columns] = [0, 0];
  return new Source(script).parse().map(({ node, text: textOf }) => {
    const own = textOf();
    const text = "\n".repeat(lines) + " ".repeat(columns) + own;
    const { line = 1, column = 1 } = placeAfter(own);
    [lines, columns] = [lines + line - 1, (line > 1 ? 0 : columns) + column];
    return { isQuery: "SelectStmt" in node && !isMeaningless(node), text };
  });
}

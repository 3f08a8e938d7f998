// SQL text, parsed by PostgreSQL's own parser, and places in it.

import { hasSqlDetails, loadModule, type Node, parseSync, scanSync } from "libpg-query";
import { fail, type Hint, locate, type Place } from "../algebra/index.js";
import { parseHints } from "./hints.js";

/** Loads the parser. It must have finished before any SQL is read. */
export const loadParser: () => Promise<void> = loadModule;

function placeAfter(prefix: string): Place {
  const lines = prefix.split("\n");
  return { line: lines.length, column: [...lines[lines.length - 1]].length + 1 };
}

export interface ParsedStatement {
  readonly node: Node;
  readonly location: number;
}

export class Source {
  private readonly text: string;

  constructor(text: string) {
    this.text = text.replace(/^\uFEFF/, "");
  }

  parse(): ParsedStatement[] {
    const nul = this.text.indexOf("\0");
    if (nul >= 0) fail("syntaxError", "SQL text holds a NUL character; is it UTF-16?", placeAfter(this.text.slice(0, nul)));
    if (this.text.trim() === "") return [];
    try {
      const { stmts = [] } = parseSync(this.text);
      return stmts.flatMap(({ stmt, stmt_location = 0 }) => (stmt ? [{ node: stmt, location: stmt_location }] : []));
    } catch (error) {
      if (!hasSqlDetails(error)) throw error;
      const prefix = [...this.text].slice(0, error.sqlDetails?.cursorPosition ?? 0).join("");
      return fail("syntaxError", error.message, placeAfter(prefix));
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
      return action();
    } catch (error) {
      if (location === undefined || location < 0) throw error;
      throw locate(error, placeAfter(new TextDecoder().decode(new TextEncoder().encode(this.text).subarray(0, location))));
    }
  }
}

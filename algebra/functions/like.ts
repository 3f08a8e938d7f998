import { fail, getOrAdd } from "../../support/index.js";

const MAX_COMPILED = 1000;

/** Remembers the patterns that were used lately. */
export function compiledOnce<T>(compilePattern: (pattern: string) => T): (pattern: string) => T {
  const known = new Map<string, T>();
  return (pattern) => {
    if (known.size >= MAX_COMPILED) known.clear();
    return getOrAdd(known, pattern, compilePattern);
  };
}

/** The test of whether a text is LIKE a pattern. */
export const likeMatcher = compiledOnce(compile);

export function like(text: string, pattern: string): boolean {
  return likeMatcher(pattern)(text);
}

/** The pattern with a backslash as its escape character. */
export function withStandardEscape(pattern: string, mark: string): string {
  if ([...mark].length > 1) fail("invalidEscapeSequence", "the escape string must be empty or one character");
  let isEscaped = false;
  const restate = (character: string): string => {
    const restated = isEscaped ? character : character === mark ? "\\" : character === "\\" ? "\\\\" : character;
    isEscaped = !isEscaped && character === mark;
    return restated;
  };
  return [...pattern].map(restate).join("");
}

/** Where a piece of a pattern next ends in a text, or -1. */
type Search = (text: string, from: number) => number;

/** A token is a character that stands for itself, or undefined for `_`. */
function searchFor(tokens: readonly (string | undefined)[], atStart: boolean, atEnd: boolean): Search {
  if (!tokens.includes(undefined)) {
    const piece = tokens.join("");
    if (!atStart && !atEnd)
      return (text, from) => {
        const start = text.indexOf(piece, from);
        return start < 0 ? -1 : start + piece.length;
      };
    return (text, from) => {
      const start = atStart ? 0 : text.length - piece.length;
      const fits = start >= from && text.startsWith(piece, start) && (!atEnd || start + piece.length === text.length);
      return fits ? start + piece.length : -1;
    };
  }
  const source = tokens.map((token) => token?.replace(/[$()*+./?[\\\]^{|}]/, "\\$&") ?? ".").join("");
  const expression = new RegExp(`${atStart ? "^" : ""}${source}${atEnd ? "$" : ""}`, "gsu");
  return (text, from) => {
    expression.lastIndex = from;
    return expression.test(text) ? expression.lastIndex : -1;
  };
}

/** Finds the pieces between `%` signs one after another, each as early as possible, so it never backtracks. */
function compile(pattern: string): (text: string) => boolean {
  const pieces: (string | undefined)[][] = [[]];
  for (const [token] of pattern.matchAll(/\\?./gsu)) {
    if (token === "\\") fail("invalidEscapeSequence", "LIKE pattern must not end with escape character");
    if (token === "%") pieces.push([]);
    else pieces[pieces.length - 1].push(token === "_" ? undefined : token.replace(/^\\/, ""));
  }
  const searches = pieces.flatMap((piece, at) =>
    piece.length === 0 && pieces.length > 1 ? [] : [searchFor(piece, at === 0, at === pieces.length - 1)],
  );
  return (text) => {
    let position = 0;
    for (let at = 0; at < searches.length && position >= 0; at++) position = searches[at](text, position);
    return position >= 0;
  };
}

// PostgreSQL's regular expressions, on an engine that never backtracks.
import { RE2JS } from "re2js";
import { fail, messageOf, unsupported } from "../../support/index.js";
import { compiledOnce } from "./like.js";

const ESCAPES = new Map([
  ["\\y", "\\b"],
  ["\\Y", "\\B"],
  ["\\Z", "\\z"],
  ["\\b", "\\x08"],
  ["\\B", "\\\\"],
  ["\\s", "[[:space:]]"],
  ["\\S", "[^[:space:]]"],
]);
const TOKEN = /\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]])*\]|\(\?<?[=!]|./gsu;

function translate(token: string, ignoresCase: boolean): string {
  if (/^(\\[1-9mM]|\(\?<?[=!])$/.test(token)) unsupported(`${token} in a regular expression`);
  // Collation C knows the case of ASCII letters only.
  return ignoresCase && token > "\x7f" ? `(?-i:${token})` : (ESCAPES.get(token) ?? token);
}

/** The key is "i" or "c", for whether case is ignored, and then the pattern. */
const compile = compiledOnce((key): RE2JS => {
  const [ignoresCase, tokens] = [key.startsWith("i"), key.slice(1).match(TOKEN) ?? []];
  const source = tokens.map((token) => translate(token, ignoresCase)).join("");
  // The longest match wins, unless the first quantifier is a lazy one.
  const quantifier = tokens.findIndex((token, at) => "*+?}".includes(token) && tokens[at - 1] !== "(");
  const preference = quantifier >= 0 && tokens[quantifier + 1] === "?" ? 0 : RE2JS.LONGEST_MATCH;
  try {
    return RE2JS.compile(source, RE2JS.DOTALL | preference | (ignoresCase ? RE2JS.CASE_INSENSITIVE : 0));
  } catch (error) {
    return fail("invalidRegularExpression", `invalid regular expression: ${messageOf(error)}`);
  }
});

function matcherFor(text: string, pattern: string, flags: string): ReturnType<RE2JS["matcher"]> {
  if (/[^gic]/.test(flags)) unsupported(`the regular expression flag in "${flags}"`);
  return compile((flags.replaceAll("g", "").at(-1) ?? "c") + pattern).matcher(text);
}

/** Where lazy parts meet greedy ones, PostgreSQL and this engine agree on whether a text matches, but not on where. */
const mixesPreferences = compiledOnce((pattern): boolean => {
  const tokens = pattern.match(TOKEN) ?? [];
  const quantifiers =
    tokens
      .map((token) => (token.length === 1 ? token : "x"))
      .join("")
      .match(/(?<!\()(?:[*+?]|\{\d*,\d*\})\??|\|/g) ?? [];
  const isLazy = (quantifier: string): boolean => quantifier.length > 1 && quantifier.endsWith("?");
  return quantifiers.some(isLazy) && !quantifiers.every(isLazy);
});

function locatorFor(text: string, pattern: string, flags: string): ReturnType<RE2JS["matcher"]> {
  if (mixesPreferences(pattern)) unsupported("taking text from a regular expression with both lazy and greedy parts");
  return matcherFor(text, pattern, flags);
}

export function matches(text: string, pattern: string, flags = ""): boolean {
  return matcherFor(text, pattern, flags).find();
}

export function wholeMatch(text: string, pattern: string): string | null {
  const matcher = locatorFor(text, pattern, "");
  return matcher.find() ? matcher.group(0) : null;
}

export function countMatches(text: string, pattern: string): number {
  const matcher = locatorFor(text, pattern, "");
  let count = 0;
  while (matcher.find()) count++;
  return count;
}

/** What the first group matches, or with no group the whole pattern. */
export function firstMatch(text: string, pattern: string): string | null {
  const matcher = locatorFor(text, pattern, "");
  return matcher.find() ? matcher.group(Math.min(1, matcher.groupCount())) : null;
}

export function replaceMatches(text: string, pattern: string, replacement: string, flags = ""): string {
  const matcher = locatorFor(text, pattern, flags);
  const expand = (_: string, code: string): string =>
    code === "\\" ? code : ((Number(code) > matcher.groupCount() ? "" : matcher.group(Number(code) || 0)) ?? "");
  let [result, done] = ["", 0];
  while (matcher.find()) {
    result += text.slice(done, matcher.start()) + replacement.replace(/\\([1-9&\\])/g, expand);
    done = matcher.end();
    if (!flags.includes("g")) break;
  }
  return result + text.slice(done);
}

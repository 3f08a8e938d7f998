import { fail } from "../../support/index.js";
import { lengthOf, lower, sliceOf, upper } from "../values/characters.js";
import type { Datum } from "../values/datum.js";
import type { TypeName } from "../values/types.js";
import { type Definitions, define, REFUSES, type ScalarFunction, type Traits } from "./definition.js";
import { like, withStandardEscape } from "./like.js";
import { countMatches, firstMatch, matches, replaceMatches, wholeMatch } from "./regular-expressions.js";

const MAX_LENGTH = 2 ** 28;
const texts = (count: number): TypeName[] => Array(count).fill("text");

function checkLength(length: number): void {
  if (length > MAX_LENGTH) fail("programLimitExceeded", `a text of ${length} characters is too long`);
}

function substring(text: string, start: number, count = Infinity): string {
  if (count < 0) fail("substringError", "negative substring length not allowed");
  return sliceOf(text, Math.max(start - 1, 0), Math.max(start - 1 + count, 0));
}

function trimming(fromStart: boolean, fromEnd: boolean): ScalarFunction[] {
  const run = (text: string, unwanted = " "): string => {
    const characters = [...text];
    const first = characters.findIndex((character) => !unwanted.includes(character));
    const last = characters.findLastIndex((character) => !unwanted.includes(character));
    return first < 0 ? "" : characters.slice(fromStart ? first : 0, fromEnd ? last + 1 : undefined).join("");
  };
  return [define(["text"], "text", run), define(["text", "text"], "text", run)];
}

function padding(atStart: boolean): ScalarFunction[] {
  const run = (text: string, length: number, filler = " "): string => {
    checkLength(length);
    const missing = length - lengthOf(text);
    if (missing <= 0 || filler === "") return sliceOf(text, 0, Math.max(length, 0));
    const added = sliceOf(filler.repeat(Math.ceil(missing / lengthOf(filler))), 0, missing);
    return atStart ? added + text : text + added;
  };
  return [define(["text", "integer"], "text", run), define(["text", "integer", "text"], "text", run)];
}

function repeat(text: string, times: number): string {
  checkLength(text.length * times);
  return text.repeat(Math.max(0, times));
}

function splitPart(text: string, separator: string, position: number): string {
  if (position === 0) fail("invalidParameterValue", "field position must not be zero");
  return (separator ? text.split(separator) : [text]).at(position > 0 ? position - 1 : position) ?? "";
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  return [...text]
    .map((character) => (sources.includes(character) ? (targets[sources.indexOf(character)] ?? "") : character))
    .join("");
}

function overlay(text: string, inserted: string, start: number, count = lengthOf(inserted)): string {
  return substring(text, 1, start - 1) + inserted + substring(text, start + count);
}

function characterAt(code: number): string {
  const isValid = code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  return isValid ? String.fromCodePoint(code) : fail("invalidParameterValue", `there is no character ${code}`);
}

function matching(run: (text: string, pattern: string) => boolean, traits?: Traits): ScalarFunction[] {
  return [define(texts(2), "boolean", run, { seesPadding: true, ...traits })];
}

const JOINS: Traits = { variadic: true, acceptsNull: true, seesPadding: true };
const joined = (separator: Datum, ...parts: Datum[]): Datum =>
  separator === null ? null : parts.filter((part) => part !== null).join(separator as string);
const length = [define(["text"], "integer", lengthOf)];
const substrings = [
  define(["text", "integer"], "text", substring),
  define(["text", "integer", "integer"], "text", substring, { refuses: 2 }),
];
const position = [
  define(texts(2), "integer", (text: string, part: string) =>
    text.includes(part) ? lengthOf(text.slice(0, text.indexOf(part))) + 1 : 0,
  ),
];

export const STRING_FUNCTIONS: Definitions = {
  "||": [define(texts(2), "text", (a: string, b: string) => a + b)],
  concat: [define(["text"], "text", (...parts: Datum[]) => joined("", ...parts), JOINS)],
  concat_ws: [define(texts(2), "text", joined, JOINS)],
  like: matching(like),
  ilike: matching((text, pattern) => like(lower(text), lower(pattern))),
  like_escape: [define(texts(2), "text", withStandardEscape, REFUSES)],
  "~": matching(matches, REFUSES),
  "~*": matching((text, pattern) => matches(text, pattern, "i"), REFUSES),
  regexp_like: [2, 3].map((count) => define(texts(count), "boolean", matches, REFUSES)),
  regexp_count: [define(texts(2), "integer", countMatches, REFUSES)],
  regexp_substr: [define(texts(2), "text", wholeMatch, { refuses: true, yieldsNull: true })],
  regexp_replace: [3, 4].map((count) => define(texts(count), "text", replaceMatches, REFUSES)),
  starts_with: [define(texts(2), "boolean", (text: string, start: string) => text.startsWith(start))],
  upper: [define(["text"], "text", upper)],
  lower: [define(["text"], "text", lower)],
  initcap: [define(["text"], "text", (text: string) => lower(text).replace(/(?<![a-z0-9])[a-z]/g, upper))],
  length,
  char_length: length,
  character_length: length,
  octet_length: [define(["text"], "integer", (text: string) => new TextEncoder().encode(text).length, { seesPadding: true })],
  position,
  strpos: position,
  substring: [...substrings, define(texts(2), "text", firstMatch, { refuses: true, yieldsNull: true })],
  substr: substrings,
  left: [define(["text", "integer"], "text", (text: string, count: number) => sliceOf(text, 0, count))],
  right: [define(["text", "integer"], "text", (text: string, count: number) => (count === 0 ? "" : sliceOf(text, -count)))],
  overlay: [["integer"] as const, ["integer", "integer"] as const].map((numbers) =>
    define([...texts(2), ...numbers], "text", overlay, { refuses: 2 }),
  ),
  split_part: [define([...texts(2), "integer"], "text", splitPart, { refuses: 2 })],
  btrim: trimming(true, true),
  ltrim: trimming(true, false),
  rtrim: trimming(false, true),
  lpad: padding(true),
  rpad: padding(false),
  repeat: [define(["text", "integer"], "text", repeat)],
  reverse: [define(["text"], "text", (text: string) => [...text].reverse().join(""))],
  replace: [define(texts(3), "text", (text: string, from: string, to: string) => (from ? text.split(from).join(to) : text))],
  translate: [define(texts(3), "text", translate)],
  ascii: [define(["text"], "integer", (text: string) => text.codePointAt(0) ?? 0)],
  chr: [define(["integer"], "text", characterAt, REFUSES)],
};

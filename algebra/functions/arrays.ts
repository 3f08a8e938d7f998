// Functions on arrays. Most exist for each type of element.
import { fail } from "../../support/index.js";
import { arrayOf, concatenated, rowsOfArray, stacked } from "../values/arrays.js";
import { type ArrayDatum, compareInOrder, type Datum, equalData, notDistinctData } from "../values/datum.js";
import { formatDatum } from "../values/text-forms.js";
import { COMPARISONS, combineTruths } from "../values/truth.js";
import { arrayType, type TypeName } from "../values/types.js";
import { type Definitions, define, type GenericDefinitions, type ScalarFunction, type Traits } from "./definition.js";

const EMPTY = arrayOf([]);
const ANY_NULL: Traits = { acceptsNull: true, yieldsNull: true };
type Maybe = ArrayDatum | null;

function itemsInLine(array: Maybe): readonly Datum[] {
  if (array && array.shape.length > 1) fail("arraySubscriptError", "the array must have one dimension");
  return array?.items ?? [];
}

function elementAt({ items, shape }: ArrayDatum, ...subscripts: number[]): Datum {
  if (subscripts.length !== shape.length || subscripts.some((subscript, at) => subscript < 1 || subscript > shape[at]))
    return null;
  return items[subscripts.reduce((offset, subscript, at) => offset * shape[at] + subscript - 1, 0)];
}

/** Along the first dimension. */
function slice({ items, shape: [count = 0, ...inner] }: ArrayDatum, from: number, to: number): ArrayDatum {
  const [start, end, size] = [Math.max(from, 1) - 1, Math.min(to, count), items.length / count];
  return start < end ? arrayOf(items.slice(start * size, end * size), [end - start, ...inner]) : EMPTY;
}

function sorted(array: ArrayDatum, descending = false, nullsFirst = descending): ArrayDatum {
  const keyOf = (row: ArrayDatum): Datum => (array.shape.length > 1 ? row : row.items[0]);
  const rows = rowsOfArray(array).sort((a, b) => compareInOrder(keyOf(a), keyOf(b), { descending, nullsFirst }));
  return { ...array, items: rows.flatMap(({ items }) => items) };
}

const has = ({ items }: ArrayDatum, sought: Datum): boolean =>
  sought !== null && items.some((item) => item !== null && equalData(item, sought));
const contains = (array: ArrayDatum, { items }: ArrayDatum): boolean => items.every((item) => has(array, item));

function splitText(text: string | null, separator: string | null, nullText: string | null = null): Datum {
  if (text === null || text === "") return text === null ? null : EMPTY;
  const parts = separator === null ? [...text] : separator === "" ? [text] : text.split(separator);
  return arrayOf(parts.map((part) => (part === nullText ? null : part)));
}

function joinTexts(type: TypeName, array: Maybe, separator: string | null, nullText: string | null = null): Datum {
  if (array === null || separator === null) return null;
  const textOf = (item: Datum): string | null =>
    item === null ? nullText : type === "boolean" ? String(item)[0] : formatDatum(item, type);
  return array.items
    .map(textOf)
    .filter((text) => text !== null)
    .join(separator);
}

export const ARRAY_FUNCTIONS: Definitions = {
  string_to_array: [2, 3].map((count) => define(Array(count).fill("text"), "text[]", splitText, ANY_NULL)),
};

const joined = (a: Maybe, b: Maybe): Datum => (a === null || b === null ? (a ?? b) : concatenated([a, b]));
const appended = (array: Maybe, item: Datum): Datum => arrayOf([...itemsInLine(array), item]);
const prepended = (item: Datum, array: Maybe): Datum => arrayOf([item, ...itemsInLine(array)]);

// A mismatch of dimensions is not counted as a refusal, as overflow is not: nearly every array has just one.
const concatenation = (type: TypeName) => define([arrayType(type), arrayType(type)], arrayType(type), joined, ANY_NULL);
const appending = (type: TypeName) => define([arrayType(type), type], arrayType(type), appended, ANY_NULL);
const prepending = (type: TypeName) => define([type, arrayType(type)], arrayType(type), prepended, ANY_NULL);

const ofArray =
  (others: readonly TypeName[], result: TypeName, run: (...args: never[]) => Datum) =>
  (type: TypeName): ScalarFunction[] => [define([arrayType(type), ...others], result, run, { yieldsNull: true })];
const ofTwoArrays =
  (test: (a: ArrayDatum, b: ArrayDatum) => boolean) =>
  (type: TypeName): ScalarFunction[] => [define([arrayType(type), arrayType(type)], "boolean", test)];
const lengthOf = ({ shape }: ArrayDatum, dimension: number): Datum => shape[dimension - 1] ?? null;

/** `= any` and its kin: the three-valued OR of a comparison with each element. */
const QUANTIFIED = (["=", "<>", "<", "<=", ">", ">="] as const).map((operator) => {
  const compare = COMPARISONS[operator];
  const run = (value: Datum, array: Maybe): Datum => array && combineTruths(array.items, true, (item) => compare(value, item));
  return [`${operator} any`, (type: TypeName) => [define([type, arrayType(type)], "boolean", run, ANY_NULL)]];
});

export const GENERIC_ARRAY_FUNCTIONS: GenericDefinitions = {
  ...Object.fromEntries(QUANTIFIED),
  array: (type, count) => [
    define(Array(count).fill(type), arrayType(type), (...items: Datum[]) => arrayOf(items), { acceptsNull: true }),
    define(Array(count).fill(arrayType(type)), arrayType(type), (...rows: Maybe[]) => stacked(rows.map((row) => row ?? EMPTY)), {
      acceptsNull: true,
      refuses: true,
    }),
  ],
  array_element: (type, count) => ofArray(Array(Math.max(1, count - 1)).fill("integer"), type, elementAt)(type),
  array_slice: (type) => ofArray(["integer", "integer"], arrayType(type), slice)(type),
  "||": (type) => [concatenation(type), appending(type), prepending(type)],
  array_cat: (type) => [concatenation(type)],
  array_append: (type) => [appending(type)],
  array_prepend: (type) => [prepending(type)],
  "@>": ofTwoArrays(contains),
  "<@": ofTwoArrays((a, b) => contains(b, a)),
  "&&": ofTwoArrays((a, b) => a.items.some((item) => has(b, item))),
  cardinality: ofArray([], "integer", ({ items }: ArrayDatum) => items.length),
  array_ndims: ofArray([], "integer", ({ shape }: ArrayDatum) => shape.length || null),
  array_length: ofArray(["integer"], "integer", lengthOf),
  array_upper: ofArray(["integer"], "integer", lengthOf),
  array_lower: ofArray(["integer"], "integer", (array: ArrayDatum, dimension: number) => lengthOf(array, dimension) && 1),
  array_sort: (type, count) =>
    ofArray(Array(count === 1 ? 0 : count === 2 ? 1 : 2).fill("boolean"), arrayType(type), sorted)(type),
  array_position: (type) => [
    define(
      [arrayType(type), type],
      "integer",
      (array: Maybe, sought: Datum) => itemsInLine(array).findIndex((item) => notDistinctData(item, sought)) + 1 || null,
      ANY_NULL,
    ),
  ],
  array_remove: (type) => [
    define(
      [arrayType(type), type],
      arrayType(type),
      (array: Maybe, unwanted: Datum) => array && arrayOf(itemsInLine(array).filter((item) => !notDistinctData(item, unwanted))),
      ANY_NULL,
    ),
  ],
  array_to_string: (type) =>
    [1, 2].map((count) => define([arrayType(type), ...Array(count).fill("text")], "text", joinTexts.bind(null, type), ANY_NULL)),
};

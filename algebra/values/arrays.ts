// Making arrays, taking them apart, and their text form.
import { fail, flatMap, unsupported } from "../../support/index.js";
import type { ArrayDatum, Datum, PresentDatum } from "./datum.js";

/** As in PostgreSQL. */
const MAX_DIMENSIONS = 6;

export function arrayOf(items: readonly Datum[], shape: readonly number[] = [items.length]): ArrayDatum {
  return { units: items.length, scale: 0, items, shape: items.length === 0 ? [] : shape };
}

/** Changes each element that is not NULL. */
export function mapArray({ items, shape }: ArrayDatum, change: (item: PresentDatum) => Datum): ArrayDatum {
  return arrayOf(
    items.map((item) => (item === null ? null : change(item))),
    shape,
  );
}

const refuseShapes = (): never => fail("arraySubscriptError", "the arrays' dimensions do not match");

/** An array of one more dimension, which has these as its rows. */
export function stacked(rows: readonly ArrayDatum[]): ArrayDatum {
  const shape = rows[0]?.shape ?? [];
  if (rows.some((row) => `${row.shape}` !== `${shape}`)) refuseShapes();
  if (shape.length >= MAX_DIMENSIONS) fail("programLimitExceeded", `an array has at most ${MAX_DIMENSIONS} dimensions`);
  return arrayOf(
    flatMap(rows, (row) => row.items),
    [rows.length, ...shape],
  );
}

/** One after the other, along the first dimension. An array with one dimension fewer than the others is one more row. */
export function concatenated(arrays: readonly ArrayDatum[]): ArrayDatum {
  const filled = arrays.filter(({ items }) => items.length > 0);
  const dimensions = filled.reduce((most, { shape }) => Math.max(most, shape.length), 0);
  const shapes = filled.map(({ shape }) => (shape.length < dimensions ? [1, ...shape] : shape));
  if (shapes.length === 0) return arrayOf([]);
  const inner = shapes[0].slice(1);
  if (shapes.some((shape) => `${shape.slice(1)}` !== `${inner}`)) refuseShapes();
  const rows = shapes.reduce((count, shape) => count + shape[0], 0);
  return arrayOf(
    flatMap(filled, ({ items }) => items),
    [rows, ...inner],
  );
}

/** The parts along the first dimension. For one dimension, each holds one element and has no shape. */
export function rowsOfArray({ items, shape: [count = 0, ...shape] }: ArrayDatum): ArrayDatum[] {
  const size = items.length / count;
  return Array.from({ length: count }, (_, at) => arrayOf(items.slice(at * size, (at + 1) * size), shape));
}

export function formatArray(array: ArrayDatum, formatItem: (item: PresentDatum) => string): string {
  const quoted = (text: string): string =>
    /^(null)?$|[{}",\\ \t\n\r\v\f]/i.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
  const parts =
    array.shape.length > 1
      ? rowsOfArray(array).map((row) => formatArray(row, formatItem))
      : array.items.map((item) => (item === null ? "NULL" : quoted(formatItem(item))));
  return `{${parts.join()}}`;
}

/** A brace, a comma, a quoted element, or a bare one, which may have spaces inside. */
const TOKEN = /[ \t-\r]*([{},]|"(?:[^"\\]|\\.)*"|(?:[^{},"\\ \t-\r]|\\.|[ \t-\r]+(?=[^{}," \t-\r]))+)[ \t-\r]*/gsy;

export function parseArray(text: string, parseItem: (text: string) => PresentDatum): ArrayDatum {
  if (/^\s*\[/.test(text)) unsupported("an array with bounds of its own");
  const refuse = (): never => fail("invalidTextRepresentation", `malformed array literal: "${text}"`);
  const matches = [...text.matchAll(TOKEN)];
  if (matches.reduce((length, [whole]) => length + whole.length, 0) < text.length) refuse();
  let at = 0;
  const takes = (token: string): boolean => matches[at]?.[1] === token && ++at > 0;
  const readItem = (): Datum => {
    const token = matches[at++]?.[1] ?? refuse();
    if (/^[{},]$/.test(token)) refuse();
    return /^null$/i.test(token) ? null : parseItem(token.replace(/^"(.*)"$/s, "$1").replace(/\\(.)/gs, "$1"));
  };
  const readList = <T>(read: () => T): T[] => {
    const list = [read()];
    while (takes(",")) list.push(read());
    return takes("}") ? list : refuse();
  };
  const readArray = (depth: number): ArrayDatum => {
    if (depth > MAX_DIMENSIONS || !takes("{")) refuse();
    if (takes("}")) return arrayOf([]);
    return matches[at]?.[1] === "{" ? stacked(readList(() => readArray(depth + 1))) : arrayOf(readList(readItem));
  };
  const array = readArray(1);
  return at === matches.length ? array : refuse();
}

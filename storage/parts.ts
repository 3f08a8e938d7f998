// Makes one table of several files, whose columns may differ in order, in number and in type.
import {
  type ArrayDatum,
  arrayType,
  type ColumnSchema,
  commonType,
  type Datum,
  type DeclaredType,
  elementType,
  formatType,
  isFloat,
} from "../algebra/index.js";
import { fail, sum } from "../support/index.js";
import { conversionTo, convertVector } from "./conversion.js";
import { type ReadTable, tableOf, type Warn } from "./header.js";
import { claimHeap } from "./heap.js";
import { encode, type Vector } from "./vectors/index.js";
import { compacted, joined, valuesOf } from "./whole-vectors.js";

const MAX_DIGITS = 38;
const INTEGER_DIGITS: Partial<Record<string, number>> = { smallint: 5, integer: 10, bigint: 19 };

interface Named {
  readonly file?: string;
  readonly names: readonly string[];
  readonly length: number;
}

/** The columns of all the parts, in the order in which they first appear. */
export function namesOfParts(parts: readonly Named[], warn: Warn): string[] {
  const filled = parts.filter(({ length }) => length > 0);
  const stranger = filled.find(({ names }) => !names.some((name) => filled[0].names.includes(name)));
  if (stranger && stranger !== filled[0])
    fail("badFileFormat", `the parts of a table must share columns, but this one has none of ${filled[0].file}`, {
      file: stranger.file,
    });
  const all = [...new Set(parts.flatMap(({ names }) => names))];
  for (const name of all) {
    const lacking = filled.filter(({ names }) => !names.includes(name));
    if (lacking.length > 0)
      warn(
        `column "${name}" is missing from ${lacking.length} of ${parts.length} parts, such as ${lacking[0].file}, and is NULL there`,
      );
  }
  return all;
}

/** One column of all the parts. `valuesIn` is undefined for a part that lacks it. */
export function concatenate<P extends { readonly length: number }, T>(
  parts: readonly P[],
  valuesIn: (part: P) => readonly T[] | undefined,
): (T | null)[] {
  const all: (T | null)[] = [];
  claimHeap(24 * sum(parts.map(({ length }) => length)));
  for (const part of parts) {
    const values = valuesIn(part);
    for (let row = 0; row < part.length; row++) all.push(values ? values[row] : null);
  }
  return all;
}

/** A column in one part. */
interface Piece {
  readonly file: string;
  readonly column: ColumnSchema;
  readonly values: Vector;
}

function fitsWithoutLoss({ column, values }: Piece, type: DeclaredType): boolean {
  let fits = true;
  const convert = conversionTo(type, column.type, () => {
    fits = false;
  });
  for (const value of valuesOf(values)) if (value !== null && fits) convert?.(value);
  return fits;
}

function someValue(values: Vector, test: (value: Datum) => boolean): boolean {
  for (let row = 0; row < values.length; row++) if (test(values.at(row))) return true;
  return false;
}

/** Looks at the values, or at their elements if they are arrays. */
function someItem({ column, values }: Piece, test: (item: Datum) => boolean): boolean {
  return someValue(values, elementType(column.type) ? (value) => value !== null && (value as ArrayDatum).items.some(test) : test);
}

const isFilled = ({ values }: Piece): boolean => someValue(values, (value) => value !== null);

/** A writer has to guess the type of a column that is all NULL, and of arrays that hold nothing else. */
function tellingPieces(pieces: readonly Piece[]): Piece[] {
  const filled = pieces.filter(isFilled);
  if (!filled.every(({ column }) => elementType(column.type))) return filled;
  const telling = filled.filter((piece) => someItem(piece, (item) => item !== null));
  return telling.length > 0 ? telling : filled.slice(0, 1);
}

function widestType(pieces: readonly Piece[]): DeclaredType {
  const [first] = pieces;
  if (pieces.every(({ column }) => formatType(column) === formatType(first.column))) return first.column;
  const widest = pieces.reduce(
    (type, { file, column }) =>
      commonType(type, column.type) ??
      fail(
        "datatypeMismatch",
        `column "${column.name}" is ${formatType(column)} here, but ${formatType(first.column)} in ${first.file}; declare its type in schema.sql`,
        { file },
      ),
    first.column.type,
  );
  const element = elementType(widest) ?? widest;
  const like = (type: typeof element): DeclaredType => ({ type: element === widest ? type : arrayType(type) });
  if (isFloat(element)) {
    // A float has too few digits for a large integer or a long decimal, but only a float can be NaN or infinite.
    const needsFloat = pieces.some((piece) => someItem(piece, (item) => typeof item === "number" && !Number.isFinite(item)));
    const float = like("double precision");
    return needsFloat || pieces.every((piece) => fitsWithoutLoss(piece, float)) ? float : like("numeric");
  }
  if (element !== "numeric") return { type: widest };
  const most = (count: (column: ColumnSchema) => number): number =>
    pieces.reduce((max, { column }) => Math.max(max, count(column)), 0);
  const scale = most((column) => column.scale ?? 0);
  const precision =
    scale +
    most(
      (column) => (column.precision ?? INTEGER_DIGITS[elementType(column.type) ?? column.type] ?? Infinity) - (column.scale ?? 0),
    );
  return precision <= MAX_DIGITS ? { type: widest, precision, scale } : { type: widest };
}

/** Matches columns by name, and gives each the narrowest type that holds all its values. */
export function unionOfParts(tables: readonly (ReadTable & { readonly file: string })[], warn: Warn): ReadTable {
  if (tables.length === 1) return tables[0];
  const parts = tables.map((table) => ({ ...table, names: table.columns.map(({ name }) => name), length: table.data.length }));
  const columns = namesOfParts(parts, warn).map((name) => {
    const pieces = parts.flatMap(({ file, columns, data }): Piece[] =>
      columns.filter((column) => column.name === name).map((column) => ({ file, column, values: data.vector(name) })),
    );
    const telling = tellingPieces(pieces);
    const column = { ...widestType(telling.length > 0 ? telling : pieces.slice(0, 1)), name };
    // A piece of NULLs counts as missing, since it has the encoding of its own type.
    const pieceIn = new Map(pieces.filter(isFilled).map((piece) => [piece.file, piece]));
    const needsConversion = new Set(telling.filter((piece) => formatType(piece.column) !== formatType(column)));
    const vectors = parts.map(({ file, length }) => {
      const piece = pieceIn.get(file);
      if (!piece) return encode(Array(length).fill(null));
      if (!needsConversion.has(piece)) return piece.values;
      return convertVector(piece.values, piece.column.type, column, warn, {
        describe: (row) => `row ${row + 1} of ${file}`,
        refuse: ({ condition, reason }, row) => fail(condition, `${reason}, row ${row + 1}`, { file }),
      });
    });
    return { column, values: compacted(joined(vectors)) };
  });
  return tableOf(columns, sum(parts.map(({ length }) => length)));
}

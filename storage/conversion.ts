// Fits a file's values to a column, and notices when that changes one.
import {
  type ArrayDatum,
  type ColumnSchema,
  type Conversion,
  type Datum,
  type DeclaredType,
  elementType,
  equalData,
  findCast,
  fitColumn,
  formatDatum,
  formatType,
  isFloat,
  isInteger,
  isMoment,
  isNumber,
  isOpaque,
  mapArray,
  notDistinctData,
  type PresentDatum,
  parseDatum,
  type TypeName,
} from "../algebra/index.js";
import { CascadesError, fail, getOrAdd, unlessItFails } from "../support/index.js";
import { DeferredVector } from "./deferred-vector.js";
import type { Warn } from "./header.js";
import { claimHeap, VALUE_BYTES } from "./heap.js";
import { DecimalVector, DictionaryVector, encode, type Numbers, type Vector } from "./vectors/index.js";
import { numbersOf, rangeOf, valuesOf } from "./whole-vectors.js";

const MAX_SHARED = 2 ** 16;

/** Decimals are objects, so equal ones are shared. */
export function sharing<T>(make: (key: T) => PresentDatum): (key: T) => PresentDatum {
  const made = new Map<T, PresentDatum>();
  return (key) => (made.size < MAX_SHARED ? getOrAdd(made, key, make) : (made.get(key) ?? make(key)));
}

/** Like CAST, but a float keeps all its digits, and an opaque value is its text. */
function castFor(from: TypeName, to: TypeName): Conversion | undefined {
  if (isOpaque(to) || (isFloat(from) && to === "numeric")) return (datum) => parseDatum(formatDatum(datum, from), to);
  return findCast(isOpaque(from) && to === "text" ? to : from, { type: to });
}

/** Whether a cast has kept all of a value. */
function keepsAll(from: TypeName, to: TypeName): ((before: PresentDatum, after: PresentDatum) => boolean) | undefined {
  // Reading a text drops a time of day or a zone for which the type has no room.
  if (from === "text" && (to === "date" || to === "timestamp")) {
    const mayHaveMore = to === "date" ? /:/ : /:.*[a-z+-]/i;
    const widen = castFor(to, "timestamptz");
    return (text, after) =>
      !mayHaveMore.test(text as string) || unlessItFails(() => parseDatum(text as string, "timestamptz")) === widen?.(after);
  }
  const back = from !== to && (isNumber(from) || isMoment(from)) && to !== "text" && !isOpaque(to) && castFor(to, from);
  if (!back) return isMoment(from) && to === "time" ? () => false : undefined;
  // As a real, 0.1 is another number, but it is still 0.1.
  return (before, after) =>
    notDistinctData(unlessItFails(() => back(after)) ?? null, before) ||
    (isFloat(to) && formatDatum(after, to) === formatDatum(before, from));
}

/** Calls `onLoss` for each value that comes out as another. Undefined if the types do not go together. */
export function conversionTo(to: DeclaredType, from: TypeName, onLoss: () => void): Conversion | undefined {
  const [toElement, fromElement] = [elementType(to.type), elementType(from)];
  if (toElement && (fromElement || from === "text")) {
    const convert = conversionTo({ ...to, type: toElement }, fromElement ?? from, onLoss);
    return convert && ((datum) => mapArray((fromElement ? datum : parseDatum(datum as string, "text[]")) as ArrayDatum, convert));
  }
  const [cast, isKept] = [castFor(from, to.type), keepsAll(from, to.type)];
  if (!cast) return undefined;
  return (datum) => {
    const whole = cast(datum);
    const fitted = fitColumn(whole, to);
    const isRounded = fitted !== whole && to.precision !== undefined && !equalData(fitted, whole);
    if (isRounded || isKept?.(datum, whole) === false) onLoss();
    return fitted;
  };
}

/** How messages tell where a row is. */
export interface Places {
  describe(row: number): string;
  refuse(error: CascadesError, row: number): never;
}

export const ROW_NUMBERS: Places = {
  describe: (row) => `row ${row + 1}`,
  refuse: ({ condition, reason }, row) => fail(condition, `${reason}, row ${row + 1}`),
};

/** Converts the values in place. One warning tells of all that do not stay what they were. */
export function convertColumn(values: Datum[], from: TypeName, column: ColumnSchema, warn: Warn, places = ROW_NUMBERS): Datum[] {
  const { name, type, precision, length } = column;
  if (from === type && precision === undefined && length === undefined) return values;
  let [row, loss] = [0, ""];
  let isLost = false;
  const plain =
    conversionTo(column, from, () => {
      isLost = true;
    }) ??
    (() => fail("datatypeMismatch", `the file has ${formatType({ type: from })} values, but the table ${formatType(column)}`));
  const convert = type === "numeric" && from !== type ? sharing(plain) : plain;
  try {
    for (; row < values.length; row++) {
      const value = values[row];
      if (value === null) continue;
      const converted = convert(value);
      if (converted !== value) claimHeap(VALUE_BYTES + (typeof value === "string" ? value.length * 8 : 0));
      values[row] = converted;
      if (isLost && !loss)
        loss = `${formatDatum(value, from)} in column "${name}", ${places.describe(row)}, is read as ${formatDatum(converted, type)}`;
    }
  } catch (error) {
    if (!(error instanceof CascadesError)) throw error;
    places.refuse(new CascadesError(error.condition, `${error.reason} in column "${name}"`), row);
  }
  if (loss) warn(`${loss}, to fit the type ${formatType(column)}; later values may be changed too`);
  return values;
}

/** The least and the greatest value, or nothing if all are NULL. */
function extremesOf(vector: Vector, numbers: Numbers): Datum[] {
  const { least, greatest } = rangeOf(numbers);
  return least > greatest ? [] : [least, greatest].map((number) => vector.at(numbers.indexOf(number)));
}

/** Whether the values are in the column as they are, if that can be told without converting each. */
function fitsAsItIs(vector: Vector, from: TypeName, column: ColumnSchema): boolean {
  const { type, precision, length, padded } = column;
  if (from === type && precision === undefined && length === undefined) return true;
  if (from === "text" && type === "text" && length !== undefined && !padded) {
    if (vector instanceof DeferredVector) return vector.survey.longest <= length;
    const texts = vector instanceof DictionaryVector ? vector.dictionary : vector.toArray();
    return texts.every((text) => text === null || (text as string).length <= length);
  }
  // Here only the range can be at fault.
  const isSameScale = type === from && vector instanceof DecimalVector && vector.scale === (column.scale ?? 0);
  const numbers = isSameScale || (isInteger(from) && isInteger(type)) ? numbersOf(vector) : undefined;
  const convert = conversionTo(column, from, () => {});
  if (!numbers || !convert) return false;
  return extremesOf(vector, numbers).every((value) => value !== null && unlessItFails(() => convert(value)) !== undefined);
}

/** Like `convertColumn`, for a vector. */
export function convertVector(vector: Vector, from: TypeName, column: ColumnSchema, warn: Warn, places = ROW_NUMBERS): Vector {
  if (fitsAsItIs(vector, from, column)) return vector;
  claimHeap(8 * vector.length);
  return encode(convertColumn(valuesOf(vector).slice(), from, column, warn, places));
}

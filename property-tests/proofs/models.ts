// From the solver's model to the rows of a real database.
import {
  type ColumnSchema,
  compareData,
  type Datum,
  decimal,
  elementType,
  fitColumn,
  int,
  isFloat,
  isInteger,
  isMoment,
  type PresentDatum,
  parseDatum,
  rowKey,
  type TypeName,
} from "../../algebra/index.js";
import { uniqueBy, unlessItFails } from "../../support/index.js";
import { Dataset } from "../dataset.js";
import { type Cell, familyOf, isRanked, type Landmark } from "./cells.js";
import type { Model } from "./solver.js";
import type { SymbolicDatabase } from "./tables.js";
import type { Term } from "./terms.js";

const STEPS = Array.from({ length: 26 }, (_, step) => step);
const LETTERS = STEPS.map((step) => String.fromCharCode(97 + step));

const cellsOf = ({ rows }: SymbolicDatabase): Cell[] => rows.flat().flatMap((row) => row.cells);

/** The variables that `datasetOf` reads. */
export function variablesOf(database: SymbolicDatabase): Term[] {
  const ranks = [...database.encoding.cells.landmarks.values()].flat().map(({ rank }) => rank);
  const parts = cellsOf(database).flatMap(({ isNull, value, form }) => [isNull, value, form]);
  return [...database.rows.flat().map(({ present }) => present), ...parts, ...ranks].filter(({ head }) => head.startsWith("v"));
}

/** Small numbers with few digits. They read well, do not overflow, and can be written down exactly. */
export function isPlain(database: SymbolicDatabase, largest: number): Term {
  const { terms } = database.encoding;
  const conditions = cellsOf(database).flatMap(({ type, value, form }) => {
    if (!isInteger(type) && type !== "numeric") return [];
    const isSmall = terms.between(value, -largest, largest);
    if (isInteger(type) || form.integer !== undefined) return [isSmall];
    const hasScale = (scale: number): Term =>
      terms.and(
        terms.equal(form, terms.int(scale)),
        terms.equal(value, terms.times(terms.toReal(terms.variable("Int")), terms.real(1, scale))),
      );
    return [isSmall, terms.some([0, 1, 2].map(hasScale))];
  });
  return terms.all(conditions);
}

/** Values to put among the constants, the plainest first. */
function candidatesFor(type: TypeName, constants: readonly PresentDatum[]): PresentDatum[] {
  if (type === "text") {
    const extensions = ["", " ", "\u0001"].flatMap((gap) => constants.flatMap((text) => LETTERS.map((end) => text + gap + end)));
    return [...LETTERS, ...LETTERS.map((letter) => letter.toUpperCase()), ...STEPS.map(String), ...extensions];
  }
  if (isFloat(type) || isMoment(type) || type === "time") {
    const near = (unit: number): number[] =>
      [...constants, 0].flatMap((at) => STEPS.flatMap((step) => [Number(at) + step * unit, Number(at) - step * unit]));
    return [...near(1), ...(isFloat(type) ? near(1 / 1024) : [])].filter(
      (value) => Number.isFinite(value) && (type !== "time" || value >= 0),
    );
  }
  const spellings = (step: number): string[] =>
    elementType(type) ? ["{}", `{${step}}`] : [`${step} days`, `${-step} days`, String(step).padStart(32, "0")];
  return STEPS.flatMap(spellings).flatMap((text) => unlessItFails(() => parseDatum(text, type)) ?? []);
}

/** Values for the ranks, which are in the same order among themselves and with the constants, as far as there are such. */
function valuesOfRanks(
  family: TypeName,
  ranks: readonly bigint[],
  landmarks: readonly Landmark[],
  model: Model,
): Map<bigint, PresentDatum> {
  const marks = landmarks.map(({ datum, rank }) => ({ datum, rank: BigInt(model.get(rank) ?? 0) }));
  const values = new Map(marks.map(({ rank, datum }) => [rank, datum]));
  const candidates = uniqueBy(candidatesFor(family, [...values.values()]), (datum) => rowKey([datum]));
  const open = [...new Set(ranks)].filter((rank) => !values.has(rank)).sort((a, b) => Number(a - b));
  for (let gap = 0; gap <= marks.length; gap++) {
    const [low, high] = [marks[gap - 1], marks[gap]];
    const within = open.filter((rank) => (!low || rank > low.rank) && (!high || rank < high.rank));
    const fitting = candidates.filter(
      (datum) => (!low || compareData(datum, low.datum) > 0) && (!high || compareData(datum, high.datum) < 0),
    );
    for (const [at, datum] of fitting.slice(0, within.length).sort(compareData).entries()) values.set(within[at], datum);
  }
  return values;
}

/** Undefined if the model's rows break a constraint that the solver was not told of. */
export function datasetOf(database: SymbolicDatabase, model: Model): Dataset | undefined {
  const read = (term: Term): string => model.get(term) ?? term.head;
  const present = database.rows.map((rows) => rows.filter((row) => read(row.present) === "true"));
  const ranked = present
    .flat()
    .flatMap(({ cells }) => cells.filter(({ type, isNull }) => isRanked(type) && read(isNull) !== "true"));
  const { landmarks } = database.encoding.cells;
  const valuesByFamily = new Map(
    [...new Set(ranked.map(({ type }) => familyOf(type)))].map((family) => {
      const ranks = ranked.filter(({ type }) => familyOf(type) === family).map(({ value }) => BigInt(read(value)));
      return [family, valuesOfRanks(family, ranks, landmarks.get(family) ?? [], model)];
    }),
  );
  const datumOf = ({ type, value, form }: Cell): Datum => {
    if (type === "boolean") return read(value) === "true";
    if (isRanked(type)) return valuesByFamily.get(familyOf(type))?.get(BigInt(read(value))) ?? null;
    const [whole, divisor = 1] = read(value)
      .split("/")
      .map((digits) => int.toInt(BigInt(digits)));
    if (type !== "numeric") return whole;
    const exact = decimal.trim(decimal.divide(decimal.fromInt(whole), decimal.fromInt(divisor)));
    return decimal.round(exact, Math.max(exact.scale, Math.min(Number(read(form)), 20)));
  };
  const storedIn = (column: ColumnSchema, cell: Cell): Datum => {
    const datum = read(cell.isNull) === "true" ? null : datumOf(cell);
    return datum === null ? null : fitColumn(column.type === "real" ? Math.fround(Number(datum)) : datum, column);
  };
  const rows = unlessItFails(() =>
    database.tables.map(({ columns }, table) =>
      present[table].map(({ cells }) => cells.map((cell, at) => storedIn(columns[at], cell))),
    ),
  );
  const dataset = rows && new Dataset(database.tables, rows);
  return dataset?.meetsConstraints() ? dataset : undefined;
}

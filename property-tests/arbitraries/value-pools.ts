// The values worth putting in each column: those that the queries compare it with, their neighbours, and edge cases.
import {
  type Column,
  type ColumnSchema,
  type Datum,
  decimal,
  elementType,
  enumOf,
  findCast,
  fitColumn,
  formatDatum,
  type Int,
  int,
  isMoment,
  isNumber,
  type Literal,
  type Logical,
  literal,
  mergeClasses,
  nodesWithSubqueries,
  type PresentDatum,
  type Scalar,
  scalarsOf,
  subexpressionsOf,
  type TableSchema,
  type TypeName,
} from "../../algebra/index.js";
import { getOrAdd, uniqueBy, unlessItFails } from "../../support/index.js";

export interface ValuePool {
  /** Columns that are compared with each other have the same kin, and draw on lists that line up. */
  readonly kin: number;
  /** NULL where the column's type cannot hold one of its kin's values. */
  readonly likely: readonly Datum[];
  readonly rare: readonly Datum[];
}

const MAX_TEXT_LENGTH = 300;

const texts = (list: string): Literal[] => list.split(" ").map((text) => literal(text, "unknown"));
const NUMBERS = { likely: texts("1 2 0 3"), rare: texts("-1 -0 1.0 1.00 0.5 1.5 -2 10 9007199254740992 9007199254740993") };
const DATES = { likely: texts("2020-01-01 2020-01-02 2021-03-01"), rare: texts("2020-02-29 2020-01-01T12:00 1999-12-31") };
const OTHERS: Partial<Record<TypeName, typeof NUMBERS>> = {
  boolean: { likely: texts("true false"), rare: [] },
  date: DATES,
  timestamp: DATES,
  timestamptz: { likely: DATES.likely, rare: [...DATES.rare, ...texts("2020-01-01T01:00+01")] },
  time: { likely: texts("09:00 12:00 00:00"), rare: texts("24:00 23:59:59.999999") },
  uuid: { likely: texts(["1", "2", "a"].map((digit) => digit.repeat(32)).join(" ")), rare: texts("0".repeat(32)) },
  bytea: { likely: texts("a b ab"), rare: texts(" \\x00 \\xff") },
  interval: { likely: texts("1day 2days 0"), rare: texts("24hours 1mon 30days -1day") },
  text: { likely: texts("a b ab"), rare: texts(" A % 1 é") },
};

function samplesOf(type: TypeName): typeof NUMBERS {
  const [element, labels] = [elementType(type), enumOf(type)?.labels];
  if (labels) return { likely: labels.map((label) => literal(label, "unknown")), rare: [] };
  if (!element) return OTHERS[type] ?? NUMBERS;
  const [a, b = a] = samplesOf(element).likely.map(({ value }) => JSON.stringify(value));
  const arrays = (...lists: string[]): Literal[] => lists.map((list) => literal(`{${list}}`, "unknown"));
  return { likely: arrays(a, b, `${a},${b}`), rare: arrays("", "NULL", `${b},${a}`, `${a},${a}`, `${a},NULL`) };
}

function withNeighbours(constant: Literal): Literal[] {
  const { value, type } = constant;
  if (value === null || typeof value === "boolean") return [];
  if (!isNumber(type) && !isMoment(type) && type !== "text" && type !== "unknown") return [constant];
  if (typeof value === "string")
    return [value, value.replace(/%/g, "").replace(/_/g, "x"), value.replace(/[%_]/g, "x"), `${value}z`].map((text) =>
      literal(text, type),
    );
  const shifted = (step: number): PresentDatum =>
    typeof value === "object"
      ? decimal.add(value, { units: step, scale: value.scale })
      : Number.isInteger(value) || typeof value === "bigint"
        ? int.add(value as Int, step)
        : value + step;
  return [constant, literal(shifted(1), type), literal(shifted(-1), type)];
}

/** The constants of a comparison; and if there are two numbers, what would solve `x + a = b`, `x / a = b` and the like. */
function withSolutions(parts: readonly Scalar[]): Literal[] {
  const constants = parts.filter((part) => part.kind === "literal");
  const [a, b] = constants.map(({ value }) => value);
  if (constants.length !== 2 || typeof a !== "number" || typeof b !== "number" || !isNumber(constants[0].type)) return constants;
  return [
    ...constants,
    ...[a + b, b - a, a * b, b / a].filter(Number.isSafeInteger).map((value) => literal(value + 0, "bigint")),
  ];
}

/** Values that only just miss a constant: by the column's last digit, by case or spaces, or by length. */
function nearMisses(constant: Literal, column: ColumnSchema): Literal[] {
  const { value } = constant;
  if (column.type === "text") {
    const isLength = typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= MAX_TEXT_LENGTH;
    const variants =
      typeof value === "string"
        ? [value.toUpperCase(), value.toLowerCase(), `${value} `, ` ${value}`]
        : isLength
          ? ["x".repeat(value)]
          : [];
    return variants.map((text) => literal(text, "text"));
  }
  const exact = isNumber(column.type) ? convert(constant, { name: "", type: "numeric" }) : null;
  if (typeof exact !== "object" || exact === null) return [];
  return [1, -1].map((units) => literal(decimal.add(exact, { units, scale: column.scale ?? exact.scale + 2 }), "numeric"));
}

function convert({ value, type }: Literal, column: ColumnSchema): Datum {
  const cast = findCast(type, { type: column.type });
  if (value === null || !cast) return null;
  return unlessItFails(() => fitColumn(cast(value), column)) ?? null;
}

/** Lists of columns and constants that meet in one comparison, or that pass their values to each other. */
function meetingsIn(node: Logical): Scalar[][] {
  const leavesOf = (scalar: Scalar): Scalar[] => subexpressionsOf(scalar).filter((part) => part.args.length === 0);
  const isTest = (part: Scalar): boolean =>
    part.kind === "compare" || part.kind === "in" || (part.kind === "call" && part.type === "boolean");
  const tests = scalarsOf(node).flatMap(subexpressionsOf).filter(isTest).map(leavesOf);
  if (node.op === "project")
    return [
      ...tests,
      ...node.items.filter(({ value }) => value.type !== "boolean").map(({ column, value }) => [column, ...leavesOf(value)]),
    ];
  if (node.op === "aggregate")
    return [
      ...tests,
      ...node.aggregates.filter(({ name }) => name !== "count").map((call) => [call.column, ...leavesOf(call.argument)]),
    ];
  if (node.op === "set-operation")
    return node.columns.map((column, index) => [column, ...node.inputColumns.map((columns) => columns[index])]);
  return tests;
}

/** Returns the pool of each column of the tables. */
export function valuePools(tables: readonly TableSchema[], plans: readonly Logical[]): ValuePool[][] {
  // Plans number their columns independently, so each column is restated under an id that all plans share.
  const shared = new Map<string, Column>();
  const sharedColumn = (key: string): Column =>
    getOrAdd(shared, key, () => ({ kind: "column", type: "unknown", args: [], id: shared.size, name: key }));
  const stored = (table: string, column: string): Column => sharedColumn(JSON.stringify([table, column]));
  const meetings = plans.flatMap((plan, index) =>
    nodesWithSubqueries(plan).flatMap((node) => {
      const restate = (part: Scalar): Scalar => (part.kind === "column" ? sharedColumn(`${index}:${part.id}`) : part);
      if (node.op === "scan") return node.columns.map((column) => [restate(column), stored(node.table.name, column.name)]);
      return meetingsIn(node).map((parts) => parts.map(restate));
    }),
  );
  const references = tables.flatMap(({ name, foreignKeys = [] }) =>
    foreignKeys.flatMap((key) =>
      key.columns.map((column, index) => [stored(name, column), stored(key.table, key.referencedColumns[index])]),
    ),
  );
  const alone = tables.flatMap(({ name, columns }) => columns.map((column) => [stored(name, column.name)]));
  const kinships = mergeClasses([
    ...meetings.map((parts) => parts.filter((part) => part.kind === "column")),
    ...references,
    ...alone,
  ]);

  return tables.map((table) =>
    table.columns.map((column) => {
      const kin = kinships.findIndex((members) => members.includes(stored(table.name, column.name)));
      const ownMeetings = meetings.filter((parts) =>
        parts.some((part) => part.kind === "column" && kinships[kin].includes(part)),
      );
      const constants = ownMeetings.flatMap(withSolutions).flatMap(withNeighbours);
      const { likely, rare } = samplesOf(column.type);
      const distinct = uniqueBy([...likely, ...constants], ({ value, type }) => value !== null && formatDatum(value, type));
      return {
        kin,
        likely: distinct.map((value) => convert(value, column)),
        rare: [...rare, ...constants.flatMap((constant) => nearMisses(constant, column))].map((value) => convert(value, column)),
      };
    }),
  );
}

// The values worth putting in each column: those that the queries compare it with, their neighbours, and edge cases.
import {
  type Column,
  type ColumnSchema,
  commonType,
  type Datum,
  decimal,
  findCast,
  fitColumn,
  hashKey,
  type Int,
  int,
  isFloat,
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
import { getOrAdd, memoized, once, uniqueBy, unlessItFails } from "../../support/index.js";
import { samplesOf } from "./sample-values.js";

export interface ValuePool {
  /** Columns that are compared with each other have the same kin, and draw on lists that line up. */
  readonly kin: number;
  /** NULL where the column's type cannot hold one of its kin's values. */
  readonly likely: readonly Datum[];
  readonly rare: readonly Datum[];
  /** Values that only just miss a constant. */
  readonly near: readonly Datum[];
}

const MAX_TEXT_LENGTH = 300;
const HALF_A_DAY = 12 * 3.6e9;

function withNeighbours(constant: Literal): Literal[] {
  const { value, type } = constant;
  if (value === null || typeof value === "boolean") return [];
  if (typeof value === "number" && !Number.isFinite(value)) return [constant];
  if (!isNumber(type) && !isMoment(type) && type !== "text" && type !== "unknown") return [constant];
  if (typeof value === "string")
    return [value, value.replace(/%/g, "").replace(/_/g, "x"), value.replace(/[%_]/g, "x"), `${value}z`].map((text) =>
      literal(text, type),
    );
  const shifted = (step: number): PresentDatum =>
    typeof value === "object"
      ? decimal.add(value, { units: step, scale: value.scale })
      : !isFloat(type)
        ? int.add(value as Int, step)
        : type === "real"
          ? Math.fround(Number(value) + step)
          : Number(value) + step;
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

/** What adds up to a constant that a sum is compared with: its halves and thirds, and what the other constants lack of it. */
function summands(constants: readonly Literal[]): Literal[] {
  const numbers = constants.flatMap(({ value, type }) =>
    isNumber(type) && Number.isSafeInteger(value) ? [value as number] : [],
  );
  const totals = [...new Set(numbers)].slice(0, 6);
  return totals
    .flatMap((total) => [
      Math.floor(total / 2),
      Math.ceil(total / 2),
      Math.floor(total / 3),
      ...totals.map((part) => total - part),
    ])
    .filter((value) => value > 3)
    .map((value) => literal(value, "bigint"));
}

/** Values that only just miss a constant: by the column's last digit, by case or spaces, or by length. */
function nearMisses(constant: Literal, column: ColumnSchema): Literal[] {
  const { value } = constant;
  if (column.type === "text") {
    const isLength = typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= MAX_TEXT_LENGTH;
    const variants =
      typeof value === "string"
        ? [value.toUpperCase(), value.toLowerCase(), `${value} `, ` ${value}`, `${value}é`, value.slice(0, -1), value + value]
        : isLength
          ? ["x".repeat(value)]
          : [];
    return variants.map((text) => literal(text, "text"));
  }
  if (isMoment(column.type)) {
    const moment = isMoment(constant.type) ? convert(constant, { name: "", type: "timestamp" }) : null;
    if (moment === null || !Number.isFinite(Number(moment))) return [];
    return [1, -1, HALF_A_DAY, -HALF_A_DAY].map((micros) => literal(int.add(moment as Int, micros), "timestamp"));
  }
  const exact = isNumber(column.type) ? convert(constant, { name: "", type: "numeric" }) : null;
  if (typeof exact !== "object" || exact === null) return [];
  const steps = [1, -1].flatMap((sign) => [
    { units: sign, scale: column.scale ?? exact.scale + 2 },
    { units: 5 * sign, scale: exact.scale + 1 },
  ]);
  return [...steps.map((step) => decimal.add(exact, step)), decimal.negate(exact)].map((near) => literal(near, "numeric"));
}

function convert({ value, type }: Literal, column: ColumnSchema): Datum {
  const cast = findCast(type, { type: column.type });
  // Text with no digit is seldom a value of another type, and a cast that fails is slow.
  if (value === null || !cast || (type === "text" && column.type !== "text" && !/\d/.test(value as string))) return null;
  return unlessItFails(() => fitColumn(cast(value), column)) ?? null;
}

const samplesByType = memoized((_: ColumnSchema) => new Map<TypeName, Record<"likely" | "rare", Datum[]>>());

/** The samples of a type, as a column holds them. */
function samplesFor(column: ColumnSchema, type: TypeName): Record<"likely" | "rare", Datum[]> {
  return getOrAdd(samplesByType(column), type, () => {
    const { likely, rare } = samplesOf(type);
    return { likely: likely.map((value) => convert(value, column)), rare: rare.map((value) => convert(value, column)) };
  });
}

const isHuge = (value: Datum, { type }: ColumnSchema): boolean =>
  value !== null && (isNumber(type) ? !(Math.abs(Number(hashKey(value))) <= 100) : value === Infinity);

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
  if (node.op === "window") {
    const distances = [node.frame?.start, node.frame?.end].flatMap((bound) =>
      typeof bound === "object" ? [bound.distance] : [],
    );
    const passedOn = node.call.name === "count" ? [] : scalarsOf(node).slice(0, 1).flatMap(leavesOf);
    return [...tests, [node.call.column, ...passedOn], ...distances.map((distance) => [node.order[0].column, distance])];
  }
  if (node.op === "values")
    return node.columns.map((column, at) => [column, ...node.tuples.flatMap((tuple) => leavesOf(tuple[at]))]);
  if (node.op === "with-scan" || node.op === "domain") return node.columns.map((column, at) => [column, node.sources[at]]);
  if (node.op === "set-operation")
    return node.columns.map((column, index) => [column, ...node.inputColumns.map((columns) => columns[index])]);
  return tests;
}

/** Returns the pool of each column of the tables. */
export function valuePools(tables: readonly TableSchema[], plans: readonly Logical[]): ValuePool[][] {
  // Plans number their columns independently, so each column is restated under an id that all plans share.
  const shared = new Map<string, Column>();
  const sharedColumn = (key: string, type: TypeName = "unknown"): Column =>
    getOrAdd(shared, key, () => ({ kind: "column", type, args: [], id: shared.size, name: key }));
  const stored = (table: string, column: string): Column => sharedColumn(JSON.stringify([table, column]));
  for (const table of tables) for (const { name, type } of table.columns) sharedColumn(JSON.stringify([table.name, name]), type);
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

  // A series or a recursion may count up to a stored value.
  const mayCount = plans.flatMap(nodesWithSubqueries).some(({ op }) => op === "extension");
  const hasSums = plans
    .flatMap(nodesWithSubqueries)
    .flatMap((node): readonly { name: string }[] =>
      node.op === "aggregate" ? node.aggregates : node.op === "window" ? [node.call] : [],
    )
    .some(({ name }) => name === "sum");

  const constantsByKin = kinships.map((members) =>
    once(() => {
      const written = meetings
        .filter((parts) => parts.some((part) => part.kind === "column" && members.includes(part)))
        .flatMap(withSolutions);
      const constants = uniqueBy(written, ({ value, type }) => `${type} ${hashKey(value)}`);
      return [
        ...constants.flatMap((constant) => unlessItFails(() => withNeighbours(constant)) ?? []),
        ...(hasSums ? summands(constants) : []),
      ];
    }),
  );

  return tables.map((table) =>
    table.columns.map((column) => {
      const own = stored(table.name, column.name);
      const kin = kinships.findIndex((members) => members.includes(own));
      const [constants, { likely }] = [constantsByKin[kin](), samplesFor(column, column.type)];
      const types = new Set(
        kinships[kin].map(({ type }) => type).filter((type) => type !== "unknown" && commonType(type, column.type)),
      );
      const rare = [...types]
        .flatMap((type) => samplesFor(column, type).rare)
        .map((value) => (mayCount && isHuge(value, column) ? null : value));
      const distinct = uniqueBy(constants, ({ value }) => hashKey(value));
      const missing = distinct.flatMap((constant) => nearMisses(constant, column)).map((value) => convert(value, column));
      return {
        kin,
        likely: [...likely, ...distinct.map((value) => convert(value, column))],
        rare,
        near: missing.filter((value) => value !== null),
      };
    }),
  );
}

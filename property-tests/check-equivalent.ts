import * as z from "zod";
import { formatLogical, type Logical, nodesWithSubqueries, output, type TableSchema } from "../algebra/index.js";
import { emptyDatabase, type Query, warnOnConsole } from "../database/index.js";
import { createTableSql } from "../sql/index.js";
import { fail, locate, uniqueBy, validate } from "../support/index.js";
import { arbitraryData } from "./arbitraries/data.js";
import type { Dataset } from "./dataset.js";
import { findFailure } from "./find-failure.js";
import { type Difference, differenceOf, outcomeOf } from "./outcome.js";
import { type CheckResult, counterexampleOf, describeCounterexample, NOT_A_PROOF } from "./report.js";

/** The two queries that `checkEquivalent` compares, and how hard it tries. */
export interface EquivalenceCheck {
  /** CREATE statements. Plans know their own tables, and need it only for the tables that those reference. */
  readonly schema?: string;
  readonly left: Query;
  readonly right: Query;
  readonly seed?: number;
  /** How many databases to try; 3,000 by default. */
  readonly runs?: number;
}

const query = z.custom<Query>(
  (value) => typeof value === "string" || (typeof value === "object" && value !== null),
  "expected SQL text or a plan",
);
const format = z.strictObject({
  schema: z.string().optional(),
  left: query,
  right: query,
  seed: z.int().default(1),
  runs: z.int().min(1).default(3000),
});

/** The tables that the plans read, and those that they reference in turn. */
export function tablesNeeded(plans: readonly Logical[], known: readonly TableSchema[]): TableSchema[] {
  const scanned = plans.flatMap(nodesWithSubqueries).flatMap((node) => (node.op === "scan" ? [node.table] : []));
  const all = uniqueBy([...known, ...scanned], ({ name }) => name);
  const [entered, ordered] = [new Set<string>(), [] as TableSchema[]];
  const add = (name: string): void => {
    if (entered.has(name)) return;
    entered.add(name);
    const table =
      all.find((candidate) => candidate.name === name) ??
      fail("undefinedTable", `a foreign key references "${name}", so the check needs a schema`);
    for (const key of table.foreignKeys ?? []) add(key.table);
    ordered.push(table);
  };
  for (const { name } of scanned) add(name);
  return ordered;
}

function within<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw locate(error, { file });
  }
}

/** Looks for a small database on which two queries return different bags of rows. */
export function checkEquivalent(check: EquivalenceCheck): CheckResult {
  const { schema, seed, runs, ...queries } = validate(format, check, "equivalence check");
  const database = emptyDatabase();
  within("schema", () => database.exec(schema ?? "", { onSkip: warnOnConsole }));
  const bound = (["left", "right"] as const).map((side) => within(`${side} query`, () => database.bind(queries[side])));
  const [left, right] = alignColumns(bound[0], bound[1]);
  const tables = tablesNeeded(bound, database.tables);

  let [trials, withRows] = [0, 0];
  let oneSidedError: Dataset | undefined;
  const differenceOn = (dataset: Dataset): Difference | undefined =>
    differenceOf(outcomeOf(left, dataset), outcomeOf(right, dataset));
  const rowsDiffer = (dataset: Dataset): boolean => {
    const [first, second] = [outcomeOf(left, dataset), outcomeOf(right, dataset)];
    trials++;
    if (first.error === undefined && first.relation.rows.length > 0) withRows++;
    if (!differenceOf(first, second)) return false;
    if (first.error === undefined && second.error === undefined) return true;
    oneSidedError ??= dataset;
    return false;
  };

  // Different rows make the clearer counterexample, so an error on one side is shown only if there are none.
  const data = arbitraryData(tables, { plans: bound });
  const found =
    findFailure(data, rowsDiffer, { seed, runs })?.shrunk(rowsDiffer) ??
    oneSidedError?.shrunk((dataset) => !!differenceOn(dataset));
  const difference = found && differenceOn(found);
  if (!difference) {
    const caveat = withRows > 0 ? NOT_A_PROOF : "Without rows, that says next to nothing.";
    const report = `The queries agree on ${trials} random databases, on ${withRows} of which they return rows (seed ${seed}). ${caveat}`;
    return { passed: true, seed, trials, report };
  }
  const ddl = schema ?? tables.map(createTableSql).join("\n");
  const counterexample = counterexampleOf(ddl, found, [formatLogical(left), formatLogical(right)], difference);
  const report = describeCounterexample(`The queries differ (seed ${seed}).`, ["Left", "Right"], counterexample);
  return { passed: false, counterexample, seed, trials, report };
}

/** Two plans with the same columns are compared column by column, and any others by position. */
function alignColumns(left: Logical, right: Logical): [Logical, Logical] {
  const [first, second] = [left, right].map((plan) => (plan.op === "output" ? plan : output(plan)));
  if (first.columns.length !== second.columns.length) {
    fail("datatypeMismatch", `the left query has ${first.columns.length} columns, and the right one ${second.columns.length}`);
  }
  const hasSameColumns = right.op !== "output" && first.columns.every((column) => second.columns.includes(column));
  return [first, hasSameColumns ? output(right, first.columns) : second];
}

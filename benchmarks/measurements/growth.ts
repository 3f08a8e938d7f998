// How run time grows with the data.
import { type Datum, isInteger, type TableSchema } from "../../algebra/index.js";
import { type Database, databaseOf, type OptimizerOptions } from "../../database/index.js";
import { ColumnTable } from "../../storage/index.js";
import { sum } from "../../support/index.js";
import type { Progress, ResultTable } from "../result-table.js";
import { medianMilliseconds } from "../timing.js";
import type { Workload } from "../workload.js";

const COPIES = 10;

/** Copies of all tables, with integer keys shifted so that a row joins only with rows of its own copy. */
function replicated(database: Database): Database {
  const isKey = ({ primaryKey = [], foreignKeys = [] }: TableSchema, name: string): boolean =>
    primaryKey.includes(name) || foreignKeys.some(({ columns }) => columns.includes(name));
  const keysOf = (table: TableSchema): string[] =>
    table.columns.filter(({ name, type }) => isInteger(type) && isKey(table, name)).map(({ name }) => name);
  const allKeys = database.tables.flatMap((table) => keysOf(table).map((name) => database.data(table.name).column(name)));
  const span = 1 + allKeys.reduce((most, values) => values.reduce<number>((a, b) => Math.max(a, Number(b)), most), 0);
  return databaseOf(database.tables, (table) => {
    const data = database.data(table.name);
    const names = table.columns.map(({ name }) => name);
    const copied = (name: string): Datum[] => {
      const [values, shift] = [data.column(name), keysOf(table).includes(name) ? span : 0];
      const copy = (index: number): readonly Datum[] =>
        shift ? values.map((value) => (value === null ? null : Number(value) + index * shift)) : values;
      return ([] as Datum[]).concat(...Array.from({ length: COPIES }, (_, index) => copy(index)));
    };
    return ColumnTable.of(names, names.map(copied), data.length * COPIES);
  });
}

export async function measureGrowth(
  { name, database, queries }: Workload,
  options: OptimizerOptions,
  progress: Progress,
): Promise<ResultTable> {
  progress(`copying the data ${COPIES} times`);
  const databases = [database, replicated(database)];
  const times: [string, number, number][] = [];
  for (const query of queries) {
    progress(`timing ${query.name}`);
    // The first run collects statistics and builds indexes.
    for (const each of databases) each.query(query.sql, options);
    const time = (each: Database): Promise<number> => medianMilliseconds(() => each.query(query.sql, options));
    times.push([query.name, await time(databases[0]), await time(databases[1])]);
  }
  times.push(["total", sum(times.map(([, small]) => small)), sum(times.map(([, , large]) => large))]);
  return {
    title: `Running ${name} on ${COPIES} times the data`,
    header: ["query", "ms", `${COPIES} times: ms`, "growth"],
    rows: times.map(([query, small, large]) => [query, small, large, large / small]),
  };
}

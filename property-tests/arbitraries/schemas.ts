import type fc from "fast-check";
import type { TableSchema } from "../../algebra/index.js";
import { emptyDatabase, warnOnConsole } from "../../database/index.js";
import { fromChoices } from "./choices.js";

export function tablesOf(schema: string): TableSchema[] {
  const database = emptyDatabase();
  database.exec(schema, { onSkip: warnOnConsole });
  return database.tables;
}

/** Has one of each thing that a rule's condition is likely to depend on. */
export const SAMPLE_SCHEMA = `CREATE TABLE r (a integer, b integer);
CREATE TABLE s (c integer NOT NULL, d integer UNIQUE, n numeric);
CREATE TABLE parent (id integer PRIMARY KEY, v integer, name text);
CREATE TABLE child (parent_id integer REFERENCES parent (id), w integer NOT NULL);
CREATE INDEX ON child (parent_id, w);`;

/** Tables t0, t1 and so on, with integer columns a, b and c under assorted constraints. */
export function arbitrarySchema(tableCount = 3): fc.Arbitrary<TableSchema[]> {
  return fromChoices((choices) => {
    const tables: TableSchema[] = [];
    while (tables.length < tableCount) {
      const parents = tables.filter(({ primaryKey }) => primaryKey?.length === 1);
      const parent = parents.length > 0 && choices.oneIn(2) ? choices.pick(parents) : undefined;
      tables.push({
        name: `t${tables.length}`,
        columns: ["a", "b", "c"].map((name) => ({ name, type: "integer", notNull: choices.oneIn(4) })),
        primaryKey: choices.pick([undefined, undefined, ["a"], ["a"], ["a", "b"]]),
        uniqueKeys: choices.oneIn(4) ? [["c"]] : [],
        indexes: choices.oneIn(3) ? [{ name: `t${tables.length}_b_c`, columns: ["b", "c"], unique: false }] : [],
        foreignKeys: parent ? [{ columns: ["b"], table: parent.name, referencedColumns: ["a"] }] : [],
      });
    }
    return tables;
  }, 9 * tableCount);
}

import { PGlite } from "@electric-sql/pglite";
import { afterAll, expect } from "vitest";
import { databaseFrom } from "../property-tests/sample-databases.js";

const asText = (value: unknown): unknown =>
  typeof value === "boolean" ? String(value)[0] : value === null ? null : String(value);
/** For every type, so that PGlite hands out the server's own text. */
const asSent = Object.fromEntries(Array.from({ length: 5000 }, (_, type) => [type, (text: string) => text]));
/** The two types of floats are numbers in our results, so they are spelled as JavaScript does. */
const parsers = { ...asSent, 700: (text: string) => String(Number(text)), 701: (text: string) => String(Number(text)) };

/** The same tables here and on PostgreSQL, and a test that a query has the same outcome on both, however it is run here. */
export async function besidePostgres(setup: string) {
  const [db, postgres] = [databaseFrom(setup), new PGlite()];
  await postgres.exec(`SET timezone = 'UTC'; ${setup}`);
  afterAll(() => postgres.close());
  async function agrees(sql: string, parameters?: string[]): Promise<void> {
    const inOrder = (rows: unknown[][]) => (/ORDER BY [^)]*$/.test(sql) ? rows : rows.toSorted());
    const expected = await postgres.query<unknown[]>(sql, parameters, { rowMode: "array", parsers }).then(
      ({ fields, rows }) => ({ names: fields.map(({ name }) => name), rows: inOrder(rows) }),
      ({ code }) => ({ code }),
    );
    const runs = [{}, { workers: 3 }, { randomPlan: 1 }].map((options) => () => db.query(sql, { ...options, parameters }));
    for (const run of [() => db.interpret(sql, { parameters }), ...runs]) {
      if ("code" in expected) expect(run).toThrow(expect.objectContaining(expected));
      else {
        const { columns, rows } = run();
        expect({ names: columns.map(({ name }) => name), rows: inOrder(rows.map((row) => row.map(asText))) }).toEqual(expected);
      }
    }
  }
  return { db, agrees };
}

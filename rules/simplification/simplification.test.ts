import fc from "fast-check";
import { expect, test } from "vitest";
import { arbitraryData } from "../../property-tests/arbitraries/data.js";
import { bagOf, databaseFrom, effort } from "../../property-tests/sample-databases.js";
import { nodesOf } from "../../support/index.js";
import { fires, testFiring } from "../firing.fixture.js";
import { rowList, SCHEMA, SIMPLIFICATION_CASES } from "./cases.fixture.js";
import { queriesFrom, TEMPLATES } from "./templates.fixture.js";

const db = databaseFrom(`${SCHEMA}
  INSERT INTO r VALUES (1, 1), (1, 2), (1, 2), (1, 0), (NULL, 3), (NULL, NULL), (2, NULL);
  INSERT INTO s VALUES (1, 1, 1.0), (1, NULL, 1.00), (1, NULL, NULL), (2, 2, 2);
  INSERT INTO parent VALUES (1, 5, '2020-01-02'), (2, NULL, '2020-01-03'), (3, 1, NULL), (0, 2, '2020-01-01');
  INSERT INTO child VALUES (1, 1, 9007199254740993), (1, 2, 1), (NULL, 3, NULL);
  INSERT INTO pair VALUES (1, 1, 1), (1, 2, 1), (2, 1, NULL), (2, 2, 7);`);

testFiring(db, SIMPLIFICATION_CASES);

const operatorsOf = (sql) => nodesOf(db.optimize(sql).plan).map(({ op }) => op);

test.each([
  "d IS NULL AND a IS NULL OR d = a",
  "a = n OR a IS NULL AND n IS NULL",
  "coalesce(a = d, a IS NULL AND d IS NULL)",
  "a = d OR coalesce(a, d) IS NULL",
  "CASE WHEN a IS NULL THEN d IS NULL ELSE a = d END",
  "CASE WHEN a = d THEN 1 WHEN a IS NULL AND d IS NULL THEN 1 ELSE 0 END = 1",
  "NOT (a <> d OR a IS NULL OR d IS NULL) OR a IS NULL AND d IS NULL",
])("%s is IS NOT DISTINCT FROM", (on) => {
  expect(fires(db, "RecognizeNullSafeEquality", `SELECT * FROM r LEFT JOIN s ON ${on}`)).toBe(true);
});

test.each([
  "SELECT * FROM parent p JOIN parent q USING (id) JOIN parent o USING (id)",
  "SELECT * FROM parent p LEFT JOIN parent q ON p.id = q.id AND q.v > 1",
  "SELECT * FROM s p JOIN s q USING (d)",
  "SELECT * FROM pair p JOIN pair q USING (x) WHERE p.y = 1 AND q.y = 1",
  "SELECT * FROM parent WHERE id IN (SELECT id FROM parent WHERE v > 1)",
  "SELECT * FROM parent WHERE id NOT IN (SELECT id FROM parent WHERE v > 1)",
  "SELECT * FROM parent WHERE id IN (SELECT id FROM parent WHERE v > 1) OR v IS NULL",
  "SELECT (SELECT v FROM parent WHERE id = p.id) FROM parent p",
  "SELECT * FROM (SELECT id AS k, v + 1 AS u FROM parent) p JOIN parent q ON k = id",
  "SELECT * FROM (SELECT a, sum(b) FROM r GROUP BY a) p JOIN (SELECT a, max(b) FROM r GROUP BY a) q USING (a)",
  "WITH w AS (SELECT a, sum(b) FROM r GROUP BY a) SELECT * FROM w p JOIN w q USING (a)",
  "WITH w AS MATERIALIZED (SELECT a, sum(b) FROM r GROUP BY a) SELECT * FROM w p JOIN w q USING (a)",
])("no join is left in %s", (sql) => {
  expect(fires(db, "RemoveSelfJoin", sql)).toBe(true);
  expect(operatorsOf(sql).filter((op) => op.endsWith("join"))).toEqual([]);
});

test("the joins around a self-join are still reordered as one graph", () => {
  const sql = "SELECT * FROM parent p JOIN r ON a = p.id JOIN parent q ON q.id = a JOIN s ON c = q.v";
  expect(fires(db, "RemoveSelfJoin", sql)).toBe(true);
  const joins = nodesOf(db.optimize(sql).plan).filter(({ op }) => op.endsWith("join"));
  expect(joins.flatMap(({ inputs }) => inputs).map(({ op }) => op)).not.toContain("project");
});

test("a list of thousands of rows is a join", () => {
  for (const how of ["IN", "NOT IN"])
    expect(operatorsOf(`SELECT * FROM r WHERE (a, b) ${how} (${rowList(3000)})`)).toContain("values");
});

const { seed } = effort(1);
const samples = fc.sample(arbitraryData(db.tables), { seed, numRuns: 3 });
const databases = [db, ...samples.map(({ inserts }) => databaseFrom(SCHEMA + inserts))];

function rowsOrError(run) {
  try {
    return bagOf(run());
  } catch {
    return undefined;
  }
}

test.each(Object.entries(TEMPLATES))("with all the rules, queries for %s get the interpreter's rows", (_, template) => {
  for (const sql of fc.sample(queriesFrom(template), effort(60))) {
    for (const database of databases) {
      const expected = rowsOrError(() => database.interpret(sql));
      if (expected) expect(bagOf(database.query(sql)), sql).toEqual(expected);
    }
  }
});

import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { build, ColumnFactory } from "../../algebra/index.js";
import { emptyDatabase } from "../../database/index.js";
import { defineRule, match } from "../../memo/index.js";
import { defaultRules } from "../../rules/index.js";
import { proveEquivalent, proveRule } from "../index.js";
import { decide } from "./claim.js";
import { equivalenceClaim } from "./prove-equivalent.js";
import { proveInstances } from "./prove-rule.js";

const schema = `CREATE TABLE p (id integer PRIMARY KEY, u integer UNIQUE, s text, n numeric, f float8, d date);
CREATE TABLE c (p integer NOT NULL REFERENCES p (id), v integer CHECK (v > 0));`;
/** The solver alone, without the random tests that would refute most of these first. */
const decided = (left, right) => decide(equivalenceClaim({ schema, left, right }, 3), { millisecondsLeft: 60_000 });
const ruleNamed = (name) => defaultRules.find((rule) => rule.name === name);

describe("the solver", () => {
  test.each([
    ["SELECT DISTINCT id FROM p", "SELECT id FROM p"],
    ["SELECT v FROM c JOIN p ON p = id", "SELECT v FROM c"],
    ["SELECT v FROM c WHERE v >= 1", "SELECT v FROM c WHERE v IS NOT NULL"],
    ["SELECT upper(s) FROM p WHERE s = 'a'", "SELECT upper('a') FROM p WHERE s >= 'a' AND s <= 'a'"],
    ["SELECT (SELECT count(*) FROM c WHERE p = id) FROM p", "SELECT count(p) FROM p LEFT JOIN c ON p = id GROUP BY id"],
    ["(SELECT id FROM p ORDER BY id LIMIT 1)", "SELECT min(id) FROM p HAVING count(*) > 0"],
  ])("proves %s = %s", async (left, right) => expect(await decided(left, right)).toMatchObject({ verdict: "proved" }));

  test.each([
    ["SELECT DISTINCT u FROM p", "SELECT u FROM p"],
    ["SELECT id FROM p WHERE id NOT IN (SELECT v FROM c)", "SELECT id FROM p WHERE NOT EXISTS (SELECT FROM c WHERE v = id)"],
    ["SELECT id FROM p WHERE u * 7 = 8638", "SELECT id FROM p WHERE false"],
    ["SELECT id FROM p WHERE s > 'ab'", "SELECT id FROM p WHERE s >= 'ac'"],
    ["SELECT id FROM p WHERE n > 1", "SELECT id FROM p WHERE n >= 2"],
    ["SELECT id FROM p WHERE d > '2020-01-01'", "SELECT id FROM p WHERE d > '2020-01-02'"],
    ["SELECT 0 * (1 / id) FROM p", "SELECT 0 FROM p"],
    ["SELECT (SELECT v FROM c)", "SELECT max(v) FROM c"],
    ["SELECT count(*) < 3 FROM c", "SELECT true"],
  ])("refutes %s = %s", async (left, right) => expect(await decided(left, right)).toMatchObject({ verdict: "refuted" }));

  test.each([
    ["SELECT count(*) FROM p GROUP BY n", "SELECT count(*) FROM p GROUP BY n::text"],
    ["SELECT a.f::text FROM p a JOIN p b ON a.f = b.f", "SELECT b.f::text FROM p a JOIN p b ON a.f = b.f WHERE a.id <> 0"],
    ["SELECT a.n::text FROM p a, p b WHERE a.n = b.n AND a.u = 1", "SELECT b.n::text FROM p a, p b WHERE a.n = b.n AND a.u = 1"],
    ["SELECT f + 1 - 1 FROM p", "SELECT f FROM p"],
    ["SELECT n / 3 * 3 FROM p", "SELECT n FROM p"],
    ["SELECT id FROM p ORDER BY id LIMIT 1", "SELECT id FROM p LIMIT 1"],
  ])("does not prove %s = %s", async (left, right) => expect((await decided(left, right)).verdict).not.toBe("proved"));

  test.each([
    ["SELECT sum(f) FROM p", /sum of double precision cannot be encoded/],
    ["SELECT random() < 2", /volatile function random/],
    ["SELECT generate_series(1, 2)", /operator "ProjectSet"/],
  ])("does not guess at %s", async (sql, reason) => expect((await decided(sql, sql)).reason).toMatch(reason));
});

describe("proveEquivalent", () => {
  const prove = (left, right, options) => proveEquivalent({ schema, left, right, runs: 1, ...options });

  test("says what it assumed, and no more", async () => {
    const proofs = await Promise.all(
      ["SELECT id FROM p", "SELECT id + u FROM p", "SELECT s FROM p LIMIT 1"].map((sql) => prove(sql, sql)),
    );
    expect(proofs[0].report).toBe("Proved: the queries are equal on all databases of up to 3 rows a table.");
    expect(proofs.map(({ assumptions }) => assumptions)).toEqual([
      [],
      [expect.stringMatching(/overflow/)],
      [expect.stringMatching(/tied rows/)],
    ]);
  });

  test("looks beyond the bound where a query counts rows", async () => {
    const having = (count) => `SELECT p FROM c GROUP BY p HAVING ${count} >= 5`;
    const { verdict, counterexample } = await prove(having("count(*)"), having("count(v)"));
    expect([verdict, counterexample.rowCount]).toEqual(["refuted", 6]);
  });

  test("gives up in time", async () => {
    const cubes =
      "SELECT 1 FROM p a, p b, p c WHERE a.u::bigint * a.u * a.u + b.u::bigint * b.u * b.u + c.u::bigint * c.u * c.u = 33";
    const { verdict, reason } = await prove(cubes, "SELECT 1 WHERE false", { timeoutMs: 200 });
    expect([verdict, reason]).toEqual(["inconclusive", expect.stringMatching(/time limit|gave up/)]);
  });

  test("refuses bad options", async () => {
    await expect(prove("SELECT 1", "SELECT 1", { rowsPerTable: 0 })).rejects.toThrow(/rowsPerTable/);
    await expect(prove("SELECT 1", "SELECT 1, 2")).rejects.toThrow(/columns/);
  });
});

describe("proveRule", () => {
  const only = (sql) => {
    const database = emptyDatabase();
    database.exec(schema);
    return { schema, plans: fc.constant(database.bind(sql)) };
  };

  test("proves for any predicates where it can", async () => {
    const { verdict, instances, report } = await proveRule(ruleNamed("MergeFilters"), {
      runs: 30,
      instances: 10,
      rowsPerTable: 2,
    });
    expect([verdict, instances.length], report).toEqual(["proved", 10]);
    expect(instances.map(({ predicates }) => predicates)).toContain("any");
  });

  test("says when a proof needs a predicate to reject NULLs", async () => {
    const columns = new ColumnFactory();
    const [r, s] = ["r", "s"].map((name) => build.scan({ name, columns: [{ name: "x", type: "integer" }] }, columns));
    const plans = fc.constant(build.filter(build.join("left", r, s, []), [build.equals(r.columns[0], s.columns[0])]));
    const { instances } = await proveInstances(ruleNamed("SimplifyOuterJoinUnderFilter"), { plans });
    expect(instances).toMatchObject([{ predicates: "same nulls" }]);
  });

  test("refutes new arithmetic that can overflow", async () => {
    const rewrite = ({ inputs, predicates: [{ operator, args }] }) =>
      build.filter(inputs[0], [build.compare(build.call("-", args), operator, build.literal(0))]);
    const rule = defineRule({ name: "Subtract", pattern: match.filter(), rewrite });
    const { report } = await proveInstances(rule, only("SELECT id FROM p WHERE id < u"));
    expect(report).toMatch(/Subtract is wrong.*out of range/s);
  });

  test("does not prove a rule that loses the order, or an implementation", async () => {
    const rule = defineRule({ name: "Unsort", pattern: match.output(), rewrite: (node) => ({ ...node, order: [] }) });
    expect((await proveInstances(rule, only("SELECT id FROM p ORDER BY id"))).verdict).toBe("inconclusive");
    const implementation = defaultRules.find(({ phase }) => phase === "implement");
    expect((await proveInstances(implementation, {})).reason).toMatch(/physical/);
  });
});

test("cascades check --prove ends by itself, with 0 only for a proof", () => {
  const check = (sql) =>
    spawnSync(
      process.execPath,
      ["dist/cli/main.js", "check", "--prove", "--rows", "2", "--runs", "1", "--schema", schema, sql, sql],
      {
        encoding: "utf8",
        timeout: 60_000,
      },
    );
  expect(check("SELECT id + 1 FROM p LIMIT 1")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("up to 2 rows a table"),
  });
  expect(check("SELECT sum(f) FROM p")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("Neither proved nor refuted"),
  });
});

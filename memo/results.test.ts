import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { build, derive } from "../algebra/index.js";
import { demoWorkload } from "../benchmarks/index.js";
import { cOut } from "../cost/index.js";
import { arbitraryQuery } from "../property-tests/index.js";
import { arbitrarySetup, bagOf, databaseFrom, effort } from "../property-tests/sample-databases.js";
import { defaultRules, withoutRules } from "../rules/index.js";
import { nodesOf } from "../support/index.js";
import { defineRule, match } from "./index.js";

const { database: library } = demoWorkload();
const withRule = (rule) => ({ rules: [...defaultRules, defineRule({ name: "Mine", ...rule })] });
const costOf = (sql, options) => library.optimize(sql, options).plan.cost;

describe("an OR that is expanded into UNION ALL", () => {
  function rewrite(node, { columns }) {
    const disjunction = node.on.find(({ kind }) => kind === "or");
    if (!disjunction) return undefined;
    const [first, ...rest] = disjunction.args;
    const others = node.on.filter((predicate) => predicate !== disjunction);
    const branches = [[first], [build.or(rest), build.isNot(first, true)]].map((own) =>
      build.copy(build.join("inner", ...node.inputs, [...others, ...own]), columns),
    );
    const result = derive.columnList(node);
    const inputColumns = branches.map(({ translate }) => result.map(translate));
    return build.setOperation(
      "union",
      branches.map(({ plan }) => plan),
      inputColumns,
      result,
    );
  }
  const sql = `SELECT count(*) FROM loan JOIN book ON book.id = book_id JOIN author ON author.id = author_id
    JOIN reader ON (reader.id = reader_id AND age = 30) OR (reader.id = book.id AND born = 1950) WHERE loan.id < 500`;
  const [before, inMemo] = ["normalize", "explore"].map((phase) => withRule({ phase, pattern: match.join("inner"), rewrite }));

  test("is as cheap in the memo as before the search", () => {
    const byNestedLoops = costOf(sql, { rules: withoutRules(defaultRules, "ImplementDisjunctiveHashJoin", "indexes") });
    expect(costOf(sql, before)).toBeLessThan(byNestedLoops / 10);
    expect(costOf(sql, inMemo)).toBeLessThanOrEqual(costOf(sql, before) * 1.000001);
  });

  test("keeps the rows", () => {
    expect(library.query(sql, inMemo).rows).toEqual(library.query(sql).rows);
  });
});

describe("a sub-plan that is used twice", () => {
  const db = databaseFrom(
    "CREATE TABLE r (a integer); CREATE TABLE s (b integer); INSERT INTO r VALUES (1), (2); INSERT INTO s VALUES (1), (1), (1)",
  );
  const sql = "SELECT count(*) FROM r JOIN s ON a = b";
  const reduce = ({ inputs: [r, s], on }) => r.op !== "join" && build.join("inner", build.join("semi", r, s, on), s, on);

  test.each(["normalize", "prepare", "explore"])("gets its own columns in phase %s", (phase) => {
    const options = withRule({ phase, once: true, promise: 1, pattern: match.join("inner"), rewrite: reduce });
    for (const randomPlan of [undefined, 1, 2, 3])
      expect(db.query(sql, { ...options, randomPlan, budget: { work: 50_000 } }).rows).toEqual([[3]]);
  });

  test("is refused in the rule's name where a column could mean either use", () => {
    const rewrite = (node) => build.join("semi", node, node, node.on);
    expect(() => db.query(sql, withRule({ phase: "normalize", once: true, pattern: match.join("inner"), rewrite }))).toThrow(
      /rule "Mine" has r.a in two inputs.*build.copy/,
    );
  });

  test.each([
    "SELECT DISTINCT b FROM s LIMIT 1",
    "SELECT b FROM s WHERE random() < 2",
    "SELECT row_number() OVER ()::integer AS b FROM s",
  ])("is refused if its rows can differ from run to run: %s", (inner) => {
    for (const phase of ["normalize", "explore"]) {
      const options = withRule({
        phase,
        once: true,
        pattern: match.join("inner"),
        rewrite: (node) => derive.aliases(node.inputs[1]).includes("s") && reduce(node),
      });
      const { search } = db.optimize(`SELECT count(*) FROM r q JOIN (${inner}) t ON a = b`, {
        ...options,
        budget: { work: 50_000 },
      });
      expect(search.omissions).toContainEqual(expect.stringMatching(/"Mine" were refused: they run a sub-plan twice/));
    }
  });

  test("a limit with no ties repeats, and a WITH query with ties is not inlined twice", () => {
    const limited = (order) => `SELECT id, region FROM town ORDER BY ${order} LIMIT 3`;
    expect(["id", "region"].map((order) => derive.isRepeatable(library.bind(limited(order))))).toEqual([true, false]);
    const isShared = (order) =>
      nodesOf(library.optimize(`WITH w AS (${limited(order)}) SELECT * FROM w a, w b`, { costModel: cOut }).plan).some(
        ({ op }) => op === "with",
      );
    expect(["id", "region"].map(isShared)).toEqual([false, true]);
  });

  test.each([
    "WITH w AS MATERIALIZED (SELECT b FROM s) SELECT x.b FROM w x, w y",
    "SELECT (SELECT b FROM s WHERE b <= a ORDER BY b LIMIT 1) FROM r",
  ])("keeps its WITH queries and domains to itself: %s", (inner) => {
    const doubled = {
      pattern: match.output(),
      phase: "prepare",
      once: true,
      promise: 1,
      rewrite: (node, { columns }) =>
        build.withInputs(node, [build.join("semi", node.inputs[0], build.copy(node.inputs[0], columns).plan, [])]),
      required: true,
    };
    const { plan } = db.optimize(inner, withRule(doubled));
    const labels = nodesOf(plan).flatMap((node) =>
      node.op === "with" ? [node.id] : node.op === "domain-join" ? [node.domain] : [],
    );
    expect([new Set(labels).size, bagOf(db.execute(plan))]).toEqual([2, bagOf(db.interpret(inner))]);
  });

  test.each(["inner", "left", "semi", "anti"])("may have no columns, on both sides of a %s join", (kind) => {
    const one = { op: "values", inputs: [], columns: [], tuples: [[]] };
    const plan = build.aggregate(build.join(kind, one, one, []), [], db.bind(sql).inputs[0].inputs[0].aggregates);
    expect(db.query(plan).rows).toEqual([[kind === "anti" ? 0 : 1]]);
  });
});

describe("a normalizing family that is moved into the memo", () => {
  const moved = (family) =>
    defaultRules.map((rule) => (rule.family === family && rule.phase === "normalize" ? { ...rule, phase: "explore" } : rule));

  test.each([
    [
      "decorrelation",
      "SELECT count(*) FROM loan l, book WHERE book.id = l.book_id AND days < (SELECT avg(days) FROM loan m WHERE m.book_id = book.id)",
    ],
    [
      "pushdown",
      "SELECT age FROM loan, reader, branch WHERE reader.id = reader_id AND branch.id = reader.branch_id AND town_id = 3",
    ],
    ["outer-joins", "SELECT days FROM loan LEFT JOIN book ON book.id = book_id WHERE pages = 100"],
    ["with-queries", "WITH w AS (SELECT * FROM book) SELECT a.pages FROM w a, w b WHERE a.id = 7 AND b.id = 8"],
    ["existence", "SELECT age FROM reader WHERE id IN (SELECT reader_id FROM loan) AND id < 5"],
  ])("%s still reaches its plan", (family, sql) => {
    expect(costOf(sql, { rules: withoutRules(defaultRules, family) })).toBeGreaterThan(costOf(sql) * 1.1);
    expect(costOf(sql, { rules: moved(family) })).toBeLessThanOrEqual(costOf(sql) * 1.000001);
    expect(bagOf(library.query(sql, { rules: moved(family) }))).toEqual(bagOf(library.query(sql)));
  });

  test.each([
    ["decorrelation", "SELECT (SELECT (SELECT (SELECT 1 + id) + id) + id) FROM town WHERE id = 2", [[7]]],
    ["decorrelation", "SELECT 1 WHERE 1 NOT IN (SELECT 1)", []],
    ["pushdown", "SELECT * FROM (SELECT 'a' x UNION ALL SELECT 'b') t WHERE x = 'b'", [["b"]]],
    ["with-queries", "WITH w AS MATERIALIZED (SELECT id FROM town) SELECT id FROM w WHERE id = 2", [[2]]],
  ])("%s sees through groups, and stops: %s", (family, sql, rows) => {
    const { plan, search } = library.optimize(sql, { rules: moved(family) });
    expect([library.execute(plan).rows, search.stopReason]).toEqual([rows, "complete"]);
  });

  const families = new Set(
    defaultRules.filter((rule) => rule.phase === "normalize" && !rule.required).map((rule) => rule.family),
  );
  test.each([...families])("%s keeps the rows of random queries", (family) => {
    const property = fc.property(arbitrarySetup(), arbitraryQuery(), (setup, sql) => {
      const db = databaseFrom(setup);
      expect(bagOf(db.query(sql, { rules: moved(family), budget: { work: 200_000 } }))).toEqual(bagOf(db.interpret(sql)));
    });
    fc.assert(property, effort(20));
  });
});

test("a rule can ask for a join's graph, and for any table's schema", () => {
  const seen = [];
  function rewrite(node, context) {
    const { relations, predicates, equalityClasses } = derive.joinGraph(node);
    seen.push([relations.length, predicates.length, equalityClasses.map(({ length }) => length)].join());
    expect([context.table("town").columns.length, context.table("nowhere")]).toEqual([3, undefined]);
  }
  const sql = "SELECT * FROM loan, reader, branch WHERE loan.branch_id = branch.id AND reader.branch_id = branch.id";
  expect(nodesOf(library.optimize(sql, withRule({ pattern: match.join(), rewrite })).plan)).toHaveLength(6);
  expect(seen).toEqual(expect.arrayContaining(["3,2,3", "2,1,2"]));
});

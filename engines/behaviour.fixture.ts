// The tests that all engines share.
import { afterAll, beforeAll, expect, test } from "vitest";
import { comparable, FOUR_TABLES, JOIN_TREES, QUERIES, sampleDatabase, shapeOf } from "./cases.fixture.js";
import { openEngine, optimizeFor } from "./index.js";

const fromDuckDb = ({ children, extra_info }) => ({
  table: extra_info.Table?.match(/\w+/g).at(-1),
  inputs: children.map(fromDuckDb),
});
const fromPostgres = (node) => ({ table: node["Relation Name"], inputs: (node.Plans ?? []).map(fromPostgres) });

/** Spark draws its tree by indentation, and names a scan's file. */
function fromSpark(text) {
  const stack = [{ depth: -1, inputs: [] }];
  for (const line of text.split("\n").slice(1).filter(Boolean)) {
    const node = { depth: line.search(/[^ :+-]/), table: /FileScan.*\/([a-z]+)_\d+\.json/.exec(line)?.[1], inputs: [] };
    while (stack.at(-1).depth >= node.depth) stack.pop();
    stack.at(-1).inputs.push(node);
    stack.push(node);
  }
  return stack[0];
}

const TREE_READERS = {
  duckdb: (text) => fromDuckDb(JSON.parse(text)[0]),
  postgres: (text) => fromPostgres(JSON.parse(text)[0].Plan),
  spark: fromSpark,
};

export function testEngine(name, optionsOf = () => ({})) {
  const opened = { db: sampleDatabase(), engine: undefined };
  const { db } = opened;
  beforeAll(async () => {
    opened.engine = await openEngine(name, db, optionsOf());
  });
  afterAll(() => opened.engine?.close());

  test.each(QUERIES)("%s gives the interpreter's rows", async (sql) => {
    expect(comparable(sql, await opened.engine.query(sql))).toEqual(comparable(sql, db.interpret(sql)));
  });

  test.each([
    "SELECT 1 / (a - 2) FROM r",
    "SELECT 1 / (n - 10) FROM r",
    "SELECT a * 2147483647 FROM r",
    "SELECT (SELECT e FROM u WHERE c = a) FROM r",
  ])("%s is an error, and the engine goes on", async (sql) => {
    await expect(opened.engine.query(sql)).rejects.toMatchObject({ code: "58000" });
    expect((await opened.engine.query("SELECT 1")).rows).toEqual([[1]]);
  });

  test.each(JOIN_TREES)("its EXPLAIN has the join tree %s", async (tree) => {
    const { engine } = opened;
    const { plan } = optimizeFor(engine.target, db, FOUR_TABLES, { hints: `Leading${tree}` });
    const ours = (node) => ({ table: node.alias, inputs: node.inputs.map(ours) });
    // PostgreSQL picks the sides of each join itself.
    const keepsSides = engine.target !== "postgres";
    expect(shapeOf(ours(plan))).toBe(tree);
    expect(shapeOf(TREE_READERS[engine.target](await engine.explain(plan)), keepsSides)).toBe(shapeOf(ours(plan), keepsSides));
  });
  return opened;
}

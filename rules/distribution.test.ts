import { expect, test } from "vitest";
import { describedDatabase, emptyDatabase } from "../database/index.js";
import { nodesOf } from "../support/index.js";

const ROWS = { orders: 1e6, items: 1e6, visits: 1e6, small: 100, town: 1e5 };
const db = describedDatabase(
  `CREATE TABLE orders (id integer, k integer, v integer) WITH (sharded_by = 'id');
   CREATE TABLE items (order_id integer, k integer) WITH (sharded_by = 'order_id', fillfactor = 70);
   CREATE TABLE visits (k integer); CREATE TABLE small (k integer); CREATE TABLE town (k integer) WITH (replicated);`,
  (table) => ({ rows: ROWS[table], column: (name) => ({ nullFraction: 0, distinct: name === "v" ? 10 : ROWS[table] }) }),
);
const shapeOf = ({ op, inputs, alias, partial }) =>
  alias ?? `${partial ? "partial " : ""}${op}(${inputs.map(shapeOf).join(", ")})`;

test.each([
  ["SELECT * FROM orders JOIN small USING (k)", "hash-join(orders, broadcast(small))"],
  ["SELECT * FROM orders JOIN visits USING (k)", /hash-join\(shuffle\(\w+\), shuffle\(\w+\)\)/],
  ["SELECT * FROM orders JOIN items ON id = order_id", /^output\(gather\(hash-join\(\w+, \w+\)\)\)$/],
  ["SELECT * FROM orders JOIN visits ON id = visits.k", "hash-join(orders, shuffle(visits))"],
  ["SELECT * FROM orders JOIN town USING (k)", "hash-join(orders, town)"],
  ["SELECT count(*) FROM small FULL JOIN orders USING (k)", "hash-join(shuffle(orders), shuffle(small))"],
  ["SELECT v, avg(k) FROM orders GROUP BY v", /hash-aggregate\((gather|shuffle)\(partial hash-aggregate\(orders/],
  ["SELECT id, count(*) FROM orders GROUP BY id", "output(gather(hash-aggregate(orders)))"],
  ["SELECT * FROM orders WHERE v = 3 ORDER BY k LIMIT 5", "top-n(gather(partial top-n(filter(orders))))"],
  ["SELECT * FROM orders LIMIT 5", /gather\((partial limit\()?orders/],
  ["SELECT * FROM orders ORDER BY k", "output(gather(sort(orders)))"],
])("with four workers, %s has %s", (sql, shape) => expect(shapeOf(db.optimize(sql, { workers: 4 }).plan)).toMatch(shape));

test("one worker needs no exchange, and more workers lower a large query's cost", () => {
  const [alone, many] = [1, 8].map(
    (workers) => db.optimize("SELECT count(*) FROM orders JOIN visits USING (k)", { workers }).plan,
  );
  expect(nodesOf(alone).filter(({ op, placement }) => placement || op === "gather")).toEqual([]);
  expect(many.cost).toBeLessThan(alone.cost / 3);
  expect(db.recost(many).cost / many.cost).toBeCloseTo(1);
});

test("sharding is checked, and can be changed for a what-if", () => {
  expect(() => emptyDatabase().exec("CREATE TABLE t (id integer) WITH (sharded_by = 'idd')")).toThrow(/column "idd"/);
  expect(() => emptyDatabase().exec("CREATE TABLE t (id integer) WITH (shard_by = 'id')")).toThrow(/did you mean "sharded_by"/);
  const { plan } = db
    .whatIf({ sharding: { orders: ["k"], visits: ["k"] } })
    .optimize("SELECT * FROM orders JOIN visits USING (k)", { workers: 4 });
  expect(shapeOf(plan)).not.toContain("shuffle");
});

// The optimizer for another engine: a catalog and a logical plan go in, with no SQL and no data, and every operator
// of the plan that comes out is the engine's own.
import * as lab from "cascades-lab";

const { build, definePhysicalOperator, derive, match, orderProperty } = lab;
const sortedBy = (column: lab.Column) => orderProperty.of([build.ascending(column)]);

const read = definePhysicalOperator({
  name: "read",
  pattern: match.scan(),
  settings: ({ table, columns }) => ({ table: table.name, key: columns[0] }),
  describe: ({ table }) => table,
  delivers: ({ key }) => [sortedBy(key)],
  cost: ({ output }) => output.rows,
});
const zip = definePhysicalOperator({
  name: "zip",
  pattern: match.join("inner"),
  settings({ on: [test, another], inputs: [left] }) {
    if (another || test?.kind !== "compare" || test.operator !== "=") return;
    const [a, b] = derive.refersTo(test.args[0], left) ? test.args : test.args.toReversed();
    return a.kind === "column" && b.kind === "column" && [a, b];
  },
  needs: (keys) => keys.map((key) => [sortedBy(key)]),
  delivers: ([key]) => [sortedBy(key)],
  cost: ({ inputs: [a, b], output }) => a.rows + b.rows + output.rows,
});
const send = definePhysicalOperator({
  name: "send",
  pattern: match.output(),
  settings: ({ order }) => order,
  needs: (order) => [[orderProperty.of(order)]],
  cost: () => 0,
});
const arrange = lab.defineEnforcer(orderProperty, {
  name: "arrange",
  cost: ({ output }) => output.rows * Math.log2(output.rows + 2),
});

const ROWS: Record<string, number> = { author: 400, book: 5000, loan: 1e6 };
const catalog: lab.Catalog = {
  statistics: (table) => ({
    rows: ROWS[table],
    column: (name) => ({ distinct: ROWS[name.replace("_id", "")], nullFraction: 0 }),
  }),
};
const columns = new lab.ColumnFactory();
const scan = (name: string, ...keys: string[]) =>
  build.scan({ name, columns: keys.map((key) => ({ name: key, type: "integer" })) }, columns);
const [author, book, loan] = [scan("author", "author_id"), scan("book", "book_id", "author_id"), scan("loan", "book_id")];
const written = build.join("inner", author, book, [build.equals(author.columns[0], book.columns[1])]);
const query = build.join("inner", written, loan, [build.equals(book.columns[0], loan.columns[0])]);

const rewrites = lab.defaultRules.filter(({ phase }) => phase !== "implement");
console.log(lab.formatPlan(lab.optimize(query, catalog, { rules: [...rewrites, read, zip, send], enforcers: [arrange] }).plan));

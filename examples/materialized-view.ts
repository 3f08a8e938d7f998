// Answering a query from a materialized view: a table that holds loan's row count for each branch and book.
// Any count of loans by some of those columns is a sum over the view, and cost decides which to read.
import { build, defineRule, match, openDatabase } from "cascades-lab";

const VIEW = "CREATE TABLE loan_counts AS SELECT branch_id, book_id, count(*) AS loans FROM loan GROUP BY branch_id, book_id";

const readLoanCounts = defineRule({
  name: "ReadLoanCounts",
  pattern: match.aggregate(match.scan()),
  rewrite({ groupBy, aggregates, inputs: [scan] }, { table, columns }) {
    const view = table("loan_counts");
    const countsRows = aggregates.every(
      ({ name, argument, distinct, filter }) =>
        name === "count" && argument.kind === "literal" && argument.value !== null && !distinct && !filter,
    );
    // With no grouping, an empty view would give a sum of NULL, and not a count of 0.
    if (!view || scan.table.name !== "loan" || !countsRows || groupBy.length === 0) return;
    const stored = build.scan(view, columns);
    const [loans, ...keys] = ["loans", ...groupBy.map(({ name }) => name)].map((name) =>
      stored.columns.find((column) => column.name === name),
    );
    if (!loans || !keys.every((key) => key !== undefined)) return;
    const total = build.aggregateCall("sum", loans, columns);
    return build.project(build.aggregate(stored, keys, [total]), [
      ...groupBy.map((column, at) => ({ column, value: keys[at] })),
      ...aggregates.map(({ column }) => ({ column, value: build.cast(total.column, { type: "bigint" }) })),
    ]);
  },
});

const db = await openDatabase();
const loans = Array.from({ length: 600 }, (_, id) => `(${id}, ${id % 2}, ${id % 3})`);
db.exec(`CREATE TABLE loan (id integer, branch_id integer, book_id integer); INSERT INTO loan VALUES ${loans}; ${VIEW}`);

// The rule is right only where the view matches its table, which random data would not. So it is checked on this data.
const options = { plugins: [readLoanCounts] };
for (const keys of ["branch_id", "book_id, branch_id", "id"]) {
  const sql = `SELECT ${keys}, count(*) FROM loan GROUP BY ${keys} ORDER BY ${keys}`;
  const isRight = JSON.stringify(db.query(sql, options).rows) === JSON.stringify(db.interpret(sql).rows);
  console.log(`${db.explain(sql, options)}\n${isRight ? "The interpreter agrees." : "WRONG ROWS"}\n`);
}

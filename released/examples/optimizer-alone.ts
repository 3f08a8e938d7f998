// The optimizer inside another engine: a catalog and a logical plan go in, with no SQL and no data.
import { build, type Catalog, ColumnFactory, formatPlan, optimize, type TableSchema } from "cascades-lab";

const book: TableSchema = { name: "book", columns: [{ name: "id", type: "integer" }], primaryKey: ["id"] };
const loan: TableSchema = { name: "loan", columns: [{ name: "book_id", type: "integer" }] };
const catalog: Catalog = {
  statistics: (table) => ({ rows: table === "loan" ? 1e6 : 5000, column: () => ({ distinct: 5000, nullFraction: 0 }) }),
};

const columns = new ColumnFactory();
const [books, loans] = [build.scan(book, columns), build.scan(loan, columns)];
const query = build.join("inner", books, loans, [build.equals(books.columns[0], loans.columns[0])]);
console.log(formatPlan(optimize(query, catalog).plan));

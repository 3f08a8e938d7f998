// An estimator that doubts its filters: each keeps the square root of the usual fraction of rows.
import { type Estimator, openDatabase } from "cascades-lab";

const cautious: Estimator = {
  name: "cautious filters",
  rows: (plan, { rows, usual }) => (plan.op === "filter" ? Math.sqrt(usual() * rows(plan.inputs[0])) : undefined),
};

const db = await openDatabase();
db.exec(`CREATE TABLE book (id integer); INSERT INTO book VALUES ${Array.from({ length: 100 }, (_, id) => `(${id})`)}`);
console.log(db.explain("SELECT * FROM book WHERE id = 7", { estimator: cautious }));

// What `npm start` shows: one query, planned in each join space, and then run.
import { formatPlan } from "cascades-lab";
import { DEMO_QUERY, demoWorkload } from "../benchmarks/index.js";

const { database } = demoWorkload();
console.log(`${DEMO_QUERY}\n`);

for (const joinSpace of ["bushy", "zig-zag", "left-deep", "right-deep"] as const) {
  const { plan } = database.optimize(DEMO_QUERY, { joinSpace });
  console.log(`${joinSpace}: cost ${Math.round(plan.cost).toLocaleString("en-US")}\n${formatPlan(plan)}\n`);
}

const { columns, rows } = database.query(DEMO_QUERY);
console.table(rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index]]))));

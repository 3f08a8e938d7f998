// An implementation rule with an operator of its own: DISTINCT over sorted rows needs no hash table, and keeps the order.
import { build, defaultRules, defineRule, match, openDatabase, type Row } from "cascades-lab";
import { checkRule } from "cascades-lab/testing";

const implementSortedDistinct = defineRule({
  name: "ImplementSortedDistinct",
  pattern: match.aggregate(),
  implement({ groupBy, aggregates }) {
    const [column] = groupBy;
    if (aggregates.length > 0 || groupBy.length !== 1 || column.type !== "integer") return;
    const order = [build.ascending(column)];
    return {
      operator: {
        op: "custom",
        name: "sorted-distinct",
        columns: groupBy,
        ownCost: ({ inputs: [input] }) => 0.1 * input.rows,
        *execute([rows]) {
          let previous: Row | undefined;
          for (const row of rows) {
            if (row.get(column.id) !== previous?.get(column.id)) yield row;
            previous = row;
          }
        },
      },
      inputOrders: (required) => (build.satisfies(order, required) ? [order] : undefined),
    };
  },
});

console.log(checkRule(implementSortedDistinct, { runs: 50 }).report);

const db = await openDatabase();
db.exec("CREATE TABLE loan (days integer); INSERT INTO loan VALUES (7), (3), (7), (NULL), (14)");
const sql = "SELECT DISTINCT days FROM loan ORDER BY days";
const rules = [...defaultRules, implementSortedDistinct];
console.log(db.explain(sql, { rules }));
console.log(JSON.stringify(db.query(sql, { rules }).rows));

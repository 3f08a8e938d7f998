// A rewrite rule: when every group is one row, min and max are that row's value.
import { build, defaultRules, defineRule, derive, match, openDatabase } from "cascades-lab";
import { checkRule } from "cascades-lab/testing";

const removeGroupingByKey = defineRule({
  name: "RemoveGroupingByKey",
  pattern: match.aggregate(),
  rewrite({ groupBy, aggregates, inputs: [input] }) {
    const groupsHaveOneRow = groupBy.length > 0 && derive.isKey(build.columnSet(groupBy), input);
    if (!groupsHaveOneRow || !aggregates.every(({ name, filter }) => (name === "min" || name === "max") && !filter)) return;
    return build.project(input, [...groupBy, ...aggregates.map(({ column, argument }) => ({ column, value: argument }))]);
  },
});

console.log(checkRule(removeGroupingByKey, { runs: 50 }).report);

const db = await openDatabase();
db.exec("CREATE TABLE book (id integer PRIMARY KEY, pages integer)");
console.log(db.explain("SELECT id, max(pages) FROM book GROUP BY id", { rules: [...defaultRules, removeGroupingByKey] }));

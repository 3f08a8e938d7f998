// A user's logical operator needs no algorithm of its own, if it has a meaning.
import { defineRule, match, plans } from "../toolkit/index.js";

export const expandOperator = defineRule({
  name: "ExpandOperator",
  family: "implementation",
  identity: "a user's logical operator = the plan that is its meaning",
  condition: "Its definition has a `meaning`.",
  required: true,
  pattern: match.oneOf("extension"),
  rewrite: (node, { columns }) => node.definition.meaning && plans.expand(node, columns),
});

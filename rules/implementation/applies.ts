// Joins whose second input needs values from the first.
import type { Implementation, JoinLike, RuleContext } from "../../toolkit/index.js";
import { build, defaultCosts, defineRule, derive, helpers, joins, match } from "../../toolkit/index.js";
import { streamFirst } from "./streaming.js";

const common = { family: "implementation", condition: "Always.", required: true };

/** Where one match settles the result, each run stops at the first. */
export function asApply({ kind, on, mark, inputs: [left, right] }: JoinLike, { estimates }: RuleContext): Implementation {
  const needsOne = !joins.keepsRightColumns(kind) && !(mark && derive.refersTo(mark.test, right));
  const [tests, residual] = helpers.partition(on, (test) => needsOne && derive.refersTo(test, right));
  return {
    operator: { op: "apply", kind, keys: [], residual, mark },
    inputs: [
      left,
      needsOne && !derive.hasAtMostOneRow(right) ? build.limit(build.filter(right, tests), 1, []) : build.filter(right, tests),
    ],
    runs: [1, defaultCosts.applyRuns(estimates.rows(left))],
    inputShares: streamFirst,
  };
}

const implementApply = defineRule({
  name: "ImplementApply",
  ...common,
  identity: "apply = run the right input once for each left row",
  pattern: match.apply(),
  implement: asApply,
});

const implementDomainJoin = defineRule({
  name: "ImplementDomainJoin",
  ...common,
  identity: "domain join = keep the left input, hand its distinct values to the right, and hash join the two",
  pattern: match.oneOf("domain-join"),
  implement: (node) => ({
    operator: { op: "domain-join", ...joins.splitCondition(node), domain: node.domain, sources: node.sources },
  }),
});

export const applyImplementations = [implementApply, implementDomainJoin];

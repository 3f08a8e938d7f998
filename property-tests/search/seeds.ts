import {
  type Catalog,
  concretePlan,
  formatLogical,
  type Logical,
  nodesWithSubqueries,
  outerColumns,
} from "../../algebra/index.js";
import { optimize } from "../../database/index.js";
import { matchesTree, type Rule } from "../../memo/index.js";
import { defaultRules } from "../../rules/index.js";
import { uniqueBy, unlessItFails } from "../../support/index.js";
import { feedsItsLeaves } from "./well-formed.js";

const MOST_MATCHES_OF_A_QUERY = 20;

/** The parts of a query that match a rule's pattern: as it is written, and as the rule meets it in the optimizer. */
export function matchesIn(query: Logical, rule: Rule, catalog: Catalog): Logical[] {
  const found = nodesWithSubqueries(query);
  const note = (match: Logical): undefined => void (found.length < 2000 && found.push(concretePlan(match)));
  const spy: Rule = rule.phase === "implement" ? { ...rule, implement: note } : { ...rule, rewrite: note };
  // Without the work of a required rule there may be no plan, but the matches have been seen by then.
  unlessItFails(() => optimize(query, catalog, { rules: [...defaultRules.filter(({ name }) => name !== rule.name), spy] }));
  const usable = found.filter((node) => matchesTree(rule.pattern, node) && outerColumns(node).isEmpty && feedsItsLeaves(node));
  const bySize = uniqueBy(usable, formatLogical).toSorted(
    (a, b) => nodesWithSubqueries(a).length - nodesWithSubqueries(b).length,
  );
  return bySize.slice(0, MOST_MATCHES_OF_A_QUERY);
}

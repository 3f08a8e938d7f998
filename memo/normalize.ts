import { type Logical, nodesOf, type Recursive, runRecursive, withInputs } from "../algebra/index.js";
import { matchesTree } from "./pattern.js";
import type { Rule } from "./rule.js";
import { type RuleRunner, ruleError } from "./rule-runner.js";
import { overgrowthTest } from "./runaway.js";

/** A rewrite of a rewrite of a rewrite... may go this deep, plus a few steps for each node of the query. */
const MAX_CHAIN = 1000;
const CHAIN_PER_NODE = 10;
const SUSPICIOUS_CHAIN = 8;

/** Rewrites a plan from the leaves up, until no rule of the phase applies anywhere. */
export function normalize(plan: Logical, phase: "normalize" | "prepare", runner: RuleRunner): Logical {
  const finished = new Set<Logical>();
  const spent = new Set<Rule>();
  const maxChain = MAX_CHAIN + CHAIN_PER_NODE * nodesOf(plan).length;
  const isOvergrown = overgrowthTest(plan);

  function* visit(original: Logical, chain: number, chainHere = 0): Recursive<Logical> {
    if (finished.has(original)) return original;
    const inputs: Logical[] = [];
    for (const input of original.inputs) inputs.push(finished.has(input) ? input : yield visit(input, chain));
    const node = withInputs(original, inputs);
    for (const rule of runner.rulesFor(phase, node.op)) {
      if (!matchesTree(rule.pattern, node) || spent.has(rule) || !runner.worthTrying(rule, node)) continue;
      const [result] = runner.rewrite(rule, node);
      if (!result) continue;
      if (chain > maxChain || (chainHere > SUSPICIOUS_CHAIN && isOvergrown(result))) {
        throw ruleError(rule, "never stops, alone or by undoing another rule; try it in the explore phase", original);
      }
      if (rule.once) spent.add(rule);
      const report = runner.report(rule);
      report.produced++;
      report.inWinner = true;
      return yield visit(result, chain + 1, chainHere + 1);
    }
    finished.add(node);
    return node;
  }

  return runRecursive(visit(plan, 0));
}

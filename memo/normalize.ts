import { type Logical, withInputs } from "../algebra/index.js";
import { nodesOf, once } from "../support/index.js";
import { matchesGivenOperator } from "./pattern.js";
import type { Rule } from "./rule.js";
import { type RuleRunner, ruleError } from "./rule-runner.js";
import { overgrowthTest } from "./runaway.js";
import type { Trace } from "./trace.js";

/** A rewrite of a rewrite of a rewrite... may go this deep, plus a few steps for each node of the query. */
const MAX_CHAIN = 1000;
const CHAIN_PER_NODE = 10;
const SUSPICIOUS_CHAIN = 8;

type Phase = "normalize" | "prepare";

export class Normalizer {
  /** The rules that have rewritten something. */
  readonly fired = new Set<Rule>();

  constructor(
    private readonly runner: RuleRunner,
    private readonly trace?: Trace,
  ) {}

  /** Rewrites a plan from the leaves up, until no rule of the phase applies anywhere. `finished` has the parts that need nothing. */
  run(plan: Logical, phase: Phase, finished = new Set<Logical>()): Logical {
    return new Pass(plan, phase, finished, this.runner, this.fired, this.trace).run();
  }
}

/** A node whose first inputs are finished. Plans can be too deep for the call stack. */
class Visit {
  inputs: readonly Logical[];
  /** The input whose turn it is. */
  next = 0;

  constructor(
    readonly node: Logical,
    readonly above: Visit | undefined,
    /** The rewrites that led to this node, here and above. */
    readonly chain: number,
    /** Those of them that were made in this very place. */
    readonly chainHere: number,
  ) {
    this.inputs = node.inputs;
  }

  /** The whole plan, with another part in this one's place. */
  wholeWith(part: Logical): Logical {
    let whole = part;
    for (let { above } = this; above; above = above.above) whole = withInputs(above.node, above.inputs.with(above.next, whole));
    return whole;
  }
}

class Pass {
  private readonly maxChain = once(() => MAX_CHAIN + CHAIN_PER_NODE * nodesOf(this.plan).length);
  private readonly isOvergrown: (node: Logical) => boolean;

  constructor(
    private readonly plan: Logical,
    private readonly phase: Phase,
    private readonly finished: Set<Logical>,
    private readonly runner: RuleRunner,
    private readonly fired: Set<Rule>,
    private readonly trace?: Trace,
  ) {
    this.isOvergrown = overgrowthTest(plan);
  }

  run(): Logical {
    const { finished } = this;
    if (finished.has(this.plan)) return this.plan;
    let visit = new Visit(this.plan, undefined, 0, 0);
    for (;;) {
      const { inputs, above, chain } = visit;
      while (visit.next < inputs.length && finished.has(inputs[visit.next])) visit.next++;
      if (visit.next < inputs.length) {
        visit = new Visit(inputs[visit.next], visit, chain, 0);
        continue;
      }
      const node = withInputs(visit.node, inputs);
      const result = this.rewriteOnce(node, visit);
      if (result === node) finished.add(node);
      else if (!finished.has(result)) {
        visit = new Visit(result, above, chain + 1, visit.chainHere + 1);
        continue;
      }
      if (!above) return result;
      if (result !== above.inputs[above.next]) above.inputs = above.inputs.with(above.next, result);
      above.next++;
      visit = above;
    }
  }

  /** The first rule's result, or else the node itself. */
  private rewriteOnce(node: Logical, visit: Visit): Logical {
    const { runner } = this;
    for (const rule of runner.rewritesFor(this.phase, node)) {
      if (!matchesGivenOperator(rule.pattern, node) || (rule.once && runner.report(rule).produced > 0)) continue;
      const results = runner.worthTrying(rule, node) && runner.rewrite(rule, node);
      if (!results || results.length === 0) continue;
      const result = results[0];
      if (this.isEndless(visit, result))
        throw ruleError(rule, "never stops, alone or by undoing another rule; try it in the explore phase", node);
      this.fired.add(rule);
      runner.report(rule).produced++;
      this.trace?.add({ kind: "rewrite", rule: rule.name, before: visit.wholeWith(node), after: visit.wholeWith(result) });
      return result;
    }
    return node;
  }

  private isEndless({ chain, chainHere }: Visit, result: Logical): boolean {
    return (chain > MAX_CHAIN && chain > this.maxChain()) || (chainHere > SUSPICIOUS_CHAIN && this.isOvergrown(result));
  }
}

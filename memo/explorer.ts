// Fires rules in the memo. A group is explored only when something needs to see its expressions.

import { getOrAdd, type Logical, type Order, type Recursive, runRecursive, withInputs } from "../algebra/index.js";
import { WORK_PER_TASK } from "./budget.js";
import { obeysHints } from "./hints.js";
import type { Expression, Group, Memo } from "./memo.js";
import { matchesRoot, type Pattern } from "./pattern.js";
import type { Implementation, ImplementationRule, RewriteRule, Rule } from "./rule.js";
import { type RuleRunner, ruleError } from "./rule-runner.js";

/** An implementation, with its inputs in the memo. */
export interface Candidate {
  readonly implementation: Implementation;
  readonly groups: readonly Group[];
  readonly rule: ImplementationRule;
  readonly expression: Expression;
}

/** The exploration rules that led to a candidate's expression, and then its own rule. */
export function rulesBehind({ rule, expression }: Candidate): Rule[] {
  const rules: Rule[] = [rule];
  for (let { origin } = expression; origin; origin = origin.source.origin) rules.unshift(origin.rule);
  return rules;
}

/** A plan that fits a pattern, put together from expressions. Its key tells which ones. */
interface Binding {
  readonly plan: Logical;
  readonly key: string;
}

interface Progress {
  exploredInPass: number;
  readonly fired: Map<Rule, Set<string>>;
}

const MAX_GENERATION = 100;
const SUSPICIOUS_GENERATION = 8;
const MAX_EXPRESSIONS_PER_RULE = 200_000;

export class Explorer {
  /** After merges the search makes another pass, in which rules see the bindings that are new. */
  pass = 0;
  /** The rules that were stopped for growing the memo without end, each with a description of that. */
  readonly runaways = new Map<Rule, string>();
  private readonly progress = new Map<Expression, Progress>();
  private readonly groupPasses = new Map<Group, number>();
  private readonly groupOf = (plan: Logical): Group => this.memo.groupOf(plan);

  constructor(
    private readonly memo: Memo,
    private readonly runner: RuleRunner,
    private readonly isOvergrown: (node: Logical) => boolean,
  ) {}

  /** Adds what the exploration rules make of an expression to its group. */
  explore(expression: Expression): void {
    const { node } = expression;
    if (this.runner.rulesFor("explore", node.op).some(({ pattern }) => matchesRoot(pattern, node)))
      runRecursive(this.exploreExpression(expression));
  }

  /** Builds all of a group's expressions. */
  exploreFully(group: Group): void {
    runRecursive(this.exploreGroup(group));
  }

  /** The rules that may implement an expression, the most promising first. */
  implementationRules({ node }: Expression, order: Order): readonly ImplementationRule[] {
    const rules = this.runner.rulesFor("implement", node.op);
    return order.length === 0 && rules.some(isForOrderOnly) ? rules.filter((rule) => !rule.forOrderOnly) : rules;
  }

  /** What one rule makes of an expression. It is not asked until then, so the search can do without. */
  candidates(expression: Expression, rule: ImplementationRule): readonly Candidate[] {
    const isDeep = looksAtInputs(rule.pattern);
    let known = expression.implementations.find((entry) => entry.rule === rule);
    if (known && (!isDeep || known.pass === this.pass)) return known.candidates;
    if (!known) {
      known = { rule, pass: this.pass, candidates: [] };
      expression.implementations.push(known);
    }
    known.pass = this.pass;
    if (!this.applies(rule, expression)) return known.candidates;
    if (isDeep) runRecursive(this.exploreInputs(expression, rule.pattern));
    for (const plan of isDeep ? this.newMatches(rule, expression) : [expression.node]) {
      for (const implementation of this.runner.implement(rule, plan)) {
        const groups = (implementation.inputs ?? plan.inputs).map(this.groupOf);
        const candidate = { implementation, groups, rule, expression };
        if (obeysHints(candidate, this.runner.context.hints)) known.candidates.push(candidate);
      }
    }
    return known.candidates;
  }

  allCandidates(expression: Expression, order: Order): Candidate[] {
    return this.implementationRules(expression, order).flatMap((rule) => this.candidates(expression, rule));
  }

  private progressOf(expression: Expression): Progress {
    return getOrAdd(this.progress, expression, () => ({
      exploredInPass: -1,
      fired: new Map(),
    }));
  }

  private applies(rule: Rule, { node }: Expression): boolean {
    return matchesRoot(rule.pattern, node) && this.runner.worthTrying(rule, node);
  }

  private *exploreGroup(group: Group): Recursive<void> {
    if (this.groupPasses.get(group) === this.pass) return;
    this.groupPasses.set(group, this.pass);
    const { budget } = this.runner.context;
    for (const { orders } of group.multiJoins) {
      while (!budget.exhausted || group.current.expressions.length === 0) {
        const join = orders.next(Infinity)?.join;
        if (!join) break;
        budget.spend(WORK_PER_TASK);
        this.memo.add(join, group);
      }
    }
    for (const expression of group.current.expressions) yield this.exploreExpression(expression);
  }

  private *exploreExpression(expression: Expression): Recursive<void> {
    const progress = this.progressOf(expression);
    if (progress.exploredInPass === this.pass) return;
    progress.exploredInPass = this.pass;
    for (const rule of this.runner.rulesFor("explore", expression.node.op)) {
      if (this.isStopped(rule) || !this.applies(rule, expression)) continue;
      yield this.exploreInputs(expression, rule.pattern);
      for (const plan of this.newMatches(rule, expression)) if (!this.isStopped(rule)) this.fire(rule, plan, expression);
    }
  }

  /** Explores the groups that a pattern looks into. */
  private *exploreInputs({ node }: Expression, pattern: Pattern): Recursive<void> {
    for (const [index, inputPattern] of pattern.inputs.entries()) {
      if (!inputPattern.ops) continue;
      const group = this.memo.groupOf(node.inputs[index]);
      yield this.exploreGroup(group);
      if (!looksAtInputs(inputPattern)) continue;
      for (const input of group.current.expressions)
        if (matchesRoot(inputPattern, input.node)) yield this.exploreInputs(input, inputPattern);
    }
  }

  private isStopped(rule: Rule): boolean {
    return this.runner.context.budget.exhausted !== undefined || this.runaways.has(rule);
  }

  private fire(rule: RewriteRule, plan: Logical, source: Expression): void {
    const report = this.runner.report(rule);
    this.runner.context.budget.spend(WORK_PER_TASK);
    for (const result of this.runner.rewrite(rule, plan)) {
      const before = this.memo.expressionsAdded;
      this.memo.trace?.add({ kind: "rewrite", rule: rule.name, before: plan, after: result, group: source.group.id });
      this.memo.add(result, source.group, { rule, source });
      report.produced += this.memo.expressionsAdded - before;
      const isEndless =
        source.generation >= MAX_GENERATION ||
        report.produced > MAX_EXPRESSIONS_PER_RULE ||
        (source.generation > SUSPICIOUS_GENERATION && this.isOvergrown(result));
      if (isEndless && this.memo.expressionsAdded > before) {
        let first = source;
        while (first.origin) first = first.origin.source;
        this.runaways.set(rule, ruleError(rule, `was stopped after adding ${report.produced} expressions`, first.node).message);
      }
    }
  }

  /** A rule fires once for each binding. */
  private newMatches(rule: Rule, expression: Expression): Logical[] {
    const fired = getOrAdd(this.progressOf(expression).fired, rule, () => new Set<string>());
    return this.bindings(rule.pattern, expression)
      .filter(({ key }) => fired.size < fired.add(key).size)
      .map(({ plan }) => plan);
  }

  private bindings(pattern: Pattern, { node, id }: Expression): Binding[] {
    let bindings: Binding[] = [{ plan: node, key: `${id}` }];
    for (const [index, inputPattern] of pattern.inputs.entries()) {
      if (!inputPattern.ops) continue;
      const choices = this.memo
        .groupOf(node.inputs[index])
        .expressions.filter((input) => matchesRoot(inputPattern, input.node))
        .flatMap((input) => this.bindings(inputPattern, input));
      bindings = bindings.flatMap(({ plan, key }) =>
        choices.map((choice) => ({
          plan: withInputs(plan, (plan.inputs as readonly Logical[]).with(index, choice.plan)),
          key: `${key} ${choice.key}`,
        })),
      );
    }
    return bindings;
  }
}

const isForOrderOnly = (rule: ImplementationRule): boolean => rule.forOrderOnly === true;

function looksAtInputs(pattern: Pattern): boolean {
  return pattern.inputs.some((input) => input.ops);
}

// Fires rules in the memo. A group is explored only when something needs to see its expressions.

import { hasSubquery, isJoinLike, type Logical, type Order, scalarsOf, withInputs } from "../algebra/index.js";
import type { Estimates } from "../stats/index.js";
import { getOrAdd, nodesOf, type Recursive, runRecursive } from "../support/index.js";
import { WORK } from "./budget.js";
import type { Candidate, Expression, Group } from "./group.js";
import { Origin } from "./group.js";
import { obeysHints } from "./hints.js";
import type { Memo } from "./memo.js";
import { looksAtInputs, matchesRoot, type Pattern } from "./pattern.js";
import type { ResultNormalizer } from "./results.js";
import { type ImplementationRule, isIndispensable, type RewriteRule, type Rule, runsItsInputs } from "./rule.js";
import { type RuleRunner, ruleError } from "./rule-runner.js";

/** A plan that fits a pattern, put together from expressions. Its key tells which ones. */
interface Binding {
  readonly plan: Logical;
  readonly key: string;
}

interface Progress {
  exploredInPass: number;
  readonly fired: Map<Rule, Set<string>>;
}

const NONE: readonly never[] = [];
const MAX_GENERATION = 100;
const SUSPICIOUS_GENERATION = 8;
const MAX_EXPRESSIONS_PER_RULE = 200_000;

export class Explorer {
  /** The rules that were stopped for growing the memo without end, each with a description of that. */
  readonly runaways = new Map<Rule, string>();
  private readonly progress = new Map<Expression, Progress>();
  private readonly groupPasses = new Map<Group, number>();
  private readonly groupOf = (plan: Logical): Group => this.memo.groupOf(plan);

  constructor(
    private readonly memo: Memo,
    private readonly runner: RuleRunner,
    private readonly estimates: Estimates,
    private readonly results: ResultNormalizer,
    private readonly isOvergrown: (node: Logical) => boolean,
    private readonly allowance: number,
    /** A rule may work its way down the query, a generation for each node. */
    private readonly querySize: number,
  ) {}

  /** Adds what the exploration rules make of an expression to its group. */
  explore(expression: Expression): void {
    if (this.runner.rulesFor("explore", expression.node.op).some((rule) => isShown(expression, rule)))
      runRecursive(this.exploreExpression(expression));
  }

  /** For an expression that more rules may see than before. */
  exploreAgain(expression: Expression): void {
    const progress = this.progress.get(expression);
    if (progress) progress.exploredInPass = -1;
    this.explore(expression);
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
    // Nearly all joins lose at once, and keeping their candidates would take longer than making them again for the few.
    // Not so for lookups, which take estimates of their own.
    if (expression.isEnumerated && !isDeep && runsItsInputs(rule) && !rule.shortcuts)
      return this.applies(rule, expression) ? this.addCandidates([], expression, rule, expression.node) : NONE;
    const { pass } = this.memo;
    expression.implementations ??= [];
    let known = expression.implementations.find((entry) => entry.rule === rule);
    if (known && (!isDeep || known.pass === pass)) return known.candidates;
    if (!known) {
      known = { rule, pass, candidates: [] };
      expression.implementations.push(known);
    }
    known.pass = pass;
    if (!this.applies(rule, expression)) return known.candidates;
    if (isDeep) {
      this.startAllowance(rule);
      runRecursive(this.exploreInputs(expression, rule.pattern));
    }
    for (const plan of isDeep ? this.newMatches(rule, expression) : [expression.node])
      this.addCandidates(known.candidates, expression, rule, plan);
    return known.candidates;
  }

  private addCandidates(candidates: Candidate[], expression: Expression, rule: ImplementationRule, match: Logical): Candidate[] {
    for (const implementation of this.runner.implement(rule, match)) {
      const inputs: readonly Logical[] = implementation.inputs ?? match.inputs;
      const isCustomJoin = implementation.operator.op === "custom" && takesInJoin(match, inputs);
      const candidate = { implementation, groups: inputs.map(this.groupOf), rule, expression, match, isCustomJoin };
      if (obeysHints(candidate, this.runner.context.hints)) candidates.push(candidate);
    }
    return candidates;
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
    if (this.groupPasses.get(group) === this.memo.pass) return;
    this.groupPasses.set(group, this.memo.pass);
    const { budget } = this.runner.context;
    for (const source of group.multiJoins)
      while ((!budget.exhausted || group.current.expressions.length === 0) && this.memo.addNextJoin(source, group, Infinity))
        budget.spend(WORK.task);
    for (const expression of group.current.expressions) yield this.exploreExpression(expression);
  }

  private *exploreExpression(expression: Expression): Recursive<void> {
    const progress = this.progressOf(expression);
    if (progress.exploredInPass === this.memo.pass) return;
    progress.exploredInPass = this.memo.pass;
    for (const rule of this.runner.rulesFor("explore", expression.node.op)) {
      if (this.isStopped(rule) || !isShown(expression, rule) || !this.runner.worthTrying(rule, expression.node)) continue;
      if (looksAtInputs(rule.pattern)) this.startAllowance(rule);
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

  /** Floors do not bound the work that comes of a rule's results, or of building all the joins that its pattern looks at. */
  private startAllowance(rule: Rule): void {
    const isOpenEnded = rule.phase === "implement" ? rule.pattern.inputs.some(mayMatchAJoin) : !rule.asIs && !rule.essential;
    if (isOpenEnded) this.runner.context.budget.allow(this.allowance);
  }

  private isStopped(rule: RewriteRule): boolean {
    return (this.runner.context.budget.exhausted !== undefined && !isIndispensable(rule)) || this.runaways.has(rule);
  }

  private fire(rule: RewriteRule, plan: Logical, source: Expression): void {
    const report = this.runner.report(rule);
    const origin = new Origin(rule, source);
    this.runner.context.budget.spend(WORK.task);
    for (const result of this.runner.rewrite(rule, plan)) {
      const before = this.memo.expressionsAdded;
      this.startAllowance(rule);
      this.addResult(result, plan, rule, origin);
      report.produced += this.memo.expressionsAdded - before;
      if ((rule.promise ?? 0) > 0 && this.memo.expressionsAdded > before) source.comesLast = true;
      const isEndless =
        origin.generation > MAX_GENERATION + this.querySize ||
        report.produced > MAX_EXPRESSIONS_PER_RULE ||
        (origin.generation > SUSPICIOUS_GENERATION && this.isOvergrown(result));
      if (isEndless && this.memo.expressionsAdded > before) {
        let first = source;
        while (first.origin) first = first.origin.source;
        this.runaways.set(rule, ruleError(rule, `was stopped after adding ${report.produced} expressions`, first.node).message);
      }
    }
  }

  /** A result is added as it is, since normalizing may undo it, and then in normal form. */
  private addResult(result: Logical, match: Logical, rule: RewriteRule, origin: Origin): void {
    const { memo } = this;
    const { source } = origin;
    const add = (plan: Logical, from: Origin): void => {
      memo.trace?.add({ kind: "rewrite", rule: rule.name, before: match, after: plan, group: source.group.id });
      memo.add(plan, source.group, from);
    };
    const before = memo.expressionsAdded;
    const nodes = nodesOf(result);
    if (nodes.some(({ op }) => op === "with")) this.estimates.noteWithQueries(nodes);
    // Only normalizing turns a subquery into something that can run.
    const mustNormalize = rule.essential || nodes.some((node) => scalarsOf(node).some(hasSubquery));
    if (!mustNormalize) add(result, origin);
    const isNews = memo.expressionsAdded > before && origin.generation <= SUSPICIOUS_GENERATION;
    const normal = mustNormalize || (isNews && !rule.asIs) ? this.results.normalFormOf(result, rule, source) : undefined;
    if (normal) add(normal.plan, normal.origin);
    else if (rule.essential) add(result, origin);
  }

  /** A rule fires once for each binding. */
  private newMatches(rule: Rule, expression: Expression): Logical[] {
    const fired = getOrAdd(this.progressOf(expression).fired, rule, () => new Set<string>());
    return this.bindings(rule.pattern, expression)
      .filter(({ key }) => fired.size < fired.add(key).size)
      .map(({ plan }) => plan);
  }

  /** None goes round a cycle, such as a filter that is equal to its own input: rules would unroll that for ever. */
  private bindings(pattern: Pattern, { node, id, group }: Expression, above: readonly Group[] = []): Binding[] {
    const path = [...above, group];
    if (node.inputs.some((input) => path.includes(this.groupOf(input)))) return [];
    let bindings: Binding[] = [{ plan: node, key: `${id}` }];
    for (const [index, inputPattern] of pattern.inputs.entries()) {
      if (!inputPattern.ops) continue;
      const choices = this.memo
        .groupOf(node.inputs[index])
        .expressions.filter((input) => matchesRoot(inputPattern, input.node))
        .flatMap((input) => this.bindings(inputPattern, input, path));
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

const mayMatchAJoin = ({ ops, inputs }: Pattern): boolean => ops?.includes("join") || inputs.some(mayMatchAJoin);

const isForOrderOnly = (rule: ImplementationRule): boolean => rule.forOrderOnly === true;

/** Whether an exploration rule may see an expression. It never sees its own results again in other join orders. */
function isShown({ node, isEnumerated, awaitsSurvey, origin }: Expression, rule: Rule): boolean {
  return matchesRoot(rule.pattern, node) && !(awaitsSurvey && !runsItsInputs(rule)) && !(isEnumerated && origin?.involves(rule));
}

/** Whether a match has a join that is not left to an implementation's inputs. */
function takesInJoin(match: Logical, inputs: readonly Logical[]): boolean {
  return !inputs.includes(match) && (isJoinLike(match) || match.inputs.some((input) => takesInJoin(input, inputs)));
}

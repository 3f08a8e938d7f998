// A rule that promises nothing might replace any join by a plan that skips its inputs, so floors cannot speak for it.
// Once the search has a winner, such rules are shown the joins. Those that no rule wants never enter the memo.
import type { Join } from "../../algebra/index.js";
import { nodesOf } from "../../support/index.js";
import { WORK } from "../budget.js";
import type { Winner } from "../costing.js";
import type { Explorer } from "../explorer.js";
import type { Expression, Group } from "../group.js";
import type { Memo } from "../memo.js";
import { looksAtInputs, matchesRoot } from "../pattern.js";
import { type Implementation, type Rule, runsItsInputs } from "../rule.js";
import type { RuleRunner } from "../rule-runner.js";
import { setsOf } from "./join-trees.js";
import type { LazyJoins } from "./lazy-joins.js";

export class Survey {
  private readonly rules: readonly Rule[];
  private readonly surveyed = new Set<LazyJoins>();
  private workAtStart?: number;
  private shown = 0;
  private isCutShort = false;

  constructor(
    private readonly memo: Memo,
    private readonly explorer: Explorer,
    private readonly runner: RuleRunner,
    private readonly allowance: number,
  ) {
    this.rules = runner.joinRules.filter((rule) => !runsItsInputs(rule));
  }

  /** For the user, if some joins were not shown. */
  get omission(): string | undefined {
    if (!this.isCutShort) return undefined;
    const names = this.rules.map(({ name }) => `"${name}"`).join(", ");
    return `Only ${this.shown.toLocaleString("en-US")} of the joins, the most promising first, were shown to ${names}.`;
  }

  /**
   * Shows the joins of the graphs that it has not seen: the winner's, then the others that the search found worth
   * building, and then the rest from the largest down. Returns whether the search has to run again.
   */
  show(all: readonly LazyJoins[], winner: Winner | undefined): boolean {
    const graphs = all.filter((graph) => !this.surveyed.has(graph) && this.rulesFor(graph).length > 0);
    if (graphs.length === 0) return false;
    const { memo } = this;
    const before = memo.expressionsAdded + memo.merges;
    this.workAtStart ??= this.runner.context.budget.work;
    const chosen = winner ? nodesOf(winner).flatMap(({ step }) => step.candidate?.expression ?? []) : [];
    const built = graphs.flatMap((graph) => graph.groups).flatMap(({ expressions }) => expressions);
    for (const expression of [...chosen, ...built]) if (expression.awaitsSurvey && this.mayGoOn()) this.admit(expression);
    for (const graph of graphs) this.showUnbuilt(graph);
    return memo.expressionsAdded + memo.merges > before || all.some((graph) => graph.hasWrongFloors);
  }

  private rulesFor(graph: LazyJoins): Rule[] {
    const mayMatch = ({ pattern }: Rule): boolean => graph.trees.kinds.some((kind) => matchesRoot(pattern, { op: "join", kind }));
    return this.rules.filter((rule) => mayMatch(rule) && graph.origin?.involves(rule) !== true);
  }

  private showUnbuilt(graph: LazyJoins): void {
    this.surveyed.add(graph);
    const rules = this.rulesFor(graph);
    for (const set of setsOf(graph.trees, graph.trees.all)) {
      const joins = graph.joinsOf(set);
      for (const join of joins.unbuiltJoins()) {
        if (!this.mayGoOn()) return;
        if (this.isWanted(join, rules)) this.build(join, joins.group, graph);
      }
    }
  }

  private mayGoOn(): boolean {
    const { budget } = this.runner.context;
    this.isCutShort ||= budget.exhausted !== undefined || budget.work - (this.workAtStart ?? 0) > this.allowance;
    if (this.isCutShort) return false;
    budget.spend(WORK.showingAJoin);
    this.shown++;
    return true;
  }

  private isWanted(join: Join, rules: readonly Rule[]): boolean {
    const { runner, explorer } = this;
    for (const rule of rules) {
      if (explorer.runaways.has(rule) || !matchesRoot(rule.pattern, join) || !runner.worthTrying(rule, join)) continue;
      // A deeper pattern is matched against the memo's expressions, so the join has to be one of them.
      if (looksAtInputs(rule.pattern)) return true;
      if (
        rule.phase !== "implement"
          ? runner.rewrite(rule, join).length > 0
          : runner.implement(rule, join).some(skipsAnInputOf(join))
      )
        return true;
    }
    return false;
  }

  private build(join: Join, group: Group, graph: LazyJoins): void {
    const expression = this.memo.addJoin(join, group, graph.origin);
    if (expression.awaitsSurvey) this.admit(expression);
  }

  private admit(expression: Expression): void {
    expression.awaitsSurvey = false;
    this.explorer.exploreAgain(expression);
  }
}

/** An operator that runs both inputs in full obeys the input floors, so the search will come to it wherever it can win. */
function skipsAnInputOf(join: Join): (way: Implementation) => boolean {
  return ({ inputs = join.inputs, runs, inputShares, needs }) =>
    needs?.flat().some(({ property }) => property.onlyIfAsked) ||
    !join.inputs.every((input) => inputs.includes(input)) ||
    [...(runs ?? []), ...(inputShares?.(1) ?? [])].some((part) => part < 1);
}

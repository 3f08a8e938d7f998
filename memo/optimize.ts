// A query's way through the optimizer: normalize, copy into the memo, search.

import {
  type Catalog,
  factoryAfter,
  fail,
  flatMap,
  formatOperator,
  getOrAdd,
  type Hint,
  hasVolatileCall,
  type JoinKind,
  type Logical,
  nodesOf,
  output,
  type PhysicalPlan,
} from "../algebra/index.js";
import type { CostModel } from "../cost/index.js";
import { Estimates, type Estimator } from "../stats/index.js";
import { Budget, type BudgetLimits } from "./budget.js";
import { Costing, type Winner } from "./costing.js";
import { Explorer, rulesBehind } from "./explorer.js";
import { checkHintedAliases, explainUnmetHint, meetsHints } from "./hints.js";
import { type Expression, Memo } from "./memo.js";
import { normalize } from "./normalize.js";
import { matchesRoot, type Pattern } from "./pattern.js";
import { MemoPlanSpace } from "./plan-space.js";
import type { JoinSearchReport, JoinSpace, OperatorSettings, Rule, RuleContext } from "./rule.js";
import { type RuleReport, RuleRunner } from "./rule-runner.js";
import { overgrowthTest } from "./runaway.js";
import { Search } from "./search.js";
import { Trace, type TraceEvent } from "./trace.js";
import { LazyMemoView, type MemoView, viewGroups } from "./view.js";

export interface Settings extends OperatorSettings {
  readonly rules: readonly Rule[];
  readonly costModel: CostModel;
  readonly estimator?: Estimator;
  readonly joinSpace: JoinSpace;
  readonly crossProducts: boolean;
  readonly pruning: boolean;
  readonly budget?: BudgetLimits;
  readonly randomPlan?: number;
  /** Records each step in `search.trace`. */
  readonly trace?: boolean;
  /** In place of the query's own. */
  readonly hints?: readonly Hint[];
}

export interface SearchReport {
  /** Anything but `complete` means that the plan is only the best one found by then. */
  readonly stopReason: "complete" | "work budget" | "time limit" | "runaway rule";
  /** For a runaway rule: which one, and on what. */
  readonly stopDetail?: string;
  /** Those that the plan obeys. */
  readonly hints: readonly string[];
  readonly joins: readonly JoinSearchReport[];
  readonly rules: readonly RuleReport[];
  readonly groups: number;
  readonly expressions: number;
  readonly work: number;
  readonly milliseconds: number;
  readonly trace?: readonly TraceEvent[];
}

export interface Optimized {
  readonly plan: PhysicalPlan;
  readonly memo: MemoView;
  readonly search: SearchReport;
}

/** The parts of the optimizer, put together for one query. */
export class Optimizer {
  readonly runner: RuleRunner;
  private readonly joins: JoinSearchReport[] = [];
  private readonly memo: Memo;
  private readonly estimates: Estimates;
  private readonly explorer: Explorer;
  private readonly costing: Costing;
  private readonly search: Search;

  constructor(
    private readonly query: Logical,
    catalog: Catalog,
    private readonly settings: Settings,
    /** If the query is a part of another, the estimates for that one. */
    whole?: Estimates,
  ) {
    const { rules, costModel, joinSpace, crossProducts, hints = [] } = settings;
    const shares = new Map<JoinKind, number | undefined>();
    this.memo = new Memo(settings.trace ? new Trace() : undefined);
    this.estimates = new Estimates(query, catalog, settings.estimator, whole);
    const context: RuleContext = {
      catalog,
      costModel,
      joinSpace,
      crossProducts,
      hints,
      operators: settings,
      columns: factoryAfter(query),
      estimates: this.estimates,
      budget: new Budget(settings.budget),
      cost: (plan) => this.search.findBest(this.memo.groupOf(plan))?.plan.cost ?? Infinity,
      isTrial: whole !== undefined,
      costAlone: (plan) =>
        new Optimizer(
          output(plan),
          catalog,
          { ...settings, hints: [], joinSpace: "auto", randomPlan: undefined, trace: false },
          this.estimates,
        ).run()?.plan.cost ?? Infinity,
      shortcuts: (relation) =>
        flatMap(this.runner.rulesFor("implement", "join"), (rule) => rule.shortcuts?.(relation, context) ?? []),
      joinFloorShare: (kind) => getOrAdd(shares, kind, () => joinFloorShare(kind, settings)),
      reportJoinSearch: (report) => this.joins.push(report),
    };
    this.runner = new RuleRunner(rules, context, hasVolatileCall(query));
    this.explorer = new Explorer(this.memo, this.runner, overgrowthTest(query));
    this.costing = new Costing(context);
    this.search = new Search(this.memo, this.explorer, this.costing, context.budget, settings.pruning);
  }

  /** Undefined if the hints leave no plan. */
  run(): Optimized | undefined {
    const started = performance.now();
    const { query, runner, memo, explorer, costing, search } = this;
    const { hints, budget } = runner.context;
    const normalized = normalize(query, "normalize", runner, memo.trace);
    this.estimates.replaceQuery(normalized);
    checkHintedAliases(hints, query, normalized);
    const root = memo.groupOf(normalize(normalized, "prepare", runner, memo.trace));
    const best = search.findBest(root);
    if (!best || !meetsHints(best, hints)) return hints.length > 0 ? undefined : explainFailure(memo, explorer);

    const plans = (): MemoPlanSpace => new MemoPlanSpace(root, memo, explorer, costing);
    const winner = this.settings.randomPlan === undefined ? best : plans().sampleWinner(this.settings.randomPlan);
    creditRules(winner, runner);
    const [stopDetail] = explorer.runaways.values();
    const { groups } = memo;
    return {
      plan: winner.plan,
      memo: new LazyMemoView(root.current.id, plans, () => viewGroups(memo, search, costing)),
      search: {
        stopReason: stopDetail ? "runaway rule" : budget.exhausted ? STOP_REASONS[budget.exhausted] : "complete",
        stopDetail,
        hints: hints.map(({ text }) => text),
        joins: this.joins,
        rules: runner.reports,
        groups: groups.length,
        expressions: groups.reduce((count, group) => count + group.expressions.length, 0),
        work: budget.work,
        milliseconds: performance.now() - started,
        trace: memo.trace?.events.slice(),
      },
    };
  }
}

const STOP_REASONS = { work: "work budget", time: "time limit" } as const;

function joinFloorShare(kind: JoinKind, { rules, pruning, randomPlan, workers = 1 }: Settings): number | undefined {
  if (!pruning || randomPlan !== undefined) return undefined;
  const rewritesJoin = (pattern: Pattern): boolean => matchesRoot(pattern, { op: "join", kind });
  const inMemo = rules.filter(({ phase, pattern }) => (phase === "explore" || phase === "implement") && rewritesJoin(pattern));
  return inMemo.some((rule) => rule.joinFloorShare === undefined)
    ? undefined
    : Math.min(1, ...inMemo.map((rule) => rule.joinFloorShare ?? 0)) / workers;
}

export function runOptimizer(logical: Logical, catalog: Catalog, settings: Settings): Optimized {
  const query = logical.op === "output" ? logical : output(logical);
  const planWith = (hints?: readonly Hint[]): Optimized | undefined =>
    new Optimizer(query, catalog, { ...settings, hints }).run();
  const hints = settings.hints ?? query.hints ?? [];
  return planWith(hints) ?? explainUnmetHint(hints, (fewer) => planWith(fewer) !== undefined);
}

function explainFailure(memo: Memo, explorer: Explorer): never {
  const isBare = (expression: Expression): boolean => explorer.allCandidates(expression, []).length === 0;
  const stuck = memo.groups.find(({ expressions }) => expressions.length > 0 && expressions.every(isBare));
  const cause = stuck ? `no rule implements "${formatOperator(stuck.expressions[0].node)}"` : "every plan has an infinite cost";
  return fail("invalidParameterValue", `there is no plan: ${cause}`);
}

function creditRules(winner: Winner, runner: RuleRunner): void {
  for (const { step } of nodesOf(winner))
    for (const rule of step.candidate ? rulesBehind(step.candidate) : []) runner.report(rule).inWinner = true;
}

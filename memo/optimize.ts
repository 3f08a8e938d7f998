// A query's way through the optimizer: normalize, copy into the memo, search.
import {
  type Catalog,
  factoryAfter,
  fail,
  formatOperator,
  getOrAdd,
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
import { Explorer } from "./explorer.js";
import { type Expression, Memo } from "./memo.js";
import { normalize } from "./normalize.js";
import { matchesRoot, type Pattern } from "./pattern.js";
import { MemoPlanSpace } from "./plan-space.js";
import type { JoinSearchReport, JoinSpace, Rule, RuleContext } from "./rule.js";
import { type RuleReport, RuleRunner } from "./rule-runner.js";
import { overgrowthTest } from "./runaway.js";
import { Search } from "./search.js";
import { LazyMemoView, type MemoView, viewGroups } from "./view.js";

export interface Settings {
  readonly rules: readonly Rule[];
  readonly costModel: CostModel;
  readonly estimator?: Estimator;
  readonly joinSpace: JoinSpace;
  readonly crossProducts: boolean;
  readonly pruning: boolean;
  readonly budget?: BudgetLimits;
  readonly randomPlan?: number;
}

export interface SearchReport {
  /** Anything but `complete` means that the plan is only the best one found by then. */
  readonly stopReason: "complete" | "work budget" | "time limit" | "runaway rule";
  /** For a runaway rule: which one, and on what. */
  readonly stopDetail?: string;
  readonly joins: readonly JoinSearchReport[];
  readonly rules: readonly RuleReport[];
  readonly groups: number;
  readonly expressions: number;
  readonly work: number;
  readonly milliseconds: number;
}

export interface Optimized {
  readonly plan: PhysicalPlan;
  readonly memo: MemoView;
  readonly search: SearchReport;
}

export function ruleContext(query: Logical, catalog: Catalog, settings: Settings, joins: JoinSearchReport[] = []): RuleContext {
  const { costModel, joinSpace, crossProducts } = settings;
  const shares = new Map<JoinKind, number | undefined>();
  return {
    catalog,
    costModel,
    joinSpace,
    crossProducts,
    columns: factoryAfter(query),
    estimates: new Estimates(catalog, settings.estimator),
    budget: new Budget(settings.budget),
    joinFloorShare: (kind) => getOrAdd(shares, kind, () => joinFloorShare(kind, settings)),
    reportJoinSearch: (report) => joins.push(report),
  };
}

function joinFloorShare(kind: JoinKind, { rules, pruning, randomPlan }: Settings): number | undefined {
  if (!pruning || randomPlan !== undefined) return undefined;
  const rewritesJoin = (pattern: Pattern): boolean => matchesRoot(pattern, { op: "join", kind });
  const inMemo = rules.filter(({ phase, pattern }) => (phase === "explore" || phase === "implement") && rewritesJoin(pattern));
  return inMemo.some((rule) => rule.joinFloorShare === undefined)
    ? undefined
    : Math.min(1, ...inMemo.map((rule) => rule.joinFloorShare ?? 0));
}

export function runOptimizer(logical: Logical, catalog: Catalog, settings: Settings): Optimized {
  const started = performance.now();
  const query = logical.op === "output" ? logical : output(logical);
  const joins: JoinSearchReport[] = [];
  const context = ruleContext(query, catalog, settings, joins);
  const runner = new RuleRunner(settings.rules, context);
  const prepared = normalize(normalize(query, "normalize", runner), "prepare", runner);

  const memo = new Memo();
  const root = memo.groupOf(prepared);
  const explorer = new Explorer(memo, runner, overgrowthTest(query));
  const costing = new Costing(context);
  const search = new Search(memo, explorer, costing, context.budget, settings.pruning);
  const plans = (): MemoPlanSpace => new MemoPlanSpace(root, memo, explorer, costing);
  const best = search.findBest(root) ?? explainFailure(memo, explorer);
  const winner = settings.randomPlan === undefined ? best : plans().sampleWinner(settings.randomPlan);
  creditRules(winner, runner);

  const [stopDetail] = explorer.runaways.values();
  const { exhausted, work } = context.budget;
  return {
    plan: winner.plan,
    memo: new LazyMemoView(root.current.id, plans, () => viewGroups(memo, search, costing)),
    search: {
      stopReason: stopDetail
        ? "runaway rule"
        : exhausted === "work"
          ? "work budget"
          : exhausted === "time"
            ? "time limit"
            : "complete",
      stopDetail,
      joins,
      rules: runner.reports,
      groups: memo.groups.length,
      expressions: memo.groups.reduce((count, group) => count + group.expressions.length, 0),
      work,
      milliseconds: performance.now() - started,
    },
  };
}

function explainFailure(memo: Memo, explorer: Explorer): never {
  const isBare = (expression: Expression): boolean => explorer.candidates(expression).length === 0;
  const stuck = memo.groups.find(({ expressions }) => expressions.length > 0 && expressions.every(isBare));
  const cause = stuck ? `no rule implements "${formatOperator(stuck.expressions[0].node)}"` : "every plan has an infinite cost";
  return fail("invalidParameterValue", `there is no plan: ${cause}`);
}

function creditRules(winner: Winner, runner: RuleRunner): void {
  for (const { step } of nodesOf(winner)) {
    if (!step.candidate) continue;
    runner.report(step.candidate.rule).inWinner = true;
    for (let origin = step.candidate.expression.origin; origin; origin = origin.source.origin)
      runner.report(origin.rule).inWinner = true;
  }
}

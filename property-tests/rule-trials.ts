// Applies a rule to one plan, giving pairs of computations that ought to agree.
import {
  ascending,
  type Catalog,
  type Column,
  columnList,
  compareInOrder,
  concretePlan,
  formatLogical,
  isPhysicalJoin,
  type Logical,
  type OperatorSizes,
  type Order,
  orderProperty,
  output,
  type PhysicalOperator,
  type PhysicalPlan,
  rewritePlan,
  type TableSchema,
  valueIn,
} from "../algebra/index.js";
import { formatPlan, type OptimizerOptions, optimize, withFrozenMatches } from "../database/index.js";
import { execute, interpret, type Relation } from "../executor/index.js";
import {
  type Enforcer,
  type Implementation,
  type ImplementationRule,
  matchesTree,
  type RewriteRule,
  type Rule,
} from "../memo/index.js";
import { defaultRules } from "../rules/index.js";
import { nodesOf, uniqueBy } from "../support/index.js";
import type { Dataset } from "./dataset.js";
import { attempt, type Outcome } from "./outcome.js";
import { mayBeTried, onGroups, runnerFor } from "./rule-offers.js";

export interface Trial {
  readonly before: Logical;
  /** What a rewrite rule made of it, unless that has to be planned before it can run. */
  readonly rewritten?: Logical;
  /** For a physical plan, which of a schema's tables it may read. */
  tablesRead?(known: readonly TableSchema[]): readonly TableSchema[];
  after(dataset: Dataset): Outcome;
  describeAfter(): string;
}

const NO_STATISTICS: Catalog = { statistics: () => undefined };
const REQUIRED_RULES = defaultRules.filter((rule) => rule.required);
/** A result that holds a multi-join is many plans, so it is run in this many of its forms. */
const FORMS_OF_A_MULTI_JOIN = 4;

type Resources = Pick<OptimizerOptions, "workers" | "memoryBytes">;
/**
 * An implementation rule is tried under the first of these in which it fires. The tables are taken to have 1,000 rows,
 * so rules for what exceeds the memory fire too. A few rows fit.
 */
const RESOURCES: readonly Resources[] = [{ memoryBytes: 20_000 }, {}, { memoryBytes: 20_000, workers: 3 }];

export function trialsFor(rule: Rule, plan: Logical, enforcers: readonly Enforcer[], catalog = NO_STATISTICS): Trial[] {
  if (rule.phase !== "implement") return rewriteTrials(withFrozenMatches(rule), plan, catalog);
  for (const resources of RESOURCES) {
    const trials = implementationTrials(rule, plan, resources, enforcers, catalog);
    if (trials.length > 0) return trials;
  }
  return [];
}

/** Rows that are out of order count as an error. */
function expectingOrder(order: Order, outcome: Outcome): Outcome {
  if (outcome.error !== undefined) return outcome;
  const { columns, rows } = outcome.relation;
  const positions = order.map((key) => columns.findIndex(({ id }) => id === key.column.id));
  if (positions.includes(-1)) return outcome;
  const isEarly = (row: Relation["rows"][number], index: number): boolean =>
    index > 0 && positions.reduce((sign, at, key) => sign || compareInOrder(row[at], rows[index - 1][at], order[key]), 0) < 0;
  return rows.some(isEarly) ? { error: "the rows are not in the order that was promised", isDisorder: true } : outcome;
}

export function physicalTrial(before: Logical, plan: PhysicalPlan, order: Order = []): Trial {
  const after = (dataset: Dataset): Outcome =>
    expectingOrder(
      order,
      attempt(() => execute(plan, dataset.data)),
    );
  // A user's leaf may read any table.
  const tablesRead = (known: readonly TableSchema[]): readonly TableSchema[] =>
    nodesOf(plan).flatMap((node) =>
      "table" in node
        ? known.filter(({ name }) => name === node.table)
        : node.op === "custom" && node.inputs.length === 0
          ? known
          : [],
    );
  return { before, after, tablesRead, describeAfter: () => formatPlan(plan) };
}

function rewriteTrials(rule: RewriteRule, plan: Logical, catalog: Catalog): Trial[] {
  const target = nodesOf(plan).find((node) => matchesTree(rule.pattern, node));
  if (!target) return [];
  const runner = runnerFor(plan, catalog);
  // An exploration rule gets trees as well as groups, since a query is also planned with such rules run up front.
  const matches = rule.phase === "explore" ? [target, onGroups(rule.pattern, target)] : [target];
  const results = matches.flatMap((match) => (mayBeTried(rule, match, runner.context) ? runner.rewrite(rule, match) : []));
  const isMultiJoin = (result: Logical): boolean => nodesOf(result).some((node) => node.op === "multi-join");
  const concrete = results.map((result) => (isMultiJoin(result) ? result : concretePlan(result)));
  return uniqueBy(concrete, formatLogical).flatMap((result) => {
    if (isMultiJoin(result)) {
      const space = optimize(plan, catalog, { rules: [...REQUIRED_RULES, rule], pruning: false }).memo.plans();
      return Array.from({ length: FORMS_OF_A_MULTI_JOIN }, (_, seed) => physicalTrial(plan, space.sample(seed)));
    }
    const rewritten = target === plan ? result : rewritePlan(plan, (node) => (node === target ? result : node));
    const after = plan.op === "output" ? rewritten : output(rewritten, columnList(plan));
    // However the result breaks its ties, the original must allow for it. So it gets no excuse for them.
    const run = (dataset: Dataset): Outcome =>
      expectingOrder(
        plan.op === "output" ? plan.order : [],
        attempt(() => interpret(after, dataset.data)),
      );
    return [{ before: plan, rewritten, after: run, describeAfter: () => formatLogical(rewritten) }];
  });
}

/** Orders by these columns that an operator says it can deliver. */
function ordersClaimed({ inputOrders, delivers, keeps }: Implementation, columns: readonly Column[]): Order[] {
  const delivered = valueIn(delivers, orderProperty) ?? [];
  const isVisible = delivered.length > 0 && delivered.every(({ column }) => columns.some(({ id }) => id === column.id));
  const singles = columns.map((column) => [ascending(column)]);
  return [
    ...(isVisible ? [delivered] : []),
    ...singles.filter((order) => inputOrders?.(order) || keeps?.includes(orderProperty)),
  ];
}

/** Makes the search choose each of the rule's operators in turn, and asks it for orders that it may claim to have. */
function implementationTrials(
  rule: ImplementationRule,
  plan: Logical,
  resources: Resources,
  enforcers: readonly Enforcer[],
  catalog: Catalog,
): Trial[] {
  const trials: Trial[] = [];
  const columns = plan.op === "output" ? plan.columns : columnList(plan);
  let alternatives = 1;
  for (let chosen = 0; chosen < alternatives; chosen++) {
    const favoured = new Set<PhysicalOperator>();
    const orders = new Set<Order>([[]]);
    const implement: ImplementationRule["implement"] = (node, context) => {
      const results = [rule.implement(node, context) || []].flat() as Implementation[];
      alternatives = Math.max(alternatives, results.length);
      const result = results[chosen % results.length];
      favoured.add(result?.operator).add(result?.partial?.operator ?? result?.operator);
      const [claimed] = result ? ordersClaimed(result, columns) : [];
      if (claimed && orders.size === 1) orders.add(claimed);
      // Nothing here asks for a property of the user's, and that must not keep the operator out.
      return result && { ...result, delivers: result.delivers?.filter(({ property }) => !property.onlyIfAsked) };
    };
    const rules = [...REQUIRED_RULES.filter(({ name }) => name !== rule.name), { ...rule, implement, forOrderOnly: false }];
    // Another join is dearer than the many runs of an input that the rule may ask for.
    // A sort is cheap enough to feed the operator, and dearest on the whole result, where it would hide a false claim.
    const cost = (operator: PhysicalOperator, { output: { width } }: OperatorSizes): number =>
      favoured.has(operator) || enforcers.some(({ definition }) => operator.op === "custom" && operator.definition === definition)
        ? 0
        : operator.op === "sort"
          ? width ** 2
          : operator.op === "gather" || operator.op === "shuffle"
            ? 0
            : isPhysicalJoin(operator)
              ? 1e15
              : 1e9;
    for (const order of orders) {
      const query = output(plan.op === "output" ? plan.inputs[0] : plan, columns, order);
      const { plan: physical, search } = optimize(query, catalog, {
        rules,
        plugins: enforcers,
        ...resources,
        costModel: { name: "favouring the rule", cost },
      });
      if (search.rules.some(({ name, inWinner }) => name === rule.name && inWinner))
        trials.push(physicalTrial(plan, physical, order));
    }
  }
  return trials;
}

// Compares two ways to run a query by planning their parts. Each such trial is a search of its own, so as few are run as will do.
import { helpers, type Implementation, type Join, type Logical, type RuleContext } from "../toolkit/index.js";
import { joinsBelow } from "./eager-aggregation/grouped-join.js";
import { multipliesRows } from "./eager-aggregation/splits.js";

/** The cost of a plan, which is known only as a lower bound until the plan has been tried. */
export class Trial {
  isDone = false;

  constructor(
    private readonly costOfPlan: () => number,
    public cost = 0,
  ) {}

  run(): number {
    if (!this.isDone) this.cost = this.costOfPlan();
    this.isDone = true;
    return this.cost;
  }
}

/** One way to run the query: the costs that are known, and a trial for each time that a plan runs. */
export interface Way {
  readonly overhead: number;
  readonly trials: readonly Trial[];
}

const leastCostOf = ({ overhead, trials }: Way): number => trials.reduce((sum, { cost }) => sum + cost, overhead);

/** Only the way that is in the lead gets its next trial. Once it has had them all, the other cannot catch up. */
export function costsNoMore(way: Way, other: Way): boolean {
  for (;;) {
    const leader = leastCostOf(way) <= leastCostOf(other) ? way : other;
    const next = leader.trials.find(({ isDone }) => !isDone);
    if (!next) return leader === way;
    next.run();
  }
}

/** What a normalized plan costs for the last join of each branch and the operators above those, unless a rule does away with them. */
export function floorOf(plan: Logical, context: RuleContext): number {
  const { costModel, estimates, operators } = context;
  const costOf = (operator: Implementation["operator"], node: Logical): number =>
    costModel.cost(operator, { inputs: node.inputs.map((input) => estimates.size(input)), output: estimates.size(node) });
  const combine = (node: Logical, below: number[]): number => {
    if (node.op === "join") return floorOfJoin(node, context);
    const inputs = below.reduce((sum, floor) => sum + floor, 0);
    if (inputs === 0) return 0;
    if (node.op === "window") return inputs + costOf(node, node);
    if (node.op !== "aggregate") return inputs;
    // Eager aggregation may spare a join that multiplies rows nearly all of them.
    const joins = joinsBelow(node.inputs[0]);
    if (joins && multipliesRows(joins, context)) return 0;
    const { groupBy, aggregates } = node;
    return inputs + Math.min(...AGGREGATIONS.map((op) => costOf({ op, groupBy, aggregates }, node)));
  };
  return helpers.foldTree(plan, (node) => (readsItsInputs(node) ? node.inputs : []), combine) / (operators.workers ?? 1);
}

const AGGREGATIONS = ["hash-aggregate", "stream-aggregate"] as const;

function readsItsInputs(node: Logical): boolean {
  return node.op === "set-operation" ? node.kind === "union" : ["project", "filter", "window", "aggregate"].includes(node.op);
}

/** By the cost model's promise. Of a larger tree, it is not known which inputs the last join will have. */
function floorOfJoin(join: Join, { costModel: { joinFloor }, estimates }: RuleContext): number {
  if (!joinFloor) return 0;
  const first = join.inputs.map((input) => (input.op === "join" ? 0 : joinFloor.first(estimates.size(input))));
  return Math.min(...first) + joinFloor.output(estimates.size(join));
}

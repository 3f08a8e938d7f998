// All the physical plans of a memo, numbered so that they can be counted, listed and sampled without building the
// rest (Waas and Galindo-Legaria, 2000).
import type { PhysicalPlan } from "../algebra/index.js";
import { fail, getOrAdd, type Recursive, randomBelow, runRecursive } from "../support/index.js";
import type { Costing, Winner } from "./costing.js";
import type { Explorer } from "./explorer.js";
import type { Group } from "./group.js";
import type { Memo } from "./memo.js";
import { ANYTHING, type Requirement, requirementKey } from "./requirement.js";
import type { Step, Steps } from "./steps.js";

/** The plans of one group that meet one requirement. */
interface Choices {
  readonly group: Group;
  readonly alternatives: readonly { readonly step: Step; readonly inputs: readonly Choices[]; readonly count: bigint }[];
  readonly count: bigint;
}

/** All the physical plans in a memo, numbered so that they can be counted, listed and sampled. */
export interface PlanSpace extends Iterable<PhysicalPlan> {
  readonly count: bigint;
  /** The plan with a number from 0 to `count - 1`. */
  at(rank: bigint | number): PhysicalPlan;
  /** Each plan is equally likely. */
  sample(seed: number): PhysicalPlan;
}

export class MemoPlanSpace implements PlanSpace {
  private readonly root: Choices;
  private known = new Map<Group, Map<string, Choices>>();

  constructor(
    root: Group,
    memo: Memo,
    private readonly explorer: Explorer,
    private readonly steps: Steps,
    private readonly costing: Costing,
  ) {
    for (let merges = memo.merges; ; merges = memo.merges) {
      this.known = new Map();
      this.root = runRecursive(this.choices(root.current, ANYTHING));
      if (memo.merges === merges) return;
      memo.pass++;
    }
  }

  get count(): bigint {
    return this.root.count;
  }

  at(rank: bigint | number): PhysicalPlan {
    return this.winnerAt(BigInt(rank)).plan;
  }

  sample(seed: number): PhysicalPlan {
    return this.sampleWinner(seed).plan;
  }

  sampleWinner(seed: number): Winner {
    return this.winnerAt(randomBelow(this.count, seed));
  }

  *[Symbol.iterator](): Iterator<PhysicalPlan> {
    for (let rank = 0n; rank < this.count; rank++) yield this.at(rank);
  }

  private winnerAt(rank: bigint): Winner {
    if (rank < 0n || rank >= this.count) fail("invalidParameterValue", `there is no plan ${rank} among ${this.count}`);
    return runRecursive(this.build(this.root, rank));
  }

  private *choices(group: Group, required: Requirement): Recursive<Choices> {
    const { order } = required;
    const byRequirement = getOrAdd(this.known, group, () => new Map<string, Choices>());
    const known = byRequirement.get(requirementKey(required));
    if (known) return known;
    // A plan that contained itself would never end, so while a group is being counted it has no plans.
    byRequirement.set(requirementKey(required), { group, alternatives: [], count: 0n });
    this.explorer.exploreFully(group);
    const steps = group.expressions
      .flatMap((expression) => this.explorer.allCandidates(expression, order))
      .flatMap((candidate) => this.steps.ofCandidate(candidate, required));
    const alternatives = [];
    for (const step of [...this.steps.ofEnforcers(group, required), ...steps]) {
      const inputs: Choices[] = [];
      for (const [index, input] of step.groups.entries())
        inputs.push(yield this.choices(input.current, step.requirements[index]));
      alternatives.push({ step, inputs, count: inputs.reduce((product, { count }) => product * count, 1n) });
    }
    const choices = { group, alternatives, count: alternatives.reduce((total, { count }) => total + count, 0n) };
    byRequirement.set(requirementKey(required), choices);
    return choices;
  }

  /** A rank first picks an alternative, and the rest of it is a number with one digit for each input. */
  private *build({ group, alternatives }: Choices, rank: bigint): Recursive<Winner> {
    let [index, rest] = [0, rank];
    while (rest >= alternatives[index].count) rest -= alternatives[index++].count;
    const { step, inputs } = alternatives[index];
    const built: Winner[] = [];
    for (const input of inputs) {
      built.push(yield this.build(input, rest % input.count));
      rest /= input.count;
    }
    return this.costing.assemble(step, group, this.costing.ownCost(step, group), built);
  }
}

// Proves a rule on plans that it fires on. A rule is a program, so what is proved are those instances, and not the rule as such.
import type fc from "fast-check";
import * as z from "zod";
import { formatLogical, type Logical, nodesWithSubqueries } from "../../algebra/index.js";
import type { Rule } from "../../memo/index.js";
import { CascadesError, validate } from "../../support/index.js";
import { arbitraryPlan } from "../arbitraries/plans.js";
import { SAMPLE_SCHEMA, tablesOf } from "../arbitraries/schemas.js";
import { checkRule, type RuleCheckOptions } from "../check-rule.js";
import { counterexampleOf, describeCounterexample } from "../report.js";
import { schemaSqlOf } from "../tables-needed.js";
import { type Claim, type Decision, decide } from "./claim.js";
import { type Instance, instancesOf, keptPredicates, rewriteClaim } from "./instances.js";
import { describeBound, describeProof, PROOF_OPTIONS, type ProofOptions, type ProofResult } from "./result.js";
import { loadSolver, withShareOf } from "./solver.js";

/** Which plans `proveRule` proves a rule on, and how many. `runs`, `queries`, `operators` and `enforcers` are for the `checkRule` that comes first. */
export interface RuleProofOptions
  extends ProofOptions,
    Pick<RuleCheckOptions, "schema" | "plans" | "runs" | "queries" | "operators" | "enforcers"> {
  /** How many instances to prove; 50 by default. */
  readonly instances?: number;
}

/** A plan on which a rule fired and was proved right. */
export interface ProvedInstance {
  /** The two plans, as text. */
  readonly before: string;
  readonly after: string;
  /**
   * What may take the place of the predicates that both plans have, with the proof still holding. Those that have
   * a subquery or can raise an error always stay as they are.
   * - `any`: any predicates on the same columns that raise no error.
   * - `same nulls`: any such that are NULL whenever a NULL in one column makes the written ones so.
   * - `as written`: no others, or there are none.
   */
  readonly predicates: "any" | "same nulls" | "as written";
}

/** The verdict of `proveRule`. It speaks of the `instances`, and of no other plans. */
export interface RuleProofResult extends ProofResult {
  readonly instances: readonly ProvedInstance[];
}

const format = z.strictObject({
  schema: z.string().optional(),
  plans: z.custom<fc.Arbitrary<Logical>>().optional(),
  runs: z.int().min(1).optional(),
  queries: z.custom<RuleCheckOptions["queries"]>().optional(),
  operators: z.custom<RuleCheckOptions["operators"]>().optional(),
  enforcers: z.custom<RuleCheckOptions["enforcers"]>().optional(),
  instances: z.int().min(1).default(50),
  ...PROOF_OPTIONS,
});

const OFFERS_PER_INSTANCE = 300;
const FEWEST_OFFERS = 6000;
/** A generated plan that reads more tables takes the solver long, and says no more about the rule. */
const MOST_SCANS = 4;
/** Fewer generated instances than this say too little about a rule. */
const FEWEST_INSTANCES = 10;

/** Tries the most general statement first. Only the last is about the plans as they are, so only it can be refuted. */
async function decideInstance(
  instance: Instance,
  claim: Claim,
  timeoutMs: number,
): Promise<Decision & Pick<ProvedInstance, "predicates">> {
  const kept = keptPredicates(instance);
  const generalizations = [
    { predicates: "any", arbitrary: new Map([...kept.keys()].map((predicate) => [predicate, []])), differs: kept.size > 0 },
    { predicates: "same nulls", arbitrary: kept, differs: [...kept.values()].some((columns) => columns.length > 0) },
  ] as const;
  const clock = { millisecondsLeft: timeoutMs };
  for (const { predicates, arbitrary } of generalizations.filter(({ differs }) => differs)) {
    const decision = await withShareOf(clock, 0.25, (part) => decide({ ...claim, arbitrary, differenceOn: undefined }, part));
    if (decision.verdict === "proved") return { ...decision, predicates };
  }
  return { ...(await decide(claim, clock)), predicates: "as written" };
}

const scansIn = (plan: Logical): number => nodesWithSubqueries(plan).filter(({ op }) => op === "scan").length;

/** If a plan cannot even be proved equal to itself, the rule is not to blame. */
async function isOutOfReach(claim: Claim, timeoutMs: number): Promise<boolean> {
  const decision = await decide({ ...claim, right: claim.left, differenceOn: undefined }, { millisecondsLeft: timeoutMs });
  return decision.verdict === "inconclusive" && decision.cause !== "solver";
}

function describeInstances(instances: readonly ProvedInstance[]): string {
  const meanings = {
    any: "with any predicates in place of the plain ones that the rule keeps",
    "same nulls": "with any predicates that the same NULLs make NULL",
    "as written": "as written",
  };
  const counts = Object.entries(meanings).map(([kind, meaning]) => ({
    meaning,
    count: instances.filter(({ predicates }) => predicates === kind).length,
  }));
  return counts.flatMap(({ meaning, count }) => (count > 0 ? [`${count} ${meaning}`] : [])).join("; ");
}

/** `proveRule` without the random tests before it. */
export async function proveInstances(rule: Rule, options: RuleProofOptions): Promise<RuleProofResult> {
  const {
    rowsPerTable,
    timeoutMs,
    seed,
    schema = SAMPLE_SCHEMA,
    plans,
    instances: wanted,
  } = validate(format, options, "options");
  const [instances, assumptions] = [[] as ProvedInstance[], new Set<string>()];
  const plain = { rowsPerTable, instances, assumptions: [] };
  const inconclusive = (reason: string, instance?: Instance): RuleProofResult => {
    const where = instance ? `\n\nBefore:\n${formatLogical(instance.before)}\n\nAfter:\n${formatLogical(instance.after)}` : "";
    return {
      ...plain,
      verdict: "inconclusive",
      reason,
      report: `${rule.name} is neither proved nor refuted: ${reason}.${where}`,
    };
  };
  if (rule.phase === "implement") return inconclusive("physical operators cannot be encoded");

  const tables = tablesOf(schema);
  const offers =
    plans ?? arbitraryPlan(tables, { pattern: rule.pattern, subqueries: rule.required && rule.phase === "normalize" });
  let doubt: RuleProofResult | undefined;
  let tried = 0;
  const passedOver: string[] = [];
  for (const instance of instancesOf(rule, offers, tables, {
    seed,
    offers: Math.max(FEWEST_OFFERS, wanted * OFFERS_PER_INSTANCE),
  })) {
    if (nodesWithSubqueries(instance.after).some(({ op }) => op === "multi-join"))
      return inconclusive("its result is a multi-join, which stands for many plans");
    if (!plans && scansIn(instance.before) > MOST_SCANS) continue;
    const claim = rewriteClaim(instance, tables, rowsPerTable);
    const decision = await decideInstance(instance, claim, timeoutMs);
    const [before, after] = [formatLogical(instance.before), formatLogical(instance.after)];
    if (decision.verdict === "refuted") {
      const counterexample = counterexampleOf(schemaSqlOf(claim.tables), decision.dataset, [before, after], decision.difference);
      const report = describeCounterexample(`${rule.name} is wrong (seed ${seed}).`, ["Before", "After"], counterexample);
      return { ...plain, verdict: "refuted", counterexample, report };
    }
    if (decision.verdict === "proved") {
      instances.push({ before, after, predicates: decision.predicates });
      for (const sentence of decision.assumptions) assumptions.add(sentence);
    } else if (decision.cause !== "solver" && (await isOutOfReach(claim, timeoutMs))) {
      if (passedOver.push(decision.reason) > wanted) break;
      continue;
    } else {
      // A later instance may still refute the rule, but each that is too hard would cost the whole time limit.
      doubt ??= inconclusive(decision.reason, instance);
      if (decision.cause === "solver") break;
    }
    if (++tried === wanted) break;
  }
  if (doubt) return doubt;
  if (passedOver.length > tried) return inconclusive(passedOver[0]);
  if (passedOver.length > 0)
    assumptions.add(
      `Of the plans that it fired on, ${passedOver.length} were passed over: ${[...new Set(passedOver)].join("; ")}.`,
    );
  if (tried < (plans ? 1 : Math.min(wanted, FEWEST_INSTANCES)))
    return inconclusive(`it fired on only ${tried} plans that can be encoded; pass a schema or plans that suit it`);
  const headline = `Proved for ${tried} ${tried === 1 ? "plan" : "plans"} that ${rule.name} fires on (seed ${seed}): it keeps their rows on ${describeBound(rowsPerTable)}.\nOf those, ${describeInstances(instances)}. Nothing is proved of other plans.`;
  return { ...plain, verdict: "proved", assumptions: [...assumptions], report: describeProof(headline, [...assumptions]) };
}

/**
 * Proves, for some plans that a rule fires on, that it keeps their rows on all databases of up to `rowsPerTable` rows a table.
 * It first runs `checkRule`, which tries many more plans. It needs the package `z3-solver`.
 */
export async function proveRule(rule: Rule, options: RuleProofOptions = {}): Promise<RuleProofResult> {
  const { rowsPerTable, timeoutMs, instances, ...check } = validate(format, options, "options");
  await loadSolver();
  const { passed, counterexample, report } = checkRule(rule, check);
  const plain = { rowsPerTable, instances: [], assumptions: [], report };
  if (counterexample) return { ...plain, verdict: "refuted", counterexample };
  if (!passed) return { ...plain, verdict: "inconclusive", reason: report };
  try {
    return await proveInstances(rule, options);
  } catch (error) {
    if (!(error instanceof CascadesError) || error.condition !== "invalidRule") throw error;
    return { ...plain, verdict: "inconclusive", reason: error.message, report: `${rule.name} is faulty: ${error.message}` };
  }
}

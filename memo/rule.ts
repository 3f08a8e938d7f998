// What a rule is. Built-in rules and users' rules are the same kind of value.

import * as z from "zod";
import type {
  Catalog,
  Column,
  ColumnFactory,
  Hint,
  JoinKind,
  Logical,
  OperatorSettings,
  Order,
  PhysicalOperator,
  PhysicalOperatorDefinition,
  PhysicalProperty,
  PropertyValue,
  Size,
  TableSchema,
} from "../algebra/index.js";
import type { CostModel } from "../cost/index.js";
import type { Estimates } from "../stats/index.js";
import { callback, fail, validate } from "../support/index.js";
import type { Budget } from "./budget.js";
import type { JoinTrees } from "./joins/join-trees.js";
import { type Pattern, whyNeverMatches } from "./pattern.js";
import type { Requirement } from "./requirement.js";

export const JOIN_SPACES = ["auto", "bushy", "zig-zag", "left-deep", "right-deep"] as const;
export type JoinSpace = (typeof JOIN_SPACES)[number];

/** How the order of one set of joins was searched. */
export interface JoinSearchReport {
  readonly relations: number;
  readonly strategy: string;
}

/** A way for a join to get at its second input's rows without running that input, as a search of an index does. */
export interface Shortcut {
  /** The join must equate each of these with something from its first input. */
  readonly keys: readonly Column[];
  /** The least that it costs for each row of the first input. */
  readonly costPerRow: number;
}

/** What a rule may know and do, beyond its match. */
export interface RuleContext {
  /** Makes columns with fresh ids. */
  readonly columns: ColumnFactory;
  /** Rows and sizes, under the query's estimator. */
  readonly estimates: Pick<Estimates, "rows" | "size" | "subJoinRows" | "tableRows" | "rowsPerKey">;
  readonly catalog: Catalog;
  readonly joinSpace: JoinSpace;
  readonly crossProducts: boolean;
  readonly costModel: CostModel;
  readonly budget: Budget;
  readonly operators: OperatorSettings;
  readonly hints: readonly Hint[];
  /** The schema of a table of the database, whether the query reads it or not. */
  table(name: string): TableSchema | undefined;
  /** The cost of the cheapest plan, found by the memo search. It is for rules that run before that search. */
  cost(plan: Logical): number;
  /** The cost that a plan would have as a query of its own, after all rewriting. */
  costAlone(plan: Logical): number;
  /** Whether this search is one for `costAlone`, which a rough plan will do for. */
  readonly isTrial: boolean;
  /** The `shortcuts` of all rules. */
  shortcuts(relation: Logical): readonly Shortcut[];
  /** @deprecated The least `joinFloorShare` of the rules that match such a join, for one worker, if they all have one. */
  joinFloorShare(kind: JoinKind): number | undefined;
  /** Adds an entry to `search.joins`. */
  reportJoinSearch(report: JoinSearchReport): void;
  /** Whether the options have the search build every join that it is offered, which makes a large space far more work. */
  readonly buildsAllJoins: boolean;
  /** The most work that a rule should spend on listing the trees of one join graph, in the units of `budget`. */
  readonly maxJoinSpaceWork: number;
  /** For a `prepare` rule: one plan that stands for a whole space of join trees. The search builds only those that may win. */
  multiJoin(trees: JoinTrees): Logical;
}

interface Common<Match extends Logical> {
  /** By custom a verb and its object, like `PushFilterIntoJoin`. */
  readonly name: string;
  /** Lets users switch related rules off together. */
  readonly family?: string;
  /** What the rule does, as an equation. */
  readonly identity?: string;
  /** When that equation holds. */
  readonly condition?: string;
  readonly pattern: Pattern<Match>;
  /** Without it some queries have no plan. Required rewrites get the first look at a node, and alone see volatile calls. */
  readonly required?: boolean;
  /** Rules of higher promise are tried first. The default is 0, and equals keep their order. */
  readonly promise?: number;
  /** A quick test of the pattern's root alone. If it fails, the search does not explore the inputs for this rule. */
  worthTrying?(root: Logical, context: RuleContext): boolean;
  /**
   * For a rule that matches joins in the memo: a promise that its plans cost at least what the join's inputs do, plus
   * this share of the cost model's `joinFloor`. The rule is then spared the joins that cannot win. No rule needs it.
   */
  readonly joinFloorShare?: number;
}

type Some<T> = T | readonly T[] | undefined | null | false;

export interface RewriteRule<Match extends Logical = Logical> extends Common<Match> {
  /**
   * - `normalize`: before the search, the result replaces the match, until no rule applies.
   * - `prepare`: likewise, once normalizing has ended.
   * - `explore`: in the memo, the results join the match's group, and cost decides.
   */
  readonly phase: "normalize" | "prepare" | "explore";
  /** For a rule that cannot tell that its work is done: outside the memo, it rewrites each query at most once. */
  readonly once?: boolean;
  /** For an exploration rule whose results need no normalizing and no other join orders: it saves the time for that. */
  readonly asIs?: boolean;
  /** Plans with the same columns and rows as the match, or nothing if the rule does not apply. */
  rewrite(match: Match, context: RuleContext): Some<Logical>;
}

/** One way to compute a match. */
export interface Implementation {
  readonly operator: PhysicalOperator;
  /** By default, those of the match. */
  readonly inputs?: readonly Logical[];
  /** The orders that the inputs need for the result to have the required one, if it can. By default it has none. */
  inputOrders?(required: Order): readonly Order[] | undefined;
  /** For each input, the physical properties that its rows must have. */
  readonly needs?: readonly (readonly PropertyValue[])[];
  /** The physical properties that the result has, given that. */
  readonly delivers?: readonly PropertyValue[];
  /** The physical properties that the result has if the first input does. */
  readonly keeps?: readonly PhysicalProperty[];
  /** How often each input runs. By default, once. */
  readonly runs?: readonly number[];
  /** For an operator that yields rows before it is done: the share of each input that it reads for a share of its result. */
  inputShares?(share: number): readonly number[];
  /** One more input, which is no plan of the memo because it cannot run by itself. */
  readonly leaf?: Leaf;
  /** With several workers: what each does to its own rows first. Its result, exchanged, is then the operator's input. */
  readonly partial?: Omit<Leaf, "runs">;
}

export interface Leaf {
  readonly operator: PhysicalOperator;
  /** Of one run. */
  readonly size: Size;
  readonly runs: number;
}

export interface ImplementationRule<Match extends Logical = Logical> extends Common<Match> {
  readonly phase: "implement";
  implement(match: Match, context: RuleContext): Some<Implementation>;
  /** Set by `definePhysicalOperator`, so that saved plans can find the operator. */
  readonly definition?: PhysicalOperatorDefinition;
  /** Spares the search this rule wherever no order is asked for. */
  readonly forOrderOnly?: boolean;
  /** For a join that may not run its second input: the exceptions to the promise of `joinFloorShare`. */
  shortcuts?(relation: Logical, context: RuleContext): readonly Shortcut[];
}

/** Brings about a physical property on top of any plan, as a sort does an order. `defineEnforcer` makes one. */
export interface Enforcer<Value = unknown> {
  readonly property: PhysicalProperty<Value>;
  readonly definition?: PhysicalOperatorDefinition<Value>;
  /** The operator that gives `input` this value. `required` is all that is asked of the result. */
  enforce(value: Value, input: Logical, required: Requirement): Implementation;
}

export type Rule = RewriteRule | ImplementationRule;

/** Such a rule only adds alternatives. */
export function worksInMemo({ phase }: Rule): boolean {
  return phase === "explore" || phase === "implement";
}

/** Whether a rule has promised that its plans for a join cost at least what the join's inputs do. */
export function runsItsInputs(rule: Rule): boolean {
  return rule.joinFloorShare !== undefined;
}

const names = z.array(z.string()).optional();
const patternFormat: z.ZodType = z.looseObject(
  { ops: names, kinds: names, inputs: z.array(z.lazy(() => patternFormat)) },
  "expected a pattern made with `match`",
);
const common = {
  name: z.string().min(1),
  family: z.string().optional(),
  identity: z.string().optional(),
  condition: z.string().optional(),
  pattern: patternFormat,
  required: z.boolean().optional(),
  promise: z.number().optional(),
  worthTrying: callback().optional(),
  joinFloorShare: z.number().min(0).max(1).optional(),
};
const ruleFormat = z.discriminatedUnion("phase", [
  z.strictObject({
    ...common,
    phase: z.enum(["normalize", "prepare", "explore"]),
    once: z.boolean().optional(),
    asIs: z.boolean().optional(),
    rewrite: callback(),
  }),
  z.strictObject({
    ...common,
    phase: z.literal("implement"),
    implement: callback(),
    definition: z.unknown().optional(),
    forOrderOnly: z.boolean().optional(),
    shortcuts: callback().optional(),
  }),
]);

const checked = new WeakSet<object>();

export function checkRuleShape(rule: Rule): void {
  if (checked.has(rule)) return;
  validate(ruleFormat, rule, typeof rule?.name === "string" ? `rule "${rule.name}"` : "rule");
  const reason = whyNeverMatches(rule.pattern);
  if (reason) fail("invalidParameterValue", `the pattern of rule "${rule.name}" can never match: ${reason}`);
  checked.add(rule);
}

type WithOptionalPhase<R extends Pick<Rule, "phase">> = Omit<R, "phase"> & Partial<Pick<R, "phase">>;

/** The kind of rule that an object with these keys is meant to be. The last branch is never taken, but infers `Key`. */
type MeantAs<Match extends Logical, Key extends PropertyKey> = "implement" extends Key
  ? WithOptionalPhase<ImplementationRule<Match>>
  : [Key] extends [PropertyKey]
    ? WithOptionalPhase<RewriteRule<Match>>
    : { [K in Key]: unknown };

/** Checks a rewrite rule, and types the argument of `rewrite` by the pattern. The phase defaults to `explore`. */
export function defineRule<Match extends Logical>(rule: WithOptionalPhase<RewriteRule<Match>>): RewriteRule;
/** Checks an implementation rule, and types the argument of `implement` by the pattern. */
export function defineRule<Match extends Logical>(rule: WithOptionalPhase<ImplementationRule<Match>>): ImplementationRule;
/** Checks a rule of either kind, such as a changed copy of a built-in one. */
export function defineRule(rule: Rule): Rule;
/** For error messages. Of four overloads TypeScript explains only the last, so this one picks the kind that was meant. */
export function defineRule<Match extends Logical, Key extends PropertyKey>(rule: MeantAs<Match, Key>): Rule;
export function defineRule(definition: WithOptionalPhase<RewriteRule> | WithOptionalPhase<ImplementationRule>): Rule {
  const rule = { phase: "implement" in definition ? "implement" : "explore", ...definition } as Rule;
  checkRuleShape(rule);
  return rule;
}

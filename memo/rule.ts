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
  Scalar,
  Size,
  TableSchema,
} from "../algebra/index.js";
import { EXPRESSION_KINDS } from "../algebra/index.js";
import type { CostModel } from "../cost/index.js";
import type { RowEstimates } from "../stats/index.js";
import { callback, fail, validate } from "../support/index.js";
import type { Budget } from "./budget.js";
import type { JoinTrees } from "./joins/join-trees.js";
import { type Pattern, whyNeverMatches } from "./pattern.js";
import type { Requirement } from "./requirement.js";

export const JOIN_SPACES = ["auto", "bushy", "zig-zag", "left-deep", "right-deep"] as const;
/** The shapes of join tree to search. A named shape is searched in full; `auto` narrows the search for large joins. */
export type JoinSpace = (typeof JOIN_SPACES)[number];

/** How the order of one set of joins was searched. */
export interface JoinSearchReport {
  readonly relations: number;
  readonly strategy: string;
}

/** A way for a join to look up the rows of its second input, as in an index, instead of running that input. */
export interface Shortcut {
  /** The columns that are looked up. The join's condition must compare each with something from its first input. */
  readonly keys: readonly Column[];
  /** A lower bound on what one lookup costs. The join does one lookup for each row of its first input. */
  readonly costPerRow: number;
  /** The kinds of join that can take it. By default, all. */
  readonly kinds?: readonly JoinKind[];
}

/** What a rule may know and do, beyond its match. */
export interface RuleContext {
  /** Makes columns with fresh ids. */
  readonly columns: ColumnFactory;
  /** Rows and sizes, under the query's estimator. */
  readonly estimates: RowEstimates;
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
  /** True inside the search that `costAlone` starts. A rough plan is enough there, so a rule may skip slow work. */
  readonly isTrial: boolean;
  /** Whether the pattern of some implementation rule accepts this node, whatever its inputs. */
  hasAlgorithm(node: Logical): boolean;
  /** All the ways that rules know to look up this relation's rows without running it. */
  shortcuts(relation: Logical): readonly Shortcut[];
  /** @deprecated The least `joinFloorShare` of the rules that match such a join, for one worker, if they all have one. */
  joinFloorShare(kind: JoinKind): number | undefined;
  /** Adds an entry to `search.joins`. */
  reportJoinSearch(report: JoinSearchReport): void;
  /** Adds a sentence to `search.omissions`, for a rule that bounds its own work and so leaves out plans. */
  reportOmission(sentence: string): void;
  /** Whether the options have the search build every join that it is offered, which makes a large space far more work. */
  readonly buildsAllJoins: boolean;
  /** The most work that a rule should spend on listing the trees of one join graph, in the units of `budget`. */
  readonly maxJoinSpaceWork: number;
  /** For a `prepare` rule: one plan that stands for a whole space of join trees. The search builds only those that may win. */
  multiJoin(trees: JoinTrees): Logical;
}

/** What rewrite rules and implementation rules have in common. */
export interface RuleBase<Match extends Logical> {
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
  /**
   * Rules of higher promise are tried first. The default is 0, and equals keep their order. Above 0, an exploration rule's
   * results are also costed before its match.
   */
  readonly promise?: number;
  /** A quick test of the pattern's root alone. If it fails, the search does not explore the inputs for this rule. */
  worthTrying?(root: Logical, context: RuleContext): boolean;
  /**
   * An optional speed-up, for a rule that matches joins in the memo. It promises that the rule's plans cost at least as much
   * as the join's inputs, plus this fraction of the model's `joinFloor`. The rule is then not shown joins that cannot win.
   */
  readonly joinFloorShare?: number;
}

/** What a rule may return: one result, several, or nothing if it does not apply. */
export type RuleResult<T> = T | readonly T[] | undefined | null | false;

/** A rule that turns a logical plan into others with the same result. */
export interface RewriteRule<Match extends Logical = Logical> extends RuleBase<Match> {
  /**
   * - `normalize`: before the search, the result replaces the match, until no rule applies.
   * - `prepare`: likewise, once normalizing has ended.
   * - `explore`: in the memo, the results join the match's group, and cost decides.
   */
  readonly phase: "normalize" | "prepare" | "explore";
  /**
   * An optional speed-up outside the memo: the rule is offered only operators whose own expressions have a part of one of
   * these kinds, as `["or"]` or `["cast"]`.
   */
  readonly containing?: readonly Scalar["kind"][];
  /** For a rule that cannot tell that its work is done: outside the memo, it rewrites each query at most once. */
  readonly once?: boolean;
  /** Puts an exploration rule's results into the memo as they are, without normalizing or reordering joins, which saves time. */
  readonly asIs?: boolean;
  /** For an exploration rule without which a plan can be ruinous. It fires even past the budget, and only its results' normal forms are kept. */
  readonly essential?: boolean;
  /** Plans with the same columns and rows as the match, or nothing if the rule does not apply. */
  rewrite(match: Match, context: RuleContext): RuleResult<Logical>;
}

/** What an implementation rule returns: a physical operator for the match, and what it needs of its inputs. */
export interface Implementation {
  readonly operator: PhysicalOperator;
  /** By default, those of the match. */
  readonly inputs?: readonly Logical[];
  /** The order that each input needs for the result to be in `required` order, or undefined if that is impossible. */
  inputOrders?(required: Order): readonly Order[] | undefined;
  /** For each input, the physical properties that its rows must have. */
  readonly needs?: readonly (readonly PropertyValue[])[];
  /** The physical properties that the result has, once `needs` is met. */
  readonly delivers?: readonly PropertyValue[];
  /** The physical properties that the result has if the first input does. */
  readonly keeps?: readonly PhysicalProperty[];
  /** How often each input runs. By default, once. */
  readonly runs?: readonly number[];
  /** For a pipelined operator below a limit: the fraction of each input that it reads to yield this fraction of its rows. */
  inputShares?(share: number): readonly number[];
  /** One more input, which is no plan of the memo because it cannot run by itself. */
  readonly leaf?: AttachedOperator;
  /** With several workers: a first step that each runs on its own rows, such as a partial sum, before they are exchanged. */
  readonly partial?: Omit<AttachedOperator, "runs">;
}

/** An operator that an `Implementation` brings along, and that has no memo group: the index scan of a lookup join, say. */
export interface AttachedOperator {
  readonly operator: PhysicalOperator;
  /** The size of its result, each time that it runs. */
  readonly size: Size;
  readonly runs: number;
}

/** A rule that offers physical operators for a logical one, such as a hash join for a join. */
export interface ImplementationRule<Match extends Logical = Logical> extends RuleBase<Match> {
  readonly phase: "implement";
  implement(match: Match, context: RuleContext): RuleResult<Implementation>;
  /** Set by `definePhysicalOperator`, so that saved plans can find the operator. */
  readonly definition?: PhysicalOperatorDefinition;
  /** Set it if the operator pays off only through the order of its rows. The rule is then skipped where none is asked for. */
  readonly forOrderOnly?: boolean;
  /** For a rule with `joinFloorShare` whose join can look rows up instead of running its second input: those lookups. */
  shortcuts?(relation: Logical, context: RuleContext): readonly Shortcut[];
}

/** Brings about a physical property on top of any plan, as a sort does an order. `defineEnforcer` makes one. */
export interface Enforcer<Value = unknown> {
  readonly property: PhysicalProperty<Value>;
  readonly definition?: PhysicalOperatorDefinition<Value>;
  /** The operator that gives `input` this value. `required` is all that is asked of the result. */
  enforce(value: Value, input: Logical, required: Requirement): Implementation;
}

/** A rule of either kind. `defineRule` makes one. */
export type Rule = RewriteRule | ImplementationRule;

/** Such a rule only adds alternatives. */
export function worksInMemo({ phase }: Rule): boolean {
  return phase === "explore" || phase === "implement";
}

/** Whether a rule has to do its work whatever the budget says. */
export function isIndispensable(rule: RewriteRule): boolean {
  return rule.required === true || rule.essential === true;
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
    containing: z.array(z.enum(EXPRESSION_KINDS)).min(1).optional(),
    once: z.boolean().optional(),
    asIs: z.boolean().optional(),
    essential: z.boolean().optional(),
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

/** What `defineRule` takes: a rule whose `phase` may be left out. */
export type RuleDefinition<R extends Pick<Rule, "phase">> = Omit<R, "phase"> & Partial<Pick<R, "phase">>;

/**
 * Serves only `defineRule`'s type errors: an implementation rule if `Key` has "implement", and else a rewrite rule.
 * The last branch is never taken, but lets TypeScript infer `Key`.
 */
export type IntendedRule<Match extends Logical, Key extends PropertyKey> = "implement" extends Key
  ? RuleDefinition<ImplementationRule<Match>>
  : [Key] extends [PropertyKey]
    ? RuleDefinition<RewriteRule<Match>>
    : { [K in Key]: unknown };

/** Checks a rewrite rule, and types the argument of `rewrite` by the pattern. The phase defaults to `explore`. */
export function defineRule<Match extends Logical>(rule: RuleDefinition<RewriteRule<Match>>): RewriteRule;
/** Checks an implementation rule, and types the argument of `implement` by the pattern. */
export function defineRule<Match extends Logical>(rule: RuleDefinition<ImplementationRule<Match>>): ImplementationRule;
/** Checks a rule of either kind, such as a changed copy of a built-in one. */
export function defineRule(rule: Rule): Rule;
/** Only for clear type errors: TypeScript explains the last overload, so this one picks the kind that was meant. */
export function defineRule<Match extends Logical, Key extends PropertyKey>(rule: IntendedRule<Match, Key>): Rule;
export function defineRule(definition: RuleDefinition<RewriteRule> | RuleDefinition<ImplementationRule>): Rule {
  const rule = { phase: "implement" in definition ? "implement" : "explore", ...definition } as Rule;
  checkRuleShape(rule);
  return rule;
}

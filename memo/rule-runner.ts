// Calls rules on the search's behalf: finds those for an operator, checks what they return, and keeps their score.

import {
  type Column,
  ColumnSet,
  type CustomOperator,
  columnList,
  formatColumn,
  formatLogical,
  isVolatile,
  type Logical,
  nodesWithSubqueries,
  operandColumnsOf,
  outerColumns,
  outputColumns,
  repeatsAChoice,
  scalarsOf,
  subexpressionsOf,
  withDistinctColumns,
} from "../algebra/index.js";
import { millisecondsOnStatistics } from "../stats/index.js";
import { CascadesError, type ErrorCondition, getOrAdd, messageOf } from "../support/index.js";
import type { Pattern } from "./pattern.js";
import type { Implementation, ImplementationRule, RewriteRule, Rule, RuleContext } from "./rule.js";
import { RuleIndex, type RuleOf } from "./rule-index.js";

/** What one rule did during a search. */
export interface RuleReport {
  readonly name: string;
  /** How often its pattern matched. */
  matches: number;
  /** The rewrites, new memo expressions or physical operators that came of that. */
  produced: number;
  /** The time spent in the rule, not counting the collection of statistics that it set off. */
  milliseconds: number;
  /** Whether the chosen plan owes something to it. */
  inWinner: boolean;
}

const NOTHING: readonly never[] = [];
const MAX_LINES_SHOWN = 12;
/** Errors that already name their cause, which is not the rule that met them. */
const PASSED_ON: readonly ErrorCondition[] = [
  "invalidRule",
  "featureNotSupported",
  "programLimitExceeded",
  "invalidParameterValue",
  "queryCanceled",
  "outOfMemory",
];

export function ruleError(rule: Rule, fault: string, match: Logical, cause?: unknown): CascadesError {
  const lines = formatLogical(match).split("\n");
  const shown = lines.length > MAX_LINES_SHOWN ? [...lines.slice(0, MAX_LINES_SHOWN), "..."] : lines;
  return Object.assign(new CascadesError("invalidRule", `rule "${rule.name}" ${fault}, given\n${shown.join("\n")}`), { cause });
}

function emptyReport({ name }: Rule): RuleReport {
  return { name, matches: 0, produced: 0, milliseconds: 0, inWinner: false };
}

export class RuleRunner {
  /** The rules that have returned anything. */
  readonly productive = new Set<Rule>();
  private readonly index: RuleIndex;
  private readonly reportsByRule = new Map<Rule, RuleReport>();

  constructor(
    rules: readonly Rule[],
    readonly context: RuleContext,
    private readonly hasVolatileCalls: boolean,
    private readonly omissions: Set<string>,
  ) {
    this.index = RuleIndex.of(rules);
  }

  /** For the rules that matched something. */
  get reports(): RuleReport[] {
    return [...this.reportsByRule.values()];
  }

  /** The rules that may match a join in the memo. */
  get joinRules(): Rule[] {
    return [...this.rulesFor("explore", "join"), ...this.rulesFor("implement", "join")];
  }

  report(rule: Rule): RuleReport {
    return this.reportsByRule.get(rule) ?? getOrAdd(this.reportsByRule, rule, emptyReport);
  }

  rulesFor<Phase extends Rule["phase"]>(phase: Phase, op: Logical["op"]): readonly RuleOf<Phase>[] {
    return this.index.rulesFor(phase, op);
  }

  rewritesFor(phase: RewriteRule["phase"], node: Logical): readonly RewriteRule[] {
    return this.index.rewritesFor(phase, node);
  }

  worthTrying(rule: Rule, root: Logical): boolean {
    try {
      return !rule.worthTrying || rule.worthTrying(root, this.context);
    } catch (error) {
      throw blame(rule, root, error);
    }
  }

  rewrite(rule: RewriteRule, match: Logical): readonly Logical[] {
    if (this.hasVolatileCalls && !rule.required && touchesVolatile(rule.pattern, match)) return NOTHING;
    const { columns } = this.context;
    const columnsBefore = columns.count;
    const results = this.call(rule, match, rewriteAndCheck);
    // A copy takes fresh columns, unless it has none at all.
    const mayHaveCopied = !rule.required && (columns.count > columnsBefore || this.hasVolatileCalls);
    if (!mayHaveCopied) return results;
    const safe = results.filter((result) => !repeatsAChoice(match, result));
    if (safe.length < results.length)
      this.omissions.add(
        `Some results of "${rule.name}" were refused: they run a sub-plan twice whose rows can differ from run to run.`,
      );
    return safe;
  }

  implement(rule: ImplementationRule, match: Logical): readonly Implementation[] {
    const results = this.call(rule, match, implementAndCheck);
    this.report(rule).produced += results.length;
    return results;
  }

  private call<R extends Rule, T>(
    rule: R,
    match: Logical,
    action: (rule: R, match: Logical, context: RuleContext) => readonly T[],
  ): readonly T[] {
    const report = this.report(rule);
    const started = performance.now() - millisecondsOnStatistics();
    try {
      const results = action(rule, match, this.context);
      if (results.length > 0 && report.produced === 0) this.productive.add(rule);
      return results;
    } catch (error) {
      throw blame(rule, match, error);
    } finally {
      report.matches++;
      report.milliseconds += performance.now() - millisecondsOnStatistics() - started;
    }
  }
}

/** Whether an operator that the pattern spells out has a volatile call. */
function touchesVolatile({ inputs }: Pattern, node: Logical): boolean {
  return scalarsOf(node).some(isVolatile) || inputs.some((input, at) => input.ops && touchesVolatile(input, node.inputs[at]));
}

function blame(rule: Rule, match: Logical, error: unknown): unknown {
  const namesItsCause = error instanceof CascadesError && PASSED_ON.includes(error.condition);
  return namesItsCause ? error : ruleError(rule, `threw "${messageOf(error)}"`, match, error);
}

function rewriteAndCheck(rule: RewriteRule, match: Logical, context: RuleContext): readonly Logical[] {
  const returned = rule.rewrite(match, context);
  if (!returned || returned === match) return NOTHING;
  const results: Logical[] = [];
  for (const result of asList(returned)) {
    if (result === match) continue;
    check(rule, match, result);
    results.push(withDistinctColumns(result, context.columns, (column) => refuseClash(rule, match, column)));
  }
  return results;
}

function refuseClash(rule: Rule, match: Logical, column: Column): never {
  throw ruleError(
    rule,
    `has ${formatColumn(column)} in two inputs of one operator; give one of them fresh ids with build.copy`,
    match,
  );
}

function implementAndCheck(rule: ImplementationRule, match: Logical, context: RuleContext): readonly Implementation[] {
  const results = asList(rule.implement(match, context));
  for (const result of results) {
    if (typeof result?.operator?.op !== "string") throw ruleError(rule, "returned no physical operator", match);
    if (result.operator.op === "custom") checkCustom(rule, match, result.operator);
  }
  return results;
}

function checkCustom(rule: Rule, match: Logical, operator: CustomOperator): void {
  const missing = (["ownCost", "execute"] as const).find((method) => typeof operator[method] !== "function");
  if (missing) throw ruleError(rule, `returned an operator without ${missing}`, match);
  const columns = Array.isArray(operator.columns) ? operator.columns : [];
  if (!ColumnSet.of(columns).equals(outputColumns(match))) throw changedColumns(rule, match, columns);
}

function changedColumns(rule: Rule, match: Logical, columns: readonly Column[]): CascadesError {
  const [before, after] = [columnList(match), columns].map((list) => list.map(formatColumn).join(", "));
  return ruleError(rule, `changed the output columns from (${before}) to (${after})`, match);
}

function asList<T>(result: T | readonly T[] | undefined | null | false): readonly T[] {
  return Array.isArray(result) ? result : result ? [result as T] : NOTHING;
}

function check(rule: Rule, match: Logical, result: Logical): void {
  if (typeof result?.op !== "string" || !Array.isArray(result.inputs))
    throw ruleError(rule, "returned something other than a plan", match);
  if (!outputColumns(result).equals(outputColumns(match))) throw changedColumns(rule, match, columnList(result));
  if (outerColumns(result).isEmpty) return;
  const strays = outerColumns(result).minus(outerColumns(match));
  if (strays.isEmpty) return;
  const stray = nodesWithSubqueries(result)
    .flatMap((node) => [...scalarsOf(node).flatMap(subexpressionsOf), ...operandColumnsOf(node)])
    .find((part) => part.kind === "column" && strays.has(part));
  throw ruleError(rule, `used ${stray?.kind === "column" ? formatColumn(stray) : "a column"} where no input provides it`, match);
}

import type { Expression } from "./memo.js";
import type { Rule } from "./rule.js";

/** The rule firing that made an expression. */
export class Origin {
  /** How many firings lie between the query and the expression. */
  readonly generation: number;

  constructor(
    readonly rule: Rule,
    readonly source: Expression,
    /** The rules that then normalized the result, and ordered its joins. */
    readonly normalizedBy: readonly Rule[] = [],
  ) {
    this.generation = 1 + (source.origin?.generation ?? 0);
  }

  /** The rules of this firing and of those that led to it, the earliest first. */
  get rules(): Rule[] {
    return [...(this.source.origin?.rules ?? []), this.rule, ...this.normalizedBy];
  }

  involves(rule: Rule): boolean {
    return rule === this.rule || this.source.origin?.involves(rule) === true;
  }
}

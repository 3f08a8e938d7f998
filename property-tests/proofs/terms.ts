// Formulas for the solver. Equal terms are one object, so what two plans have in common is written once and cancels out.
import { getOrAdd, unsupported } from "../../support/index.js";

export type Sort = "Bool" | "Int" | "Real";

export interface Term {
  readonly id: number;
  readonly sort: Sort;
  /** An operator, a variable or a constant, as SMT-LIB spells it. */
  readonly head: string;
  readonly args: readonly Term[];
  /** Set for an integer constant. */
  readonly integer?: bigint;
}

export const YES: Term = { id: 0, sort: "Bool", head: "true", args: [] };
export const NO: Term = { id: 1, sort: "Bool", head: "false", args: [] };

/** The solver gets its input on a stack of fixed size, and would not finish with more anyway. */
const MOST_OPERANDS = 600_000;

const byId = (a: Term, b: Term): number => a.id - b.id;
const spell = (value: bigint, suffix = ""): string => (value < 0n ? `(- ${-value}${suffix})` : `${value}${suffix}`);

/** Makes terms, and folds the constants in them. */
export class Terms {
  private readonly known = new Map<string, Term>();
  private readonly symbols = new Map<string, string>();
  private readonly declarations: string[] = [];
  private operands = 0;

  make(sort: Sort, head: string, args: readonly Term[] = [], integer?: bigint): Term {
    return getOrAdd(this.known, `${head} ${args.map(({ id }) => id)}`, () => {
      this.operands += args.length;
      if (this.operands > MOST_OPERANDS) unsupported("a formula of this size");
      return { id: this.known.size + 2, sort, head, args, integer };
    });
  }

  /** A function of which the solver knows only that equal arguments give equal results. */
  uninterpreted(name: string, sort: Sort, args: readonly Term[]): Term {
    const signature = `(${args.map((arg) => arg.sort).join(" ")}) ${sort}`;
    const symbol = getOrAdd(this.symbols, `${name} ${signature}`, () => {
      this.declarations.push(`(declare-fun v${this.symbols.size} ${signature})`);
      return `v${this.symbols.size}`;
    });
    return this.make(sort, symbol, args);
  }

  variable(sort: Sort): Term {
    return this.uninterpreted(`#${this.symbols.size}`, sort, []);
  }

  int(value: number | bigint): Term {
    return this.make("Int", spell(BigInt(value)), [], BigInt(value));
  }

  /** `units` divided by ten to the power of `scale`. */
  real(units: number | bigint, scale = 0): Term {
    const whole = spell(BigInt(units), ".0");
    return this.make("Real", scale === 0 ? whole : `(/ ${whole} ${10n ** BigInt(scale)}.0)`);
  }

  zero(sort: Sort): Term {
    return sort === "Bool" ? NO : sort === "Int" ? this.int(0) : this.real(0);
  }

  toReal(term: Term): Term {
    if (term.sort === "Real") return term;
    return term.integer === undefined ? this.make("Real", "to_real", [term]) : this.real(term.integer);
  }

  not(term: Term): Term {
    if (term === YES || term === NO) return term === YES ? NO : YES;
    return term.head === "not" ? term.args[0] : this.make("Bool", "not", [term]);
  }

  and(...terms: Term[]): Term {
    return this.all(terms);
  }

  or(...terms: Term[]): Term {
    return this.some(terms);
  }

  all(terms: readonly Term[]): Term {
    return this.connect("and", terms, YES, NO);
  }

  some(terms: readonly Term[]): Term {
    return this.connect("or", terms, NO, YES);
  }

  private connect(head: string, terms: readonly Term[], neutral: Term, decisive: Term): Term {
    // Short lists are merged, so that the order in which joins and filters add their conditions makes no difference.
    const parts = new Set(terms.flatMap((term) => (term.head === head && term.args.length <= 12 ? term.args : [term])));
    parts.delete(neutral);
    const args = [...parts].sort(byId);
    if (args.some((part) => part === decisive || (part.head === "not" && parts.has(part.args[0])))) return decisive;
    return args.length > 1 ? this.make("Bool", head, args) : (args[0] ?? neutral);
  }

  implies(premise: Term, conclusion: Term): Term {
    return this.or(this.not(premise), conclusion);
  }

  ifElse(condition: Term, result: Term, otherwise: Term): Term {
    if (condition === YES || result === otherwise) return result;
    if (condition === NO) return otherwise;
    if (result.sort === "Bool") return this.or(this.and(condition, result), this.and(this.not(condition), otherwise));
    return this.make(result.sort, "ite", [condition, result, otherwise]);
  }

  equal(a: Term, b: Term): Term {
    if (a === b) return YES;
    if (a.integer !== undefined && b.integer !== undefined) return NO;
    const [first, second] = [a, b].sort(byId);
    if (first === YES || first === NO) return first === YES ? second : this.not(second);
    return this.make("Bool", "=", [first, second]);
  }

  less(a: Term, b: Term): Term {
    if (a === b) return NO;
    if (a.integer !== undefined && b.integer !== undefined) return a.integer < b.integer ? YES : NO;
    return a.sort === "Bool" ? this.and(this.not(a), b) : this.make("Bool", "<", [a, b]);
  }

  atMost(a: Term, b: Term): Term {
    return this.not(this.less(b, a));
  }

  between(term: Term, least: number | bigint, most: number | bigint): Term {
    const bound = (value: number | bigint): Term => (term.sort === "Int" ? this.int(value) : this.real(value));
    return this.and(this.atMost(bound(least), term), this.atMost(term, bound(most)));
  }

  sum(terms: readonly Term[], sort: Sort = terms[0]?.sort ?? "Int"): Term {
    const constant = terms.reduce((total, { integer = 0n }) => total + integer, 0n);
    const args = [...terms.filter(({ integer }) => integer === undefined), ...(constant ? [this.int(constant)] : [])];
    return args.length > 1 ? this.make(sort, "+", args.sort(byId)) : (args[0] ?? this.zero(sort));
  }

  negate(term: Term): Term {
    return term.integer === undefined ? this.make(term.sort, "-", [term]) : this.int(-term.integer);
  }

  times(a: Term, b: Term): Term {
    if (a.integer !== undefined && b.integer !== undefined) return this.int(a.integer * b.integer);
    return this.make(a.sort, "*", [a, b].sort(byId));
  }

  greater(a: Term, b: Term): Term {
    return this.ifElse(this.less(a, b), b, a);
  }

  /** How many of the conditions hold. */
  count(conditions: readonly Term[]): Term {
    return this.sum(conditions.map((condition) => this.ifElse(condition, this.int(1), this.int(0))));
  }

  /** Whether two or more of the conditions hold. It is said without arithmetic, which the solver finds easier. */
  several(conditions: readonly Term[]): Term {
    return this.some(conditions.map((condition, at) => this.and(condition, this.some(conditions.slice(0, at)))));
  }

  /** SMT-LIB text that asserts the formula. */
  script(formula: Term): string {
    const used = new Set([formula]);
    for (const term of used) for (const arg of term.args) used.add(arg);
    const name = (term: Term): string => (term.args.length === 0 ? term.head : `t${term.id}`);
    // A term is made after its operands, so the order of the ids is one in which they can be defined.
    const definitions = [...used]
      .filter(({ args }) => args.length > 0)
      .sort(byId)
      .map((term) => `(let ((${name(term)} (${term.head} ${term.args.map(name).join(" ")})))`);
    return `${this.declarations.join("\n")}\n(assert ${definitions.join("\n")} ${name(formula)}${")".repeat(definitions.length)})`;
  }
}

// What the memo is made of. These refer to each other, so they stand together.
import type { GroupReference, JoinOrders, Logical, Size } from "../algebra/index.js";
import type { Implementation, ImplementationRule, Rule } from "./rule.js";

/** A multi-join in a group: a source of join expressions that belong there, but are not built yet. */
export interface JoinSource {
  readonly relations: number;
  readonly orders: JoinOrders;
  readonly origin: Origin | undefined;
}

/** One operator over groups. */
export class Expression {
  /** Whether it is a join from a multi-join. */
  isEnumerated = false;
  /** Until the survey comes to such a join, it is kept from the exploration rules that promise nothing. */
  awaitsSurvey = false;
  /** Whether a rule of positive promise has rewritten it, whose results are then costed first. */
  comesLast = false;
  /** What each implementation rule has made of it, as of which pass of the search. */
  implementations?: { readonly rule: Rule; pass: number; readonly candidates: Candidate[] }[];

  constructor(
    readonly id: number,
    /** Its inputs are group references. */
    public node: Logical,
    private readonly home: Group,
    readonly origin?: Origin,
  ) {}

  get group(): Group {
    return this.home.current;
  }
}

export class Group {
  readonly reference: GroupReference;
  expressions: Expression[] = [];
  multiJoins: JoinSource[] = [];
  /** The expressions that have this group as an input. */
  users: Expression[] = [];
  mergedInto?: Group;
  /** Its estimate, once it has been costed. */
  size?: Size;

  constructor(
    readonly id: number,
    definition: Logical,
  ) {
    this.reference = { op: "group", inputs: [], id, definition };
  }

  /** The `find` of union-find: the group that this one has become part of, or itself. */
  get current(): Group {
    let root: Group = this;
    while (root.mergedInto) root = root.mergedInto;
    if (root !== this) this.mergedInto = root;
    return root;
  }
}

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

/** An implementation, with its inputs in the memo. */
export interface Candidate {
  readonly implementation: Implementation;
  readonly groups: readonly Group[];
  readonly rule: ImplementationRule;
  readonly expression: Expression;
  /** The plan that the rule was given. */
  readonly match: Logical;
  /** Whether it is a user's operator that does the work of a join. */
  readonly isCustomJoin: boolean;
}

/** The exploration rules that led to a candidate's expression, and then its own rule. */
export function rulesBehind({ rule, expression }: Candidate): Rule[] {
  return [...(expression.origin?.rules ?? []), rule];
}

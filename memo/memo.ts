// The memo: every plan found so far, stored as groups of equivalent expressions whose inputs are groups.

import { foldTree, type GroupReference, type Logical, type MultiJoin, operatorKey, withInputs } from "../algebra/index.js";
import { checkHeap } from "../storage/index.js";
import type { Candidate } from "./explorer.js";
import type { Rule } from "./rule.js";
import type { Trace } from "./trace.js";

const EXPRESSIONS_BETWEEN_HEAP_CHECKS = 128;

/** The rule firing that made an expression. */
interface Origin {
  readonly rule: Rule;
  readonly source: Expression;
}

/** One operator over groups. */
export class Expression {
  /** How many rule firings lie between the query and this. */
  readonly generation: number;
  key = "";
  /** What each implementation rule has made of it, as of which pass of the search. */
  readonly implementations: { readonly rule: Rule; pass: number; readonly candidates: Candidate[] }[] = [];

  constructor(
    readonly id: number,
    /** Its inputs are group references. */
    public node: Logical,
    private readonly home: Group,
    readonly origin?: Origin,
  ) {
    this.generation = origin ? origin.source.generation + 1 : 0;
  }

  get group(): Group {
    return this.home.current;
  }
}

export class Group {
  readonly reference: GroupReference;
  expressions: Expression[] = [];
  /** Sources of join expressions that belong here but are not built yet. */
  multiJoins: MultiJoin[] = [];
  /** The expressions that have this group as an input. */
  users: Expression[] = [];
  mergedInto?: Group;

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

export class Memo {
  /** Counts merges. Whatever was concluded about the memo before one may be incomplete after it. */
  merges = 0;
  expressionsAdded = 0;
  private readonly allGroups: Group[] = [];
  private readonly interned = new Map<string, Expression>();
  private readonly groupOfPlan = new Map<Logical, Group>();

  constructor(readonly trace?: Trace) {}

  get groups(): Group[] {
    return this.allGroups.filter((group) => !group.mergedInto);
  }

  /** The group of a plan, which is copied in if it is new. */
  groupOf(plan: Logical, origin?: Origin): Group {
    if (plan.op === "group") return this.allGroups[plan.id].current;
    return (this.groupOfPlan.get(plan) ?? this.copyIn(plan, origin)).current;
  }

  private copyIn(plan: Logical, origin?: Origin): Group {
    const inputsOf = (node: Logical): readonly Logical[] => (node.op === "multi-join" ? [] : node.inputs);
    return foldTree(plan, inputsOf, (node, inputs) => this.place(node, inputs, origin), this.groupOfPlan);
  }

  /** Records that a plan is equivalent to a group. If it already is in another group, the two become one. */
  add(plan: Logical, group: Group, origin?: Origin): void {
    const inputs = plan.op === "multi-join" ? [] : plan.inputs.map((input) => this.groupOf(input, origin));
    this.merge(group, this.groupOfPlan.get(plan) ?? this.place(plan, inputs, origin, group.current));
  }

  private place(plan: Logical, inputs: readonly Group[], origin?: Origin, target?: Group): Group {
    if (plan.op === "group") return this.groupOf(plan);
    if (plan.op === "multi-join") {
      const group = target ?? this.newGroup(plan);
      group.multiJoins.push(plan);
      this.groupOfPlan.set(plan, group);
      return group;
    }
    const node = overGroups(plan, inputs);
    const key = keyOf(node);
    const known = this.interned.get(key);
    if (known) return known.group;
    const group = target ?? this.newGroup(plan);
    if (this.expressionsAdded % EXPRESSIONS_BETWEEN_HEAP_CHECKS === EXPRESSIONS_BETWEEN_HEAP_CHECKS - 1)
      checkHeap('use joinSpace "auto", set a budget');
    const expression = new Expression(this.expressionsAdded++, node, group, origin);
    expression.key = key;
    this.interned.set(key, expression);
    group.expressions.push(expression);
    this.trace?.add({ kind: "expression", group: group.id, node });
    for (const input of inputs) input.current.users.push(expression);
    return group;
  }

  private newGroup(definition: Logical): Group {
    const group = new Group(this.allGroups.length, definition);
    this.allGroups.push(group);
    this.trace?.add({ kind: "group", group: group.id });
    return group;
  }

  /** Merging makes the users of two groups alike, which may show that their groups are equal too, and so on up. */
  private merge(a: Group, b: Group): void {
    const equalPairs = a.current === b.current ? [] : [[a, b]];
    while (equalPairs.length > 0) {
      const stale = equalPairs.splice(0).flatMap(([first, second]) => this.unite(first.current, second.current));
      for (const expression of stale) {
        const twin = this.rekey(expression);
        if (twin) equalPairs.push([twin.group, expression.group]);
      }
    }
  }

  /** The older group survives, and with it its row estimate. Returns the expressions whose inputs changed. */
  private unite(a: Group, b: Group): Expression[] {
    if (a === b) return [];
    const [kept, absorbed] = a.id < b.id ? [a, b] : [b, a];
    absorbed.mergedInto = kept;
    kept.expressions = kept.expressions.concat(absorbed.expressions);
    kept.multiJoins = kept.multiJoins.concat(absorbed.multiJoins);
    kept.users = kept.users.concat(absorbed.users);
    this.merges++;
    this.trace?.add({ kind: "merge", group: kept.id, absorbed: absorbed.id });
    return absorbed.users;
  }

  /** Points an expression at its inputs' current groups. If that makes it a duplicate, drops it and returns its twin. */
  private rekey(expression: Expression): Expression | undefined {
    if (this.interned.get(expression.key) !== expression) return undefined;
    this.interned.delete(expression.key);
    expression.node = overGroups(
      expression.node,
      expression.node.inputs.map((input) => this.groupOf(input)),
    );
    expression.key = keyOf(expression.node);
    const twin = this.interned.get(expression.key);
    if (twin) expression.group.expressions = expression.group.expressions.filter((other) => other !== expression);
    else this.interned.set(expression.key, expression);
    return twin;
  }
}

function overGroups(node: Logical, inputs: readonly Group[]): Logical {
  return withInputs(
    node,
    inputs.map((input) => input.current.reference),
  );
}

function keyOf(node: Logical): string {
  return node.inputs.reduce((key, input) => key + operatorKey(input), operatorKey(node));
}

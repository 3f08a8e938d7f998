// The memo: every plan found so far, stored as groups of equivalent expressions whose inputs are groups.

import { type Join, type Logical, withInputs } from "../algebra/index.js";
import { checkHeap } from "../storage/index.js";
import { foldTree } from "../support/index.js";
import { ExpressionTable } from "./expression-table.js";
import type { Origin } from "./group.js";
import { Expression, Group, type JoinSource } from "./group.js";
import type { Trace } from "./trace.js";

const EXPRESSIONS_BETWEEN_HEAP_CHECKS = 128;

export class Memo {
  /** Counts merges. Whatever was concluded about the memo before one may be incomplete after it. */
  merges = 0;
  /** The search then makes another pass, in which bounds are found afresh and rules see the bindings that are new. */
  pass = 0;
  expressionsAdded = 0;
  private readonly allGroups: Group[] = [];
  private readonly interned = new ExpressionTable<Expression>();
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

  /** Adds one more join of a group's multi-join, unless all that are left cost at least the limit. */
  addNextJoin({ orders, origin }: JoinSource, group: Group, limit: number): boolean {
    const offer = orders.next(limit);
    if (offer) this.addJoin(offer.join, group, origin);
    return offer !== undefined;
  }

  /** Like `add`, for a join from one of the group's multi-joins. */
  addJoin(join: Join, group: Group, origin?: Origin): Expression {
    const inputs = [this.groupOf(join.inputs[0], origin), this.groupOf(join.inputs[1], origin)];
    const node = overGroups(join, inputs);
    const known = this.interned.find(node);
    if (known) this.merge(group, known.group);
    if (known) return known;
    const expression = this.newExpression(node, inputs, group.current, origin);
    expression.isEnumerated = expression.awaitsSurvey = true;
    return expression;
  }

  private place(plan: Logical, inputs: readonly Group[], origin?: Origin, target?: Group): Group {
    if (plan.op === "group") return this.groupOf(plan);
    if (plan.op === "multi-join") {
      const group = target ?? this.newGroup(plan);
      group.multiJoins.push({ relations: plan.inputs.length, orders: plan.orders, origin });
      this.groupOfPlan.set(plan, group);
      return group;
    }
    const node = overGroups(plan, inputs);
    return (this.interned.find(node) ?? this.newExpression(node, inputs, target ?? this.newGroup(plan), origin)).group;
  }

  private newExpression(node: Logical, inputs: readonly Group[], group: Group, origin?: Origin): Expression {
    if (this.expressionsAdded % EXPRESSIONS_BETWEEN_HEAP_CHECKS === EXPRESSIONS_BETWEEN_HEAP_CHECKS - 1)
      checkHeap('use joinSpace "auto", set a budget');
    const expression = new Expression(this.expressionsAdded++, node, group, origin);
    this.interned.add(expression);
    group.expressions.push(expression);
    this.trace?.add({ kind: "expression", group: group.id, node });
    for (const input of inputs) input.current.users.push(expression);
    return expression;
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
    if (!this.interned.delete(expression)) return undefined;
    expression.node = overGroups(
      expression.node,
      expression.node.inputs.map((input) => this.groupOf(input)),
    );
    const twin = this.interned.find(expression.node);
    if (twin) expression.group.expressions = expression.group.expressions.filter((other) => other !== expression);
    else this.interned.add(expression);
    return twin;
  }
}

function overGroups(node: Logical, inputs: readonly Group[]): Logical {
  return withInputs(
    node,
    inputs.map((input) => input.current.reference),
  );
}

// What the optimizer did, step by step. Groups go by their ids, which a merge can end.
import { aliasesOf, type JoinOrders, type Logical, type PhysicalOperator, type PhysicalPlan } from "../algebra/index.js";
import type { Requirement } from "./requirement.js";

/** A physical operator that the search tried for a group, under some required properties. */
export interface Alternative {
  readonly group: number;
  readonly required: Requirement;
  readonly operator: PhysicalOperator;
  readonly inputs: readonly { readonly group: number; readonly required: Requirement }[];
  /** The rules that made it, the implementation rule last. An enforcer has none. */
  readonly rules: readonly string[];
}

/** One step of a search. With the option `trace`, `search.trace` lists them all. */
export type TraceEvent =
  /** Before the search, `before` and `after` are the whole query. In the memo they are a match of `group`, and its result. */
  | {
      readonly kind: "rewrite";
      readonly rule: string;
      readonly before: Logical;
      readonly after: Logical;
      readonly group?: number;
    }
  | { readonly kind: "group"; readonly group: number }
  | { readonly kind: "expression"; readonly group: number; readonly node: Logical }
  | { readonly kind: "merge"; readonly group: number; readonly absorbed: number }
  | ({ readonly kind: "winner"; readonly plan: PhysicalPlan; readonly replacedCost?: number } & Alternative)
  /** An alternative was dropped: it had to cost less than `bound`, but costs `atLeast`. `by` says how that became known. */
  | ({
      readonly kind: "pruned";
      readonly by: "lower bounds" | "input" | "cost";
      readonly atLeast: number;
      readonly bound: number;
    } & Alternative)
  /** Lower bounds showed that none of a group's remaining join orders can cost less than `bound`. */
  | {
      readonly kind: "floor";
      readonly group: number;
      readonly required: Requirement;
      /** Always `orders`. */
      readonly of: "orders" | "algorithms";
      readonly bound: number;
      /** The cheapest few of those orders, each by the aliases of its two inputs. */
      readonly orders: readonly { readonly inputs: readonly (readonly string[])[]; readonly atLeast: number }[];
    }
  | { readonly kind: "truncated" };

const MAX_EVENTS = 100_000;
const MAX_ORDERS = 20;

export function ordersHeldBack(orders: JoinOrders): (TraceEvent & { kind: "floor" })["orders"] {
  return orders
    .heldBack()
    .sort((a, b) => a.floor - b.floor)
    .slice(0, MAX_ORDERS)
    .map(({ inputs, floor }) => ({ inputs: inputs.map(aliasesOf), atLeast: floor }));
}

/** Callers write `trace?.add(…)`, so without a trace no event is even made. */
export class Trace {
  readonly events: TraceEvent[] = [];

  add(event: TraceEvent): void {
    if (this.events.length <= MAX_EVENTS) this.events.push(this.events.length < MAX_EVENTS ? event : { kind: "truncated" });
  }
}

import type { JoinKind, Logical, LogicalOperatorDefinition, Operator, SetOperation } from "../algebra/index.js";
import { checkedJoinKind } from "../algebra/index.js";

type Op = Operator["op"];
type Kind = JoinKind | SetOperation["kind"];

/** The shape of the plans that a rule is offered. `Match` is their type, in which the inputs are typed as well. */
export interface Pattern<Match extends Logical = Logical> {
  /** Absent for a pattern that matches anything. */
  readonly ops?: readonly Op[];
  readonly kinds?: readonly Kind[];
  /** For the node's first inputs. */
  readonly inputs: readonly Pattern[];
  /** For a user's operator, which one. */
  readonly definition?: LogicalOperatorDefinition;
  /** Never set: it only carries the type. */
  readonly match?: Match;
}

type Node<O extends Op> = Extract<Logical, { readonly op: O }>;
type Over<O extends Op, Inputs> = Pattern<Node<O> & { readonly inputs: Inputs }>;

const ANY: Pattern = { inputs: [] };

function leaf<O extends Op>(op: O): () => Pattern<Node<O>> {
  return () => ({ ops: [op], inputs: [] });
}

function unary<O extends Op>(op: O) {
  return <Input extends Logical = Logical>(input?: Pattern<Input>): Over<O, readonly [Input]> => ({
    ops: [op],
    inputs: [input ?? ANY],
  });
}

function binary<O extends Op>(...ops: O[]) {
  return <Left extends Logical = Logical, Right extends Logical = Logical>(
    kinds?: JoinKind | readonly JoinKind[],
    left?: Pattern<Left>,
    right?: Pattern<Right>,
  ): Over<O, readonly [Left, Right]> => ({
    ops,
    kinds: kinds && [kinds].flat().map(checkedJoinKind),
    inputs: [left ?? ANY, right ?? ANY],
  });
}

/** Builds patterns, such as `match.filter(match.join("left"))`. An input or kind that is left out matches all. */
export const match = {
  any: (): Pattern => ANY,
  /** Any of several operators, whatever their inputs. */
  oneOf: <O extends Op>(...ops: O[]): Pattern<Node<O>> => ({ ops, inputs: [] }),
  scan: leaf("scan"),
  values: leaf("values"),
  filter: unary("filter"),
  project: unary("project"),
  aggregate: unary("aggregate"),
  window: unary("window"),
  limit: unary("limit"),
  output: unary("output"),
  join: binary("join"),
  apply: binary("apply"),
  /** A join, an apply or a domain join. */
  joinLike: binary("join", "apply", "domain-join"),
  setOperation: (kind?: SetOperation["kind"]): Pattern<SetOperation> => ({
    ops: ["set-operation"],
    kinds: kind && [kind],
    inputs: [],
  }),
};

/** Whether a pattern accepts a node, leaving its inputs aside. */
export function matchesRoot(
  { ops, kinds, definition }: Pattern,
  node: Logical | { readonly op: "join"; readonly kind: JoinKind },
): boolean {
  if (definition) return node.op === "extension" && node.definition.name === definition.name;
  return !ops || (ops.includes(node.op as Op) && (!kinds || ("kind" in node && kinds.includes(node.kind))));
}

export function matchesTree(pattern: Pattern, node: Logical): boolean {
  if (!matchesRoot(pattern, node)) return false;
  for (let index = 0; index < pattern.inputs.length; index++)
    if (!matchesTree(pattern.inputs[index], node.inputs[index])) return false;
  return true;
}

/** Whether a pattern spells out more than its root. */
export function looksAtInputs({ inputs }: Pattern): boolean {
  for (const input of inputs) if (input.ops) return true;
  return false;
}

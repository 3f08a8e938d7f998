import type { JoinKind, Logical, LogicalOperatorDefinition, OperatorNode, SetOperation } from "../algebra/index.js";
import { checkedJoinKind, JOIN_KINDS } from "../algebra/index.js";
import { didYouMean } from "../support/index.js";

/** The name of a logical operator that a pattern can match, such as "filter". */
export type OperatorName = OperatorNode["op"];

/** The shape of the plans that a rule is offered. `Match` is their type, in which the inputs are typed as well. */
export interface Pattern<Match extends Logical = Logical> {
  /** Absent for a pattern that matches anything. */
  readonly ops?: readonly OperatorName[];
  readonly kinds?: readonly (JoinKind | SetOperation["kind"])[];
  /** For the node's first inputs. */
  readonly inputs: readonly Pattern[];
  /** For a user's operator, which one. */
  readonly definition?: LogicalOperatorDefinition;
  /** Never set: it only carries the type. */
  readonly match?: Match;
}

/** The type of the logical nodes with this `op`: `LogicalOf<"join">` is `Join`. */
export type LogicalOf<O extends OperatorName> = Extract<Logical, { readonly op: O }>;
/** A pattern for the operator `O` whose matches have inputs of these types. */
export type PatternOver<O extends OperatorName, Inputs> = Pattern<LogicalOf<O> & { readonly inputs: Inputs }>;

/** The search reads patterns all the time, and V8 does that fastest if all have the same fields. */
function patternOf<Match extends Logical>(
  ops?: Pattern["ops"],
  inputs: Pattern["inputs"] = [],
  kinds?: Pattern["kinds"],
): Pattern<Match> {
  return { ops, kinds, inputs };
}

const ANY: Pattern = patternOf();

function leaf<O extends OperatorName>(op: O): () => Pattern<LogicalOf<O>> {
  return () => patternOf([op]);
}

function unary<O extends OperatorName>(op: O) {
  return <Input extends Logical = Logical>(input?: Pattern<Input>): PatternOver<O, readonly [Input]> =>
    patternOf([op], [input ?? ANY]);
}

function binary<O extends OperatorName>(...ops: O[]) {
  return <Left extends Logical = Logical, Right extends Logical = Logical>(
    kinds?: JoinKind | readonly JoinKind[],
    left?: Pattern<Left>,
    right?: Pattern<Right>,
  ): PatternOver<O, readonly [Left, Right]> =>
    patternOf(ops, [left ?? ANY, right ?? ANY], kinds && [kinds].flat().map(checkedJoinKind));
}

/** Builds patterns, such as `match.filter(match.join("left"))`. An input or kind that is left out matches all. */
export const match = {
  /** Any plan. In the memo, an input that it matches is a reference to a group. */
  any: (): Pattern => ANY,
  /** Any of several operators, whatever their inputs. */
  oneOf: <O extends OperatorName>(...ops: O[]): Pattern<LogicalOf<O>> => patternOf(ops),
  /** A table. */
  scan: leaf("scan"),
  /** Rows that are written out, or none. */
  values: leaf("values"),
  /** WHERE or HAVING. */
  filter: unary("filter"),
  /** An operator that computes or drops columns. */
  project: unary("project"),
  /** GROUP BY, DISTINCT, or aggregates of all rows. */
  aggregate: unary("aggregate"),
  /** One call of a window function. */
  window: unary("window"),
  /** LIMIT or OFFSET, with its order. */
  limit: unary("limit"),
  /** The root, for a rule that works on the whole query. */
  output: unary("output"),
  /** A join of one kind or of several, as in `match.join(["semi", "anti"], match.scan())`. */
  join: binary("join"),
  /** A join whose right input runs for each left row, as a correlated subquery does. */
  apply: binary("apply"),
  /** A join, an apply or a domain join. */
  joinLike: binary("join", "apply", "domain-join"),
  /** UNION, INTERSECT or EXCEPT, whatever its inputs. */
  setOperation: (kind?: SetOperation["kind"]): Pattern<SetOperation> => patternOf(["set-operation"], [], kind && [kind]),
};

/** A right input that runs for each left row has no rows of its own to preserve. */
const DEPENDENT_KINDS = JOIN_KINDS.filter((kind) => kind !== "full");

/** The most inputs that each operator has, and its kinds. */
const SHAPES: Record<OperatorName, { readonly inputs: number; readonly kinds?: readonly (JoinKind | SetOperation["kind"])[] }> = {
  scan: { inputs: 0 },
  values: { inputs: 0 },
  domain: { inputs: 0 },
  "with-scan": { inputs: 0 },
  fetch: { inputs: 1 },
  filter: { inputs: 1 },
  project: { inputs: 1 },
  aggregate: { inputs: 1 },
  window: { inputs: 1 },
  limit: { inputs: 1 },
  output: { inputs: 1 },
  with: { inputs: 2 },
  join: { inputs: 2, kinds: JOIN_KINDS },
  apply: { inputs: 2, kinds: DEPENDENT_KINDS },
  "domain-join": { inputs: 2, kinds: DEPENDENT_KINDS },
  extension: { inputs: Infinity },
  "set-operation": { inputs: Infinity, kinds: ["union", "intersect", "except"] },
};

/** Why no plan can match a pattern, if none can. */
export function whyNeverMatches({ ops, kinds, inputs }: Pattern, isRoot = true): string | undefined {
  const ofInputs = inputs.map((input) => whyNeverMatches(input, false)).find(Boolean);
  if (ofInputs || !ops) return ofInputs;
  if (ops.length === 0 || kinds?.length === 0) return `its list of ${ops.length === 0 ? "operators" : "kinds"} is empty`;
  for (const op of ops)
    if (!Object.hasOwn(SHAPES, op)) return `there is no operator "${op}"${didYouMean(String(op), Object.keys(SHAPES))}`;
  const objections = ops.map((op) => {
    const shape = SHAPES[op];
    if (op === "output" && !isRoot) return `"output" is the root of a query, and never an input`;
    if (inputs.length > shape.inputs)
      return `"${op}" has ${shape.inputs} input${shape.inputs === 1 ? "" : "s"}, not ${inputs.length}`;
    return kinds && !kinds.some((kind) => shape.kinds?.includes(kind))
      ? `"${op}" is never of the kind ${kinds.join(" or ")}`
      : undefined;
  });
  return objections.every(Boolean) ? objections.join("; ") : undefined;
}

/** Whether a pattern accepts a node, leaving its inputs aside. */
export function matchesRoot(
  { ops, kinds, definition }: Pattern,
  node: Logical | { readonly op: "join"; readonly kind: JoinKind },
): boolean {
  if (definition) return node.op === "extension" && node.definition.name === definition.name;
  return !ops || (ops.includes(node.op as OperatorName) && (!kinds || ("kind" in node && kinds.includes(node.kind))));
}

export function matchesTree(pattern: Pattern, node: Logical): boolean {
  return matchesRoot(pattern, node) && matchesInputs(pattern, node);
}

/** `matchesTree`, for a node whose operator is known to be among the pattern's. */
export function matchesGivenOperator(pattern: Pattern, node: Logical): boolean {
  return (!(pattern.kinds || pattern.definition) || matchesRoot(pattern, node)) && matchesInputs(pattern, node);
}

function matchesInputs({ inputs }: Pattern, node: Logical): boolean {
  for (let at = 0; at < inputs.length; at++) if (inputs[at] !== ANY && !matchesTree(inputs[at], node.inputs[at])) return false;
  return true;
}

/** Whether a pattern spells out more than its root. */
export function looksAtInputs({ inputs }: Pattern): boolean {
  for (const input of inputs) if (input.ops) return true;
  return false;
}

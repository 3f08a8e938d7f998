import {
  ascending,
  type Column,
  canFail,
  columnsOf,
  extend,
  flatMap,
  type HashJoin,
  type Join,
  type JoinKey,
  join,
  keyPredicate,
  type Logical,
  mirrorJoin,
  type Order,
  outputColumns,
  type PhysicalJoin,
  refersTo,
  type Scalar,
  type Size,
  satisfies,
  scalarKey,
  uniqueBy,
} from "../../algebra/index.js";
import { CACHED_ROWS, memoryLoads } from "../../cost/index.js";
import { defineRule, type Implementation, type ImplementationRule, match, type RuleContext } from "../../memo/index.js";
import { implementLookupJoin } from "./indexes.js";
import { keyed, unkeyed, withKeys } from "./join-keys.js";
import { searchFor } from "./key-ranges.js";
import { streamFirst } from "./streaming.js";

const family = "implementation";
const DEFAULT_BLOOM_BITS_PER_KEY = 8;

/** A join with its inputs in the order in which they are to run. */
interface Oriented {
  readonly condition: PhysicalJoin;
  readonly inputs: readonly [Logical, Logical];
  /** The join's whole condition, keys included. */
  readonly on: readonly Scalar[];
  /** Absent for the kinds that yield nothing until the first input has ended. */
  readonly inputShares?: Implementation["inputShares"];
}

/** Inner and full joins need no mirror image: the memo has them in both orders. */
function orientations(node: Join, { joinSpace }: RuleContext): Oriented[] {
  const { kind, on, inputs } = node;
  const plain = { condition: keyed(node), inputs, on, inputShares: streamFirst };
  if (kind === "inner" || kind === "full" || joinSpace.endsWith("deep")) return [plain];
  const inputShares = kind === "left" || kind === "single" ? streamFirst : undefined;
  return [plain, { condition: mirrorJoin(plain.condition), inputs: [inputs[1], inputs[0]], on, inputShares }];
}

/** A rule for an algorithm that takes every kind of join, either way round. */
function joinRule(
  description: Pick<ImplementationRule, "name" | "identity" | "condition" | "required">,
  implement: (join: Oriented, context: RuleContext) => Implementation[],
): ImplementationRule {
  return defineRule({
    ...description,
    family,
    joinFloorShare: 1,
    pattern: match.join(),
    implement: (node, context) => flatMap(orientations(node, context), (oriented) => implement(oriented, context)),
  });
}

/** With the number of pairs that its keys leave for the residual predicates to test. */
function withPairs(condition: PhysicalJoin, [first, second]: Oriented["inputs"], { estimates }: RuleContext): PhysicalJoin {
  if (condition.residual.length === 0) return condition;
  return { ...condition, pairs: estimates.rows(join("inner", first, second, condition.keys.map(keyPredicate))) };
}

/** The plain hash join, and its variants where they might pay or are asked for. */
function hashVariants(build: Size, { operators }: RuleContext): Pick<HashJoin, "radixBits" | "bloomBitsPerKey">[] {
  const choices = (setting: boolean | undefined, size: number): (number | undefined)[] =>
    setting ? [size] : setting === undefined && build.rows > CACHED_ROWS ? [undefined, size] : [undefined];
  const bitsToFitCache = Math.min(12, Math.max(1, 3 + Math.ceil(Math.log2(build.rows / CACHED_ROWS))));
  return flatMap(choices(operators.radix, operators.radixBits ?? bitsToFitCache), (radixBits) =>
    choices(operators.bloom, operators.bloomBitsPerKey ?? DEFAULT_BLOOM_BITS_PER_KEY).map((bloomBitsPerKey) => ({
      radixBits,
      bloomBitsPerKey,
    })),
  );
}

const implementHashJoin = joinRule(
  {
    name: "ImplementHashJoin",
    identity: "join = build a hash table on one input, and probe it with the other; partition both if it outgrows the memory",
    condition: "The condition has an equality between the inputs.",
  },
  ({ condition, inputs, inputShares }, context) => {
    if (condition.keys.length === 0) return [];
    const sized = withPairs(condition, inputs, context);
    return hashVariants(context.estimates.size(inputs[1]), context).map((variant) => ({
      operator: { op: "hash-join", ...sized, ...variant },
      inputs,
      inputShares,
    }));
  },
);

const implementBlockHashJoin = joinRule(
  {
    name: "ImplementBlockHashJoin",
    identity: "join = build a hash table on one block of an input at a time, and rescan the other for each",
    condition: "The condition has an equality between the inputs, and the build side exceeds `memoryBytes`.",
  },
  ({ condition, inputs }, context) => {
    const { memoryBytes } = context.operators;
    return memoryBytes !== undefined &&
      condition.keys.length > 0 &&
      memoryLoads(context.estimates.size(inputs[1]), memoryBytes) > 1
      ? [{ operator: { op: "hash-join", ...withPairs(condition, inputs, context), inBlocks: true }, inputs }]
      : [];
  },
);

const streamBoth = (share: number): number[] => [share, share];

const implementMergeJoin = joinRule(
  {
    name: "ImplementMergeJoin",
    identity: "join = merge two inputs that are sorted by the join's keys",
    condition: "The condition has an equality between the inputs. The result keeps the order of a side that is never padded.",
  },
  ({ condition: whole, inputs }, context) => {
    const isOrdered = (key: JoinKey): boolean => key.nullMatches !== "everything" && !canFail(key.left) && !canFail(key.right);
    const condition = whole.keys.every(isOrdered) ? whole : withKeys(whole, whole.keys.filter(isOrdered));
    if (condition.keys.length === 0) return [];
    // Only a column can be sorted by, so a key that is an expression is computed below the sort.
    const sides = (["left", "right"] as const).map((side, at) => {
      const columnFor = (value: Scalar): Column =>
        value.kind === "column" ? value : context.columns.createOnce(inputs[at], scalarKey(value), "key", value.type);
      const items = condition.keys.map((key) => ({ column: columnFor(key[side]), value: key[side] }));
      return { input: extend(inputs[at], items), order: items.map(({ column }) => ascending(column)) };
    });
    const [left, right]: Order[] = sides.map(({ order }) => order);
    const keys = condition.keys.map((key, at) => ({ ...key, left: left[at].column, right: right[at].column }));
    const { kind } = condition;
    const delivered = kind === "inner" ? [left, right] : kind === "full" || kind.startsWith("right") ? [] : [left];
    return [
      {
        operator: { op: "merge-join", ...withPairs(condition, inputs, context), keys },
        inputs: sides.map(({ input }) => input),
        inputOrders: (required) =>
          required.length === 0 || delivered.some((order) => satisfies(order, required)) ? [left, right] : undefined,
        inputShares: streamBoth,
      },
    ];
  },
);

const implementBandJoin = joinRule(
  {
    name: "ImplementBandJoin",
    identity: "join = sort one input into a temporary index, and search it for a range for each row of the other",
    condition: "The condition has an inequality between the inputs, and no equality.",
  },
  ({ condition, inputs, on, inputShares }, { estimates }) => {
    if (condition.keys.length > 0) return [];
    const [outer, inner] = inputs;
    const isOfInner = (scalar: Scalar): boolean => refersTo(scalar, inner) && !columnsOf(scalar).overlaps(outputColumns(outer));
    const operands = on.flatMap((predicate) =>
      predicate.kind === "compare" && refersTo(predicate, outer) ? predicate.args : [],
    );
    return uniqueBy(operands.filter(isOfInner), scalarKey).flatMap((indexed): Implementation[] => {
      const { range, used, rest } = searchFor([indexed], on, inner);
      if (used.length === 0) return [];
      const pairs = estimates.rows(join("inner", outer, inner, used));
      return [{ operator: { op: "band-join", ...condition, residual: rest, indexed, range, pairs }, inputs, inputShares }];
    });
  },
);

const implementCrossJoin = joinRule(
  {
    name: "ImplementCrossJoin",
    identity: "join = buffer one input, and pair each row of the other with all of it",
    condition: "The join has no condition.",
  },
  ({ condition, inputs, on, inputShares }) =>
    on.length === 0 && !condition.mark ? [{ operator: { op: "cross-join", ...condition }, inputs, inputShares }] : [],
);

const implementNestedLoopJoin = joinRule(
  {
    name: "ImplementNestedLoopJoin",
    identity: "join = test every pair of rows, a block at a time",
    condition: "Always.",
    required: true,
  },
  ({ condition: { kind, mark }, inputs, on, inputShares }) => [
    { operator: { op: "nested-loop-join", kind, keys: [], residual: on, mark }, inputs, inputShares },
  ],
);

const implementApply = defineRule({
  name: "ImplementApply",
  family,
  identity: "apply = run the right input once for each left row",
  condition: "Always.",
  required: true,
  pattern: match.apply(),
  implement: (node, { estimates }) => ({
    operator: { op: "apply", ...unkeyed(node) },
    runs: [1, Math.max(1, estimates.rows(node.inputs[0]))],
    inputShares: streamFirst,
  }),
});

const implementDomainJoin = defineRule({
  name: "ImplementDomainJoin",
  family,
  identity: "domain join = keep the left input, hand its distinct values to the right, and hash join the two",
  condition: "Always.",
  required: true,
  pattern: match.oneOf("domain-join"),
  implement: (node) => ({ operator: { op: "domain-join", ...keyed(node), domain: node.domain, sources: node.sources } }),
});

export const joinImplementations = [
  implementHashJoin,
  implementLookupJoin,
  implementBlockHashJoin,
  implementMergeJoin,
  implementBandJoin,
  implementCrossJoin,
  implementNestedLoopJoin,
  implementApply,
  implementDomainJoin,
];

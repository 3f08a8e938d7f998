import type {
  HashJoin,
  Implementation,
  ImplementationRule,
  Join,
  JoinKey,
  Logical,
  Order,
  PhysicalJoin,
  Projection,
  RuleContext,
  Scalar,
  Size,
} from "../../toolkit/index.js";
import { build, defaultCosts, defineRule, derive, helpers, joins, match, scalars } from "../../toolkit/index.js";
import { implementLookupJoin } from "../indexes/lookups.js";
import { searchFor } from "./key-ranges.js";
import { streamFirst } from "./streaming.js";

const family = "implementation";
const { cachedRows, memoryLoads } = defaultCosts;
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
function mayMirror({ kind }: Join, { joinSpace }: RuleContext): boolean {
  return kind !== "inner" && kind !== "full" && !joinSpace.endsWith("deep");
}

function mirrored({ condition, inputs, on }: Oriented): Oriented {
  const inputShares = condition.kind === "left" || condition.kind === "single" ? streamFirst : undefined;
  return { condition: joins.mirror(condition), inputs: [inputs[1], inputs[0]], on, inputShares };
}

/** A rule for an algorithm that takes every kind of join, either way round. */
function joinRule(
  description: Pick<ImplementationRule, "name" | "identity" | "condition" | "required" | "worthTrying">,
  implement: (join: Oriented, context: RuleContext) => Implementation[],
): ImplementationRule {
  return defineRule({
    ...description,
    family,
    joinFloorShare: 1,
    pattern: match.join(),
    implement(node, context) {
      const plain = { condition: joins.splitCondition(node), inputs: node.inputs, on: node.on, inputShares: streamFirst };
      const ways = implement(plain, context);
      return mayMirror(node, context) ? [...ways, ...implement(mirrored(plain), context)] : ways;
    },
  });
}

const hasNoKeys = (node: Logical): boolean => node.op === "join" && joins.splitCondition(node).keys.length === 0;

/** With the number of pairs that its keys leave for the residual predicates to test. */
function withPairs(condition: PhysicalJoin, [first, second]: Oriented["inputs"], { estimates }: RuleContext): PhysicalJoin {
  if (condition.residual.length === 0) return condition;
  const { kind, keys, residual, mark } = condition;
  return { kind, keys, residual, mark, pairs: estimates.rows(build.join("inner", first, second, keys.map(joins.keyPredicate))) };
}

/** The plain hash join, and its variants where they might pay or are asked for. */
function hashVariants(held: Size, { operators }: RuleContext): Pick<HashJoin, "radixBits" | "bloomBitsPerKey">[] {
  if (held.rows <= cachedRows && !operators.radix && !operators.bloom) return [{}];
  const choices = (setting: boolean | undefined, size: number): (number | undefined)[] =>
    setting ? [size] : setting === undefined && held.rows > cachedRows ? [undefined, size] : [undefined];
  const bitsToFitCache = Math.min(12, Math.max(1, 3 + Math.ceil(Math.log2(held.rows / cachedRows))));
  return helpers.flatMap(choices(operators.radix, operators.radixBits ?? bitsToFitCache), (radixBits) =>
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
    const { kind, keys, residual, mark, pairs } = withPairs(condition, inputs, context);
    return hashVariants(context.estimates.size(inputs[1]), context).map(({ radixBits, bloomBitsPerKey }) => ({
      operator: { op: "hash-join", kind, keys, residual, mark, pairs, radixBits, bloomBitsPerKey },
      inputs,
      inputShares,
    }));
  },
);

/** A branch that tests only one input at a time pairs the rows that pass on either side, so its keys are its tests. */
function keysOfBranch(branch: Scalar, [first, second]: Oriented["inputs"]): readonly JoinKey[] {
  const tests = scalars.conjuncts(branch).filter((test) => !derive.canFail(test));
  const keys = joins
    .splitCondition(build.join("inner", first, second, tests))
    .keys.filter((key) => key.nullMatches !== "everything");
  if (keys.length > 0) return keys;
  const [lefts, rights] = [second, first].map((other) => tests.filter((test) => !derive.refersTo(test, other)));
  const sides = [
    { left: build.and(lefts), right: build.literal(true) },
    { left: build.literal(true), right: build.and(rights) },
  ];
  return lefts.length + rights.length > 0 ? sides.map((side) => ({ ...side, nullMatches: "nothing" })) : [];
}

const implementDisjunctiveHashJoin = joinRule(
  {
    name: "ImplementDisjunctiveHashJoin",
    identity: "R JOIN S ON p OR q = probe a hash table for p and another for q, and take each pair once",
    condition: "Each branch of the OR has an equality between the inputs, or a test of one input alone.",
    worthTrying: (node) => node.op === "join" && node.on.some(({ kind }) => kind === "or"),
  },
  ({ condition, inputs, on, inputShares }, { estimates }) => {
    const common = condition.keys.filter(({ nullMatches }) => nullMatches !== "everything");
    return on.flatMap((predicate): Implementation[] => {
      const branches = predicate.kind === "or" ? predicate.args.map((branch) => keysOfBranch(branch, inputs)) : [];
      if (branches.length === 0 || branches.some((keys) => keys.length === 0)) return [];
      const anyOf = branches.map((keys) => [...common, ...keys]);
      const pairs = anyOf.reduce(
        (all, keys) => all + estimates.rows(build.join("inner", ...inputs, keys.map(joins.keyPredicate))),
        0,
      );
      return [{ operator: { op: "hash-join", ...condition, keys: [], residual: on, anyOf, pairs }, inputs, inputShares }];
    });
  },
);

const implementBlockHashJoin = joinRule(
  {
    name: "ImplementBlockHashJoin",
    identity: "join = build a hash table on one block of an input at a time, and rescan the other for each",
    condition: "The condition has an equality between the inputs, and the build side exceeds `memoryBytes`.",
    worthTrying: (_, { operators }) => operators.memoryBytes !== undefined,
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

/** Only a column can be sorted by, so a key that is an expression is computed below the sort. */
function sortedBy(
  keys: readonly JoinKey[],
  side: "left" | "right",
  input: Logical,
  { columns }: RuleContext,
): { input: Logical; order: Order } {
  const computed: Projection[] = [];
  const order = keys.map(({ [side]: value }) => {
    if (value.kind === "column") return build.ascending(value);
    const column = columns.createOnce(input, scalars.key(value), "key", value.type);
    computed.push({ column, value });
    return build.ascending(column);
  });
  return { input: build.extend(input, computed), order };
}

const implementMergeJoin = joinRule(
  {
    name: "ImplementMergeJoin",
    identity: "join = merge two inputs that are sorted by the join's keys",
    condition: "The condition has an equality between the inputs. The result keeps the order of a side that is never padded.",
  },
  ({ condition: whole, inputs }, context) => {
    const isOrdered = (key: JoinKey): boolean =>
      key.nullMatches !== "everything" && !derive.canFail(key.left) && !derive.canFail(key.right);
    const condition = whole.keys.every(isOrdered) ? whole : joins.withKeys(whole, whole.keys.filter(isOrdered));
    if (condition.keys.length === 0) return [];
    const [left, right] = [
      sortedBy(condition.keys, "left", inputs[0], context),
      sortedBy(condition.keys, "right", inputs[1], context),
    ];
    const keys = condition.keys.map(({ nullMatches }, at) => ({
      left: left.order[at].column,
      right: right.order[at].column,
      nullMatches,
    }));
    const { kind, residual, mark, pairs } = withPairs(condition, inputs, context);
    const orders = [left.order, right.order];
    const delivered = kind === "inner" ? orders : kind === "full" || kind.startsWith("right") ? [] : [left.order];
    return [
      {
        operator: { op: "merge-join", kind, keys, residual, mark, pairs },
        inputs: [left.input, right.input],
        inputOrders: (required) =>
          required.length === 0 || delivered.some((order) => build.satisfies(order, required)) ? orders : undefined,
        inputShares: streamBoth,
      },
    ];
  },
);

const isInequality = (test: Scalar): boolean => test.kind === "compare" && /^[<>]=?$/.test(test.operator);

const implementBandJoin = joinRule(
  {
    name: "ImplementBandJoin",
    identity: "join = sort one input into a temporary index, and search it for a range for each row of the other",
    condition:
      "The condition has an inequality between the inputs. Equalities come first in the index. " +
      "A second inequality, as overlapping intervals have, skips rows within the range.",
    worthTrying: (node) => node.op === "join" && node.on.some(isInequality),
  },
  ({ condition: whole, inputs, inputShares }, { estimates }) => {
    const [outer, inner] = inputs;
    const isSortable = (key: JoinKey): boolean => key.nullMatches === "nothing" && !derive.canFail(joins.keyPredicate(key));
    const condition = joins.withKeys(whole, whole.keys.filter(isSortable));
    const inequalities = condition.residual.filter((test) => isInequality(test) && derive.refersTo(test, outer));
    const isOfInner = (scalar: Scalar): boolean => derive.refersTo(scalar, inner) && !derive.refersTo(scalar, outer);
    const bands = helpers
      .uniqueBy(inequalities.flatMap(({ args }) => args).filter(isOfInner), scalars.key)
      .map((indexed) => ({ indexed, ...searchFor([indexed], inequalities, inner) }))
      .filter(({ used }) => used.length > 0);
    return bands.map(({ indexed, range, used }): Implementation => {
      const other = bands.find((band) => band.indexed !== indexed);
      const { lower, upper } = other?.range ?? {};
      const second = other && { indexed: other.indexed, range: lower ? { equal: [], lower } : { equal: [], upper } };
      const proposed = [...condition.keys.map(joins.keyPredicate), ...used, ...(other?.used.slice(0, 1) ?? [])];
      const pairs = estimates.rows(build.join("inner", outer, inner, proposed));
      const residual = condition.residual.filter((test) => !used.includes(test));
      return { operator: { op: "band-join", ...condition, residual, indexed, range, second, pairs }, inputs, inputShares };
    });
  },
);

const implementCrossJoin = joinRule(
  {
    name: "ImplementCrossJoin",
    identity: "join = buffer one input, and pair each row of the other with all of it",
    condition: "The join has no condition.",
    worthTrying: hasNoKeys,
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

export const joinImplementations = [
  implementHashJoin,
  implementLookupJoin,
  implementDisjunctiveHashJoin,
  implementBlockHashJoin,
  implementMergeJoin,
  implementBandJoin,
  implementCrossJoin,
  implementNestedLoopJoin,
];

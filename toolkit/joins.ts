import type { JoinKey, JoinKind, JoinLike, Logical, PhysicalJoin, Scalar } from "../algebra/index.js";
import {
  canFail,
  conjunctsOf,
  isJoinLike,
  keepsRightColumns,
  keyPredicate,
  mirrorJoin,
  operandOfIsNot,
  refersTo,
} from "../algebra/index.js";
import { setsOf } from "../memo/index.js";
import { rememberingLast } from "../support/index.js";

function asKey(predicate: Scalar, first: Logical, second: Logical): JoinKey | undefined {
  const neverFalse = operandOfIsNot(predicate, false);
  const test = neverFalse ?? predicate;
  if (test.kind !== "compare" || (test.operator !== "=" && test.operator !== "is not distinct from")) return undefined;
  const at = refersTo(test.args[0], first) ? 0 : 1;
  const left = test.args[at];
  const right = test.args[1 - at];
  if (!refersTo(left, first) || refersTo(left, second) || !refersTo(right, second) || refersTo(right, first)) return undefined;
  return { left, right, nullMatches: test.operator !== "=" ? "null" : neverFalse ? "everything" : "nothing" };
}

const splitCondition = rememberingLast(({ kind, on, mark, inputs: [first, second] }: JoinLike): PhysicalJoin => {
  // A key is computed for every row, so one that can fail must not get ahead of the conjuncts that may protect it.
  const keyFor = (predicate: Scalar): JoinKey | undefined =>
    on.length + Number(Boolean(mark)) > 1 && canFail(predicate) ? undefined : asKey(predicate, first, second);
  const keys: JoinKey[] = [];
  const residual: Scalar[] = [];
  for (const predicate of on) {
    const key = keyFor(predicate);
    if (key && !(mark && key.nullMatches === "everything")) keys.push(key);
    else residual.push(predicate);
  }
  // A pair can change a mark only if no part of the test is false.
  for (const key of mark ? conjunctsOf(mark.test).map((part) => (operandOfIsNot(part, false) ? undefined : keyFor(part))) : []) {
    if (key?.nullMatches === "nothing") keys.push({ ...key, nullMatches: "everything" });
  }
  return { kind, keys, residual, mark };
});

function withKeys(join: PhysicalJoin, keys: readonly JoinKey[]): PhysicalJoin {
  if (keys === join.keys) return join;
  // A mark's own test covers its keys.
  const dropped = join.keys.filter((key) => !keys.includes(key) && !(join.mark && key.nullMatches === "everything"));
  return { ...join, keys, residual: [...dropped.map(keyPredicate), ...join.residual] };
}

/** What each kind of join keeps, and a join's condition as an algorithm needs it. */
export const joins = {
  /** Whether a node is a join, an apply or a domain join. They all have a `kind`, `on` and two inputs. */
  isJoinLike,
  /** Whether a left row without a match is in the result, as in a left or an anti join. If so, ON must not filter that input. */
  preservesLeft: (kind: JoinKind): boolean => kind !== "inner" && kind !== "semi",
  /** Whether a right row without a match is in the result. Only a full join keeps it. */
  preservesRight: (kind: JoinKind): boolean => kind === "full",
  /** Whether the right input's columns are in the result. In a semi, anti or mark join they are not. */
  keepsRightColumns,
  /** Splits a join's condition into `keys`, which equate something of one input with something of the other, and the `residual`. */
  splitCondition,
  /** A split condition with only some of its keys. The others become residual predicates. */
  withKeys,
  /** The predicate that a key stands for. */
  keyPredicate,
  /** A split condition for inputs that have changed places: `left` becomes `right`, and `semi` becomes `right-semi`. */
  mirror: mirrorJoin,
  /** Every set of two or more relations that a space of join trees reaches by splitting `all`. */
  setsOf,
};

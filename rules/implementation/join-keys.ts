import {
  canFail,
  conjunctsOf,
  type JoinKey,
  type JoinLike,
  keyPredicate,
  type Logical,
  operandOfIsNot,
  type PhysicalJoin,
  refersTo,
  type Scalar,
} from "../../algebra/index.js";
import { rememberingLast } from "../../support/index.js";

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

/** Splits a join's condition into equalities between its inputs, and the rest. */
export const keyed = rememberingLast(({ kind, on, mark, inputs: [first, second] }: JoinLike): PhysicalJoin => {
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

export function unkeyed({ kind, on, mark }: JoinLike): PhysicalJoin {
  return { kind, keys: [], residual: on, mark };
}

/** The condition with only some of its keys, and the others tested pair by pair. A mark's own test covers its keys. */
export function withKeys(join: PhysicalJoin, keys: readonly JoinKey[]): PhysicalJoin {
  if (keys === join.keys) return join;
  const dropped = join.keys.filter((key) => !keys.includes(key) && !(join.mark && key.nullMatches === "everything"));
  return { ...join, keys, residual: [...dropped.map(keyPredicate), ...join.residual] };
}

// Finds the conjuncts that a search in sorted rows can answer.
import type { Bound, ComparisonOperator, KeyRange, Logical, Scalar } from "../../toolkit/index.js";
import { derive, scalars } from "../../toolkit/index.js";

interface Search {
  readonly range: KeyRange;
  /** The conjuncts that the range stands for. */
  readonly used: readonly Scalar[];
  readonly rest: readonly Scalar[];
}

/** The keys are expressions over `sorted`. What they are compared with must be known without it. */
export function searchFor(keys: readonly Scalar[], predicates: readonly Scalar[], sorted: Logical): Search {
  const used: Scalar[] = [];
  const take = (key: Scalar | undefined, ...operators: ComparisonOperator[]): Bound | undefined => {
    for (const predicate of predicates) {
      if (!key || predicate.kind !== "compare") continue;
      const side = predicate.args.findIndex((arg) => scalars.key(arg) === scalars.key(key));
      if (side < 0) continue;
      const {
        operator,
        args: [, value],
      } = side === 0 ? predicate : scalars.mirror(predicate);
      // The range is worked out first, so nothing could guard it.
      if (!operators.includes(operator) || derive.refersTo(value, sorted) || derive.canFail(predicate)) continue;
      used.push(predicate);
      return { value, inclusive: operator.endsWith("=") };
    }
    return undefined;
  };
  const equal: Scalar[] = [];
  for (let bound = take(keys[0], "="); bound; bound = take(keys[equal.length], "=")) equal.push(bound.value);
  const range = { equal, lower: take(keys[equal.length], ">", ">="), upper: take(keys[equal.length], "<", "<=") };
  return { range, used, rest: used.length > 0 ? predicates.filter((predicate) => !used.includes(predicate)) : predicates };
}

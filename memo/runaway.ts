// Tells a rule that never stops from one that has a lot to do.
import { type Logical, operatorKey } from "../algebra/index.js";
import { nodesOf } from "../support/index.js";

/** No sensible rewrite makes an operator this much longer than the whole query was. */
const MAX_GROWTH = 100;
const MIN_LENGTH = 1000;

/** Returns a test for operators that have grown out of all proportion to the given plan. */
export function overgrowthTest(original: Logical): (node: Logical) => boolean {
  let limit: number | undefined;
  return (node) => {
    limit ??= MAX_GROWTH * nodesOf(original).reduce((length, part) => length + operatorKey(part).length, MIN_LENGTH);
    return operatorKey(node).length > limit;
  };
}

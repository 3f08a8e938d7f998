// Reading a table through its indexes: for some ranges, or for an order.
import type { Implementation, IndexScan, Order } from "../../toolkit/index.js";
import { build, defineRule, derive, match, scalars } from "../../toolkit/index.js";
import { streamFirst } from "../implementation/streaming.js";
import { accessOf, type Index, indexScan, usableIndexes, WHOLE } from "./access.js";
import { RangeFinder } from "./searches.js";

const family = "indexes";

/** How many of an index's first columns have one value in all that a scan reads. */
function fixedColumns({ range, searches = [] }: IndexScan): number {
  const [{ equal }, ...others] = searches.length > 0 ? searches.map((search) => search.range) : [range];
  const varying = equal.findIndex((value, at) =>
    others.some((other) => at >= other.equal.length || scalars.key(other.equal[at]) !== scalars.key(value)),
  );
  return varying < 0 ? equal.length : varying;
}

/** The scan forward and backward. Columns that its ranges fix may be left out of the order. */
function inEitherDirection(operator: IndexScan, { columns }: Index): Implementation[] {
  const [hasRange, fixed] = [operator.range !== WHOLE || operator.searches !== undefined, fixedColumns(operator)];
  return [false, true].map((backward) => {
    const delivers = (required: Order): boolean => {
      if (required.length === 0) return hasRange && !backward;
      const sortKeys = columns.map(backward ? build.descending : build.ascending);
      const isFixed = ({ column }: Order[number]): boolean => columns.slice(0, fixed).some(({ id }) => id === column.id);
      return build.satisfies(
        sortKeys.slice(fixed),
        required.filter((key) => !isFixed(key)),
      );
    };
    return {
      operator: backward ? { ...operator, backward } : operator,
      inputs: [],
      inputOrders: (required) => (delivers(required) ? [] : undefined),
      inputShares: streamFirst,
    };
  });
}

const implementOrderedScan = defineRule({
  name: "ImplementOrderedScan",
  family,
  identity: "scan = read the whole of an index, forward or backward",
  condition: "The index's order is asked for.",
  pattern: match.scan(),
  forOrderOnly: true,
  implement: (scan, context) =>
    usableIndexes(scan).flatMap((index) =>
      inEitherDirection(indexScan({ scan, predicates: [] }, index, WHOLE, context.estimates.tableRows(scan), context), index),
    ),
});

const implementRangeScan = defineRule({
  name: "ImplementRangeScan",
  family,
  identity: "filter(scan) = read some ranges of an index, and test the other conjuncts",
  condition:
    "Conjuncts fix the index's first columns by `=`, IN or IS NULL, or bound the next one, as a LIKE prefix does too. " +
    "So may each branch of an OR.",
  pattern: match.filter(match.scan()),
  worthTrying(node) {
    const access = accessOf(node);
    return !access || usableIndexes(access.scan).some(({ columns }) => derive.columnsOf(access.predicates).has(columns[0]));
  },
  implement({ predicates, inputs: [scan] }, context) {
    const finder = new RangeFinder(scan, context);
    return usableIndexes(scan).flatMap((index) => {
      const found = finder.over(index.columns, predicates);
      if (!found) return [];
      const { ranges, used } = found;
      const isPlain = ranges.length === 1 && used.every((test) => test.kind === "compare" && predicates.includes(test));
      const rest = isPlain ? predicates.filter((predicate) => !used.includes(predicate)) : predicates;
      const operator = indexScan({ scan, predicates: rest }, index, isPlain ? ranges[0] : WHOLE, finder.rowsIn(found), context);
      const searches = ranges.map((range) => ({ index: index.names, range }));
      return inEitherDirection(isPlain ? operator : { ...operator, searches }, index);
    });
  },
});

const implementIndexUnion = defineRule({
  name: "ImplementIndexUnion",
  family,
  identity: "filter(scan, p OR q) = read the rows that one index finds for p or another for q, each once",
  condition: "Every branch of the OR has an index.",
  pattern: match.filter(match.scan()),
  worthTrying: (node) => node.op === "filter" && node.predicates.some(({ kind }) => kind === "or"),
  implement({ predicates, inputs: [scan] }, context) {
    const finder = new RangeFinder(scan, context);
    return finder.unions(predicates).map(({ searches, used }) => ({
      operator: {
        ...indexScan({ scan, predicates }, { names: searches[0].index }, WHOLE, finder.rowsIn({ used }), context),
        searches,
      },
      inputs: [],
      inputShares: streamFirst,
    }));
  },
});

export const indexScanRules = [implementOrderedScan, implementRangeScan, implementIndexUnion];

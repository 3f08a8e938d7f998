// Reading a table through an index: for a range, for an order, or for the keys of a join.
import type {
  AttachedOperator,
  Column,
  Implementation,
  IndexScan,
  JoinKey,
  KeyRange,
  Logical,
  Order,
  RuleContext,
  Scalar,
  Scan,
  Size,
} from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match } from "../../toolkit/index.js";
import { searchFor } from "./key-ranges.js";
import { passOrderTo, streamFirst } from "./streaming.js";

const family = "indexes";
const WHOLE: KeyRange = { equal: [] };

interface Index {
  readonly names: readonly string[];
  /** Its first columns, as far as the scan reads them. */
  readonly columns: readonly Column[];
}

const usableIndexes = helpers.memoized(({ table, columns: read }: Scan): Index[] => {
  const indexes: Index[] = [];
  for (const names of derive.indexes(table)) {
    const columns: Column[] = [];
    for (const name of names) {
      const column = read.find((candidate) => candidate.name === name);
      if (!column) break;
      columns.push(column);
    }
    if (columns.length > 0) indexes.push({ names, columns });
  }
  return indexes;
});

/** A table, and the filter on it. */
interface Access {
  readonly scan: Scan;
  readonly predicates: readonly Scalar[];
}

function accessOf(plan: Logical): Access | undefined {
  if (plan.op === "group") return accessOf(plan.definition);
  if (plan.op === "scan") return { scan: plan, predicates: [] };
  if (plan.op !== "filter") return undefined;
  const below = accessOf(plan.inputs[0]);
  return below?.predicates.length === 0 ? { scan: below.scan, predicates: plan.predicates } : undefined;
}

function indexScan(
  { scan, predicates }: Access,
  index: Index,
  range: KeyRange,
  rangeRows: number,
  { estimates }: RuleContext,
): IndexScan {
  const { table, alias, columns, rowId } = scan;
  const tableRows = estimates.tableRows(scan);
  return {
    op: "index-scan",
    table: table.name,
    sharding: table.sharding,
    alias,
    columns,
    rowId,
    index: index.names,
    range,
    backward: false,
    predicates,
    tableRows,
    rangeRows,
  };
}

/** The scan forward and backward. Columns that its range fixes may be left out of the order. */
function inEitherDirection(operator: IndexScan, { columns }: Index): Implementation[] {
  const { equal, lower, upper } = operator.range;
  const hasRange = equal.length > 0 || lower !== undefined || upper !== undefined;
  return [false, true].map((backward) => {
    const delivers = (required: Order): boolean => {
      if (required.length === 0) return hasRange && !backward;
      const start = columns.findIndex(({ id }) => id === required[0].column.id);
      return (
        start >= 0 &&
        start <= equal.length &&
        build.satisfies(columns.slice(start).map(backward ? build.descending : build.ascending), required)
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
  identity: "filter(scan) = read one range of an index, and test the other conjuncts",
  condition: "Conjuncts equate the index's first columns with constants, or bound the next one.",
  pattern: match.filter(match.scan()),
  worthTrying(node) {
    const access = accessOf(node);
    const leadsAnIndex = (arg: Scalar): boolean =>
      arg.kind === "column" && !!access && usableIndexes(access.scan).some(({ columns }) => columns[0].id === arg.id);
    return !access || access.predicates.some(({ kind, args }) => kind === "compare" && args.some(leadsAnIndex));
  },
  implement({ predicates, inputs: [scan] }, context) {
    return usableIndexes(scan).flatMap((index) => {
      const { range, used, rest } = searchFor(index.columns, predicates, scan);
      if (used.length === 0) return [];
      const rangeRows = context.estimates.rows(build.filter(scan, used));
      return inEitherDirection(indexScan({ scan, predicates: rest }, index, range, rangeRows, context), index);
    });
  },
});

/** One search of an index for values of its first columns. */
function oneLookup(
  relation: Logical,
  access: Access,
  index: Index,
  values: readonly Scalar[],
  context: RuleContext,
): Omit<AttachedOperator, "runs"> {
  const rangeRows = context.estimates.rowsPerKey(access.scan, index.columns.slice(0, values.length));
  const operator = indexScan(access, index, { equal: values }, rangeRows, context);
  const { rows, width }: Size = context.estimates.size(relation);
  return { operator, size: { rows: (rangeRows * rows) / operator.tableRows, width } };
}

function keysFor({ columns }: Index, keys: readonly JoinKey[]): JoinKey[] {
  const found: JoinKey[] = [];
  for (const { id } of columns) {
    const key = keys.find(({ right, nullMatches }) => nullMatches === "nothing" && right.kind === "column" && right.id === id);
    if (!key) break;
    found.push(key);
  }
  return found;
}

export const implementLookupJoin = defineRule({
  name: "ImplementLookupJoin",
  family,
  identity: "R JOIN S = for each batch of R, search an index of S for its keys",
  condition:
    "S is a table, filtered or not, and `=` fixes the index's first columns. A full join would miss the other rows of S.",
  joinFloorShare: 1,
  pattern: match.join(["inner", "left", "semi", "anti", "single", "mark"]),
  implement(node, context) {
    const [outer, inner] = node.inputs;
    const access = accessOf(inner);
    if (!access) return undefined;
    return helpers.flatMap(usableIndexes(access.scan), (index): Implementation[] => {
      const keys = keysFor(index, joins.splitCondition(node).keys);
      if (keys.length === 0) return [];
      const lookup = oneLookup(
        inner,
        access,
        index,
        keys.map((key) => key.left),
        context,
      );
      return [
        {
          operator: { op: "lookup-join", ...joins.withKeys(joins.splitCondition(node), keys) },
          inputs: [outer],
          leaf: { operator: lookup.operator, size: lookup.size, runs: Math.max(1, context.estimates.rows(outer)) },
          inputOrders: passOrderTo(outer),
          inputShares: streamFirst,
        },
      ];
    });
  },
  shortcuts(relation, context) {
    const access = accessOf(relation);
    if (!access) return [];
    return helpers.flatMap(usableIndexes(access.scan), (index) =>
      index.columns.map((_, last) => {
        const keys = index.columns.slice(0, last + 1);
        const { operator, size } = oneLookup(relation, access, index, keys, context);
        return { keys, costPerRow: context.costModel.cost(operator, { output: size, inputs: [] }) };
      }),
    );
  },
});

export const indexImplementations = [implementOrderedScan, implementRangeScan];

// A bound on `row_number`, `rank` or `dense_rank` spares the sort: only the first rows of each partition are kept.
import type { Datum, ExecutionTools, ImplementationRule, Logical, RowBatch, Scalar, Window } from "../../toolkit/index.js";
import { build, defaultCosts, definePhysicalOperator, match, orderProperty, scalars } from "../../toolkit/index.js";

const per = defaultCosts.constants;

interface TopRanks extends Pick<Window, "partitionBy" | "order" | "call"> {
  readonly maxRank: number;
  readonly predicates: readonly Scalar[];
}

/** The greatest rank that a predicate lets through. */
function boundIn(predicate: Scalar, { call }: Window): number {
  const test = predicate.kind === "compare" && predicate.args[0].kind === "literal" ? scalars.mirror(predicate) : predicate;
  const [subject, ...bounds] = test.args;
  const isUpperBound = test.kind === "in" || (test.kind === "compare" && /^(<=?|=)$/.test(test.operator));
  if (!isUpperBound || subject.kind !== "column" || subject.id !== call.column.id) return Infinity;
  const greatest = bounds.reduce((most, bound) => Math.max(most, bound.kind === "literal" ? Number(bound.value) : Infinity), 0);
  return test.kind === "compare" && test.operator === "<" ? greatest - 1 : greatest;
}

function topRanksIn(predicates: readonly Scalar[], window: Window): TopRanks | false {
  const { partitionBy, order, call } = window;
  const maxRank = predicates.reduce((least, predicate) => Math.min(least, boundIn(predicate, window)), Infinity);
  return (
    ["row_number", "rank", "dense_rank"].includes(call.name) &&
    maxRank < Infinity && { partitionBy, order, call, maxRank, predicates }
  );
}

interface Entry {
  readonly sortKey: readonly Datum[];
  /** Among the rows that have been kept. */
  readonly position: number;
  rank: number;
}

/** The first rows so far of one partition. */
class Leaders {
  entries: Entry[] = [];
  /** The sort key of the best row that has been dropped. No row that ties with it or comes later can rank high enough. */
  cutoff?: readonly Datum[];
  private nextTrim = 0;

  constructor(
    private readonly settings: TopRanks,
    private readonly compare: (a: readonly Datum[], b: readonly Datum[]) => number,
  ) {}

  add(entry: Entry): void {
    if (this.entries.push(entry) > Math.max(this.nextTrim, 2 * this.settings.maxRank)) this.trim();
  }

  /** Sorts and ranks the rows, and drops those beyond the bound. */
  trim(): void {
    const { entries, settings } = this;
    entries.sort((a, b) => this.compare(a.sortKey, b.sortKey));
    for (const [at, entry] of entries.entries()) {
      const previous = at > 0 && settings.call.name !== "row_number" ? entries[at - 1] : undefined;
      const next = previous && settings.call.name === "dense_rank" ? previous.rank + 1 : at + 1;
      entry.rank = previous && this.compare(previous.sortKey, entry.sortKey) === 0 ? previous.rank : next;
      if (entry.rank > settings.maxRank) this.cutoff = entries.splice(at)[0].sortKey;
    }
    this.nextTrim = 2 * entries.length;
  }
}

function topRanks(input: Iterable<RowBatch>, settings: TopRanks, tools: ExecutionTools, isSorted: boolean): RowBatch[] {
  const { partitionBy, order, call, predicates } = settings;
  const compare = (a: readonly Datum[], b: readonly Datum[]): number => {
    for (let at = 0; at < order.length; at++) {
      const sign = tools.compare(a[at], b[at], order[at]);
      if (sign !== 0) return sign;
    }
    return 0;
  };
  const [partitions, kept] = [new Map<unknown, Leaders>(), [] as RowBatch[]];
  let position = 0;
  for (const batch of input) {
    const keys = partitionBy.map((column) => tools.evaluateBatch(column, batch));
    const sortKeys = order.map(({ column }) => tools.evaluateBatch(column, batch));
    const [rows, key, sortKey]: [number[], Datum[], Datum[]] = [[], [], []];
    for (let row = 0; row < batch.length; row++) {
      for (let at = 0; at < keys.length; at++) key[at] = keys[at][row];
      for (let at = 0; at < sortKeys.length; at++) sortKey[at] = sortKeys[at][row];
      let leaders = partitions.get(tools.hashKey(key));
      if (!leaders) {
        leaders = new Leaders(settings, compare);
        partitions.set(tools.hashKey(key), leaders);
      }
      if (leaders.cutoff && compare(sortKey, leaders.cutoff) >= 0) continue;
      leaders.add({ sortKey: [...sortKey], position: position++, rank: 0 });
      rows.push(row);
    }
    kept.push(tools.pick(batch, rows));
    if (isSorted && [...partitions.values()].some(({ cutoff }) => cutoff)) break;
  }
  for (const leaders of partitions.values()) leaders.trim();
  const entries = [...partitions.values()].flatMap((leaders) => leaders.entries);
  const [best, ranks] = [
    tools.pick(
      tools.concat(kept),
      entries.map((entry) => entry.position),
    ),
    entries.map(({ rank }) => rank),
  ];
  const ranked: RowBatch = { length: best.length, column: (id) => (id === call.column.id ? ranks : best.column(id)) };
  const passes = tools.evaluateBatch(build.and(predicates), ranked);
  return [
    tools.pick(
      ranked,
      [...passes.keys()].filter((row) => passes[row] === true),
    ),
  ];
}

const common = {
  pattern: match.filter(match.window()),
  describe: ({ call, maxRank, partitionBy }: TopRanks): string =>
    `${call.name} up to ${maxRank}${partitionBy.length > 0 ? ` for each ${partitionBy.map(({ name }) => name).join(", ")}` : ""}`,
};
const keeping = (rows: number, { maxRank }: TopRanks): number =>
  rows * (per.group + per.emit + 2 * Math.log2(maxRank + 2) * per.comparison);

const keepTopRanks = definePhysicalOperator({
  name: "KeepTopRanks",
  ...common,
  settings({ predicates, inputs: [window] }, { estimates, operators }) {
    const settings = operators.memoryBytes === undefined && topRanksIn(predicates, window);
    const [input] = window.inputs;
    return settings && { ...settings, partitions: estimates.rows(build.aggregate(input, window.partitionBy, [])) };
  },
  cost({ inputs: [{ rows }] }, settings: TopRanks & { partitions: number }) {
    const held = Math.min(rows, settings.partitions * (settings.maxRank + 1));
    // Of rows in random order, the nth is among the best k with a chance of k / n.
    return rows * (per.probe + per.comparison) + keeping(held * (1 + Math.log(rows / held)), settings);
  },
  executeBatches: ([input], settings, tools) => topRanks(input, settings, tools, false),
});

const stopAfterTopRanks = definePhysicalOperator({
  name: "StopAfterTopRanks",
  ...common,
  settings: ({ predicates, inputs: [window] }, { operators }) =>
    operators.memoryBytes === undefined &&
    window.partitionBy.length === 0 &&
    window.order.length > 0 &&
    topRanksIn(predicates, window),
  needs: ({ order }) => [[orderProperty.of(order)]],
  cost: ({ inputs: [{ rows }] }, settings) => keeping(rows, settings),
  executeBatches: ([input], settings, tools) => topRanks(input, settings, tools, true),
});

const family = "implementation";
const worthTrying: ImplementationRule["worthTrying"] = ({ inputs: [input] }) =>
  (input?.op === "group" ? input.definition : input)?.op === "window";

export const topRankRules: ImplementationRule[] = [
  {
    ...keepTopRanks,
    family,
    identity: "filter(window(R, n := rank), n <= k) = keep the best rows so far of each partition, in a hash table",
    condition:
      "The filter bounds a `row_number`, `rank` or `dense_rank` from above. It cannot spill, so there is no `memoryBytes`.",
    worthTrying,
  },
  {
    ...stopAfterTopRanks,
    family,
    identity: "filter(window(R, n := rank), n <= k) = read a sorted R until a rank exceeds k",
    condition: "The same, and there is just one partition.",
    worthTrying,
    implement: (node, context) =>
      [stopAfterTopRanks.implement(node, context) || []].flat().map((way) => {
        const { maxRank } = (way.operator as { settings: TopRanks }).settings;
        return { ...way, inputShares: () => [(2 * maxRank + 1) / context.estimates.rows(node.inputs[0] as Logical)] };
      }),
  },
];

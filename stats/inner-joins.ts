// The size of an inner join. It depends only on which inputs and predicates take part, never on their order.

import {
  type Column,
  type ColumnSet,
  columnsOf,
  equalitiesIn,
  equatedColumns,
  mergeClasses,
  type RelationSet,
  type Scalar,
  type Scan,
  sets,
  uniqueKeysOf,
} from "../algebra/index.js";
import { flatMap, getOrAdd } from "../support/index.js";
import { commonBuckets, correlationOf, type Link, tellsKeysApart } from "./bucket-joins.js";
import { selectivityOfAll } from "./selectivity.js";
import { logChanceAllEqual, type Spreads, type ValueSpread } from "./value-spread.js";

export interface JoinInput {
  readonly rows: number;
  readonly columns: ColumnSet;
  readonly spreads: Spreads;
}

/** No estimate is zero or infinite, so that plans above it still differ in cost. */
export function clampRows(rows: number): number {
  return Math.min(Math.max(rows, 1e-6), 1e100);
}

/** Applies once all its inputs are joined. Products of a thousand sizes overflow, so factors are logarithms. */
interface Factor {
  readonly inputs: RelationSet;
  readonly log: number;
}

interface Member {
  readonly input: RelationSet;
  readonly spread: ValueSpread;
}

const logOf = (fraction: number): number => Math.log(Math.max(fraction, 1e-12));

/** Returns a function from any subset of the inputs to the estimated rows of their join. */
export function innerJoinSizes(
  inputs: readonly JoinInput[],
  predicates: readonly Scalar[],
  logCorrection?: (subset: RelationSet) => number,
): (subset: RelationSet) => number {
  const singletons = sets.singletons(inputs.length);
  const none = sets.minus(singletons[0], singletons[0]);
  const owners = new Map<number, number>();
  /** Negative for a column of an enclosing query, which is a constant here. */
  const ownerOf = (id: number): number => getOrAdd(owners, id, () => inputs.findIndex(({ columns }) => columns.has({ id })));
  const spreads: Spreads = (column) => inputs[ownerOf(column.id)]?.spreads(column) ?? { distinct: 1, nullFraction: 0 };
  const inputsOf = (columns: ColumnSet): RelationSet =>
    [...columns].reduce((all, id) => sets.union(all, singletons[ownerOf(id)] ?? none), none);
  const joinsTwoInputs = (predicate: Scalar): boolean => equatedColumns(predicate)?.every(({ id }) => ownerOf(id) >= 0) ?? false;
  const memberFor = (column: Column): Member => ({ input: singletons[ownerOf(column.id)], spread: spreads(column) });

  const classes = mergeClasses(equalitiesIn(predicates.filter(joinsTwoInputs))).map((columns) => {
    const members = columns.map(memberFor);
    const known = new Map<RelationSet, number>();
    const logAmong = (joined: RelationSet): number =>
      logChanceAllEqual(members.filter(({ input }) => sets.overlaps(input, joined)).map((member) => member.spread));
    const log = (joined: RelationSet): number => getOrAdd(known, joined, logAmong);
    return { members, inputs: members.map((member) => member.input).reduce(sets.union), log };
  });
  // Predicates on the same inputs are always applied together, so they can be estimated together.
  const byInputs = new Map<RelationSet, Scalar[]>();
  for (const predicate of predicates)
    if (!joinsTwoInputs(predicate)) getOrAdd(byInputs, inputsOf(columnsOf(predicate)), () => []).push(predicate);
  const factors = [...byInputs].map(
    ([used, together]): Factor => ({ inputs: used, log: logOf(selectivityOfAll(together, spreads)) }),
  );
  const logRows = inputs.map(({ rows }) => Math.log(rows));
  const keys = compositeKeys(classes.map(({ members }) => members));

  const correlations = correlatedKeys(classes.map(({ members }) => members));

  return (subset) => {
    let log = sets.sumOver(subset, logRows) + (logCorrection?.(subset) ?? 0);
    for (const factor of factors) if (sets.isSubset(factor.inputs, subset)) log += factor.log;
    for (const equal of classes) {
      const joined = sets.intersection(equal.inputs, subset);
      if (!sets.isEmpty(sets.withoutLowest(joined))) log += equal.log(joined);
    }
    for (const key of keys) if (sets.isSubset(key.inputs, subset) && sets.overlaps(key.referrers, subset)) log += key.log;
    for (const correlation of correlations) log += correlation(subset);
    return clampRows(Math.exp(log));
  };
}

/** For each table that takes part in two classes of bucketed keys, the logarithm of its correction for any subset. */
function correlatedKeys(classes: readonly (readonly Member[])[]): ((subset: RelationSet) => number)[] {
  const bucketed = classes.filter((members) => commonBuckets(members.map((member) => member.spread))?.some(tellsKeysApart));
  const places = flatMap(bucketed, (members) =>
    members.map((own) => ({ own, others: members.filter(({ input }) => input !== own.input) })),
  ).filter(({ others }) => others.length > 0);
  type Place = (typeof places)[number];
  const linkOf = ({ own, others }: Place, joined: RelationSet): Link | undefined => {
    const [mine, ...partners] =
      commonBuckets([own, ...others.filter(({ input }) => sets.overlaps(input, joined))].map((member) => member.spread)) ?? [];
    return partners.length > 0 ? { own: mine, partners } : undefined;
  };
  return flatMap(places, (a, at) =>
    places
      .slice(at + 1)
      .filter((b) => b.own.input === a.own.input)
      .map((b) => {
        const involved = [...a.others, ...b.others].map(({ input }) => input).reduce(sets.union);
        const known = new Map<RelationSet, number>();
        const logAmong = (joined: RelationSet): number => {
          const [first, second] = [linkOf(a, joined), linkOf(b, joined)];
          return first && second ? Math.log(correlationOf(first, second)) : 0;
        };
        return (subset: RelationSet) =>
          sets.overlaps(a.own.input, subset) ? getOrAdd(known, sets.intersection(involved, subset), logAmong) : 0;
      }),
  );
}

/**
 * The columns of a composite key are not independent: they have only as many combinations as the table has rows.
 * That makes a join larger whenever one other input, a referrer, matches all of them.
 */
function compositeKeys(classes: readonly (readonly Member[])[]): (Factor & { readonly referrers: RelationSet })[] {
  const joinedColumns = new Map<Scan, { member: Member; partners: RelationSet }[]>();
  for (const members of classes) {
    const all = members.map((member) => member.input).reduce(sets.union);
    for (const member of members) {
      const scan = member.spread.origin?.scan;
      if (scan) getOrAdd(joinedColumns, scan, () => []).push({ member, partners: sets.minus(all, member.input) });
    }
  }
  const keyed: RelationSet[] = [];
  return flatMap([...joinedColumns], ([scan, joined]) => {
    const columnsIn = (key: readonly string[]) =>
      joined.filter(({ member }) => key.includes(member.spread.origin?.column.name ?? ""));
    const key =
      joined.length > 1 && uniqueKeysOf(scan.table).find((names) => names.length > 1 && columnsIn(names).length === names.length);
    if (!key) return [];
    const parts = columnsIn(key);
    const { input, spread } = parts[0].member;
    const excess = parts.reduce((log, { member }) => log + Math.log(member.spread.distinct), -Math.log(spread.origin?.rows ?? 1));
    // Two keys that match each other would correct the same error twice.
    const referrers = keyed.reduce(sets.minus, parts.map((part) => part.partners).reduce(sets.intersection));
    keyed.push(input);
    return [{ inputs: input, referrers, log: Math.max(0, excess) }];
  });
}

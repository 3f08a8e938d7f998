// GROUPING SETS, ROLLUP and CUBE. Each row is repeated for each set, with NULL for the keys that the set lacks.
import type { Node } from "libpg-query";
import {
  type AggregateCall,
  aggregate,
  and,
  type Column,
  type ColumnFactory,
  extend,
  filter,
  ifElse,
  join,
  type Logical,
  literal,
  or,
  type Projection,
  type Scalar,
  TRUE,
  values,
} from "../algebra/index.js";
import { fail, flatMap, flatten, uniqueBy } from "../support/index.js";
import { ownerOf } from "./aggregate-owners.js";
import { bodyOf } from "./ast.js";
import type { Scope } from "./scope.js";

/** As in PostgreSQL. */
const MAX_SETS = 4096;

export type GroupingSets<Key = Scalar> = readonly (readonly Key[])[];

/** One set for each way to take a set from each list. */
function product(lists: readonly GroupingSets[]): GroupingSets {
  if (lists.reduce((count, sets) => count * sets.length, 1) > MAX_SETS)
    fail("statementTooComplex", `there are more than ${MAX_SETS} grouping sets`);
  return lists.reduce((sofar, sets) => flatMap(sofar, (start) => sets.map((set) => [...start, ...set])), [[]]);
}

/** Plain GROUP BY has just one set, and so has a query without it. `bindKey` gives the same object for the same key. */
export function bindGroupingSets(items: readonly Node[], distinct: boolean, bindKey: (key: Node) => Scalar): GroupingSets {
  const keysOf = (item: Node): Scalar[] => bodyOf(item, "RowExpr")?.args?.flatMap(keysOf) ?? [bindKey(item)];
  const setsOf = (item: Node): GroupingSets => {
    const { kind, content = [] } = bodyOf(item, "GroupingSet") ?? {};
    if (!kind) return [keysOf(item)];
    if (kind === "GROUPING_SET_SETS") return content.flatMap(setsOf);
    const units = content.map(keysOf);
    if (kind === "GROUPING_SET_CUBE") return product(units.map((unit) => [unit, []]));
    return [...units.map((_, at) => units.slice(0, units.length - at).flat()), []];
  };
  const sets = product(items.map(setsOf));
  const keys = [...new Set(flatten(sets))];
  return distinct ? uniqueBy(sets, (set) => `${keys.map((key) => set.includes(key))}`) : sets;
}

export function bindGroupingCall(keys: readonly Scalar[], scope: Scope): Scalar {
  if (keys.length > 31) fail("statementTooComplex", "GROUPING takes at most 31 arguments");
  const column = scope.binder.factory.create("grouping", "integer");
  ownerOf(keys, scope).groupings.push({ column, keys });
  return column;
}

interface GroupedBySets {
  readonly plan: Logical;
  /** By a key's id, the column that has it in the result, if that is another. */
  readonly padded: ReadonlyMap<number, Column>;
}

/** `groupings` get the value of `grouping()` over their keys. */
export function groupBySets(
  input: Logical,
  keys: readonly Column[],
  sets: GroupingSets<Column>,
  aggregates: readonly AggregateCall[],
  groupings: readonly { readonly column: Column; readonly keys: readonly Column[] }[],
  factory: ColumnFactory,
): GroupedBySets {
  const bitsFor = (set: readonly Column[], asked: readonly Column[]): Scalar =>
    literal(
      asked.reduce((bits, key) => 2 * bits + Number(!set.includes(key)), 0),
      "integer",
    );
  if (sets.length === 1) {
    const zeros = groupings.map(({ column }) => ({ column, value: literal(0, "integer") }));
    return { plan: extend(aggregate(input, keys, aggregates), zeros), padded: new Map() };
  }
  const optional = keys.filter((key) => sets.some((set) => !set.includes(key)));
  const [number, isEmpty, isRow] = [
    factory.create("set", "integer"),
    factory.create("is_empty", "boolean"),
    factory.create("is_row", "boolean"),
  ];
  const flags = optional.map(({ name }) => factory.create(`has_${name}`, "boolean"));
  const tuples = sets.map((set, at) => [
    literal(at, "integer"),
    literal(set.length === 0, "boolean"),
    ...optional.map((key) => literal(set.includes(key), "boolean")),
    ...groupings.map((grouping) => bitsFor(set, grouping.keys)),
  ]);
  const numbers = groupings.map(({ column }) => column);
  const table = values([number, isEmpty, ...flags, ...numbers], tuples);
  const items = optional.map(
    (key, at): Projection => ({ column: factory.copy({ ...key, qualifier: undefined }), value: ifElse(flags[at], key) }),
  );
  const padded = new Map(optional.map(({ id }, at) => [id, items[at].column]));
  const groupBy = [number, ...numbers, ...keys.map((key) => padded.get(key.id) ?? key)];
  if (sets.every((set) => set.length > 0))
    return { plan: aggregate(extend(join("inner", input, table, []), items), groupBy, aggregates), padded };

  // The empty set has its group even if there are no rows, so an outer join makes one up, which no aggregate sees.
  const repeated = filter(join("left", table, extend(input, [{ column: isRow, value: TRUE }]), []), [or([isRow, isEmpty])]);
  const guarded = aggregates.map((call) => ({ ...call, filter: and([isRow, call.filter ?? TRUE]) }));
  return { plan: aggregate(extend(repeated, items), groupBy, guarded), padded };
}

import { getOrAdd } from "../support/index.js";

/**
 * A set of a join's inputs, as a bitmap: a small integer for up to 30 inputs, and a bigint beyond. JavaScript's bit
 * operators serve both, as long as the two are not mixed, so all sets of one join come from one `singletons` call.
 */
export type RelationSet = (number | bigint) & { readonly isRelationSet: true };

type Bits = number;
const SMALL_INTEGER_BITS = 30;

/** For a join of `count` relations, the set of each one by itself. */
export function singletons(count: number): RelationSet[] {
  const all: RelationSet[] = [];
  for (let index = 0; index < count; index++)
    all.push((count <= SMALL_INTEGER_BITS ? 1 << index : 1n << BigInt(index)) as RelationSet);
  return all;
}

/** The members of either set. */
export function union(a: RelationSet, b: RelationSet): RelationSet {
  return ((a as Bits) | (b as Bits)) as RelationSet;
}

/** The members of both sets. */
export function intersection(a: RelationSet, b: RelationSet): RelationSet {
  return ((a as Bits) & (b as Bits)) as RelationSet;
}

/** The members of `a` that are not in `b`. */
export function minus(a: RelationSet, b: RelationSet): RelationSet {
  return ((a as Bits) ^ ((a as Bits) & (b as Bits))) as RelationSet;
}

/** Whether it has no member. */
export function isEmpty(set: RelationSet): boolean {
  return !set;
}

/** Whether the sets have a member in common. */
export function overlaps(a: RelationSet, b: RelationSet): boolean {
  return !isEmpty(intersection(a, b));
}

/** Whether `whole` has every member of `part`. */
export function isSubset(part: RelationSet, whole: RelationSet): boolean {
  return intersection(part, whole) === part;
}

/** The set of just the lowest member. */
export function lowest(set: RelationSet): RelationSet {
  return ((set as Bits) & -(set as Bits)) as RelationSet;
}

/** All members but the lowest. */
export function withoutLowest(set: RelationSet): RelationSet {
  return ((set as Bits) ^ (lowest(set) as Bits)) as RelationSet;
}

/** Whether it has exactly one member. */
export function isSingleton(set: RelationSet): boolean {
  return !isEmpty(set) && set === lowest(set);
}

/** The position of the lowest member among the relations. */
export function lowestIndex(set: RelationSet): number {
  const bit = lowest(set);
  if (typeof bit === "number") return 31 - Math.clz32(bit);
  // A power of two below 2^1024 is exact as a float.
  const approximate = Number(bit);
  return approximate < Infinity ? Math.round(Math.log2(approximate)) : 1000 + lowestIndex((bit >> 1000n) as RelationSet);
}

/** The positions of the members, in ascending order. */
export function members(set: RelationSet): number[] {
  const indexes: number[] = [];
  if (typeof set === "number") {
    for (let rest: RelationSet = set; !isEmpty(rest); rest = withoutLowest(rest)) indexes.push(lowestIndex(rest));
    return indexes;
  }
  // Each step on a bigint would copy it, so its digits are read instead.
  const digits = set.toString(2);
  for (let at = digits.lastIndexOf("1"); at >= 0; at = at === 0 ? -1 : digits.lastIndexOf("1", at - 1))
    indexes.push(digits.length - 1 - at);
  return indexes;
}

/** Adds up the weights of the members. */
export function sumOver(set: RelationSet, weights: readonly number[]): number {
  if (typeof set !== "number") return members(set).reduce((sum, index) => sum + weights[index], 0);
  let total = 0;
  for (let rest: RelationSet = set; !isEmpty(rest); rest = withoutLowest(rest)) total += weights[lowestIndex(rest)];
  return total;
}

/** What `newMap` returns. */
export interface SetMap<V> {
  get(set: RelationSet): V | undefined;
  set(set: RelationSet, value: V): unknown;
}

/** Up to this, a table with a place for every subset is small enough to be worth its speed. */
const MAX_TABLE = 2 ** 18;

class SetTable<V> implements SetMap<V> {
  /** Each set's place among the values. Place 0 holds nothing. */
  private readonly places: Int32Array;
  private readonly values: (V | undefined)[] = [undefined];

  constructor(all: number) {
    this.places = new Int32Array(all + 1);
  }

  get(set: RelationSet): V | undefined {
    return this.values[this.places[set as Bits]];
  }

  set(set: RelationSet, value: V): void {
    this.places[set as Bits] = this.values.push(value) - 1;
  }
}

/** A prime, so that every bit of a set has a say in the remainder. */
const HASH_MODULUS = 1_000_000_021n;

/** V8 hashes a bigint by its lowest 64 bits alone, so a plain Map would search a list of nearly all the sets of a large join. */
class LargeSetMap<V> implements SetMap<V> {
  private readonly buckets = new Map<number, { readonly set: RelationSet; value: V }[]>();

  get(set: RelationSet): V | undefined {
    return this.buckets.get(hashOf(set))?.find((entry) => entry.set === set)?.value;
  }

  set(set: RelationSet, value: V): void {
    const bucket = getOrAdd(this.buckets, hashOf(set), () => []);
    const entry = bucket.find((other) => other.set === set);
    if (entry) entry.value = value;
    else bucket.push({ set, value });
  }
}

const hashOf = (set: RelationSet): number => Number((set as bigint) % HASH_MODULUS);

/** A map whose keys are subsets of `all`. */
export function newMap<V>(all: RelationSet): SetMap<V> {
  if (typeof all !== "number") return new LargeSetMap();
  return all < MAX_TABLE ? new SetTable(all) : new Map();
}

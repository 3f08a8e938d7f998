/** What each kind of work costs, in units of one probe of a hash table. */
export const DEFAULT_CONSTANTS = {
  /** A row that a scan reads. */
  read: 0.1,
  /** A row read by its position. */
  fetch: 2,
  /** A step of a binary search in an index. */
  seek: 0.5,
  /** An expression on one row. */
  expression: 0.6,
  /** A row that looks for its matches or its group. */
  probe: 1,
  /** A row of a join's build side. */
  insert: 2,
  /** A row that a join yields. */
  emit: 1,
  /** A row that a merge join passes. */
  merge: 1,
  /** A pair of rows that nested loops test. */
  pair: 1,
  /** A comparison in a sort. */
  comparison: 1.5,
  /** A new group. */
  group: 4,
  /** An aggregate on one row. */
  aggregate: 1,
  /** An access to a hash table that misses the cache. */
  cacheMiss: 2,
  /** A row that is radix partitioned. */
  radix: 2.5,
  /** A row that is added to a Bloom filter, or tested by one. */
  bloom: 0.5,
  heldByte: 1 / 256,
  /** A byte that is written to a temporary file and read back. */
  spilledByte: 0.5,
};

export type CostConstants = Readonly<typeof DEFAULT_CONSTANTS>;

export const TERMS = Object.keys(DEFAULT_CONSTANTS) as (keyof CostConstants)[];

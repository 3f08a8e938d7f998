/**
 * What each kind of work costs, in units of one probe of a hash table. They are from `cascades calibrate`, except for
 * `radix` and `bloom`, which follow the larger joins of `cascades bench hash`.
 */
export const DEFAULT_CONSTANTS = {
  /** A row that a scan hands on. Its values are copied only when they are used. */
  read: 0.0027,
  /** A row read by its position. */
  fetch: 0.06,
  /** A step of a binary search in an index. */
  seek: 0.21,
  /** An expression on one row. */
  expression: 0.21,
  /** A row that looks for its matches or its group. */
  probe: 1,
  /** A row of a join's build side. */
  insert: 1.3,
  /** A row that a join yields. */
  emit: 0.4,
  /** A row that a merge join passes. */
  merge: 0.41,
  /** A pair of rows that nested loops test. */
  pair: 0.18,
  /** A comparison in a sort. */
  comparison: 0.11,
  /** A new group. */
  group: 0.99,
  /** An aggregate on one row. */
  aggregate: 0.33,
  /** An access to a large table or hash table that misses the cache. */
  cacheMiss: 0.36,
  /** A row that is radix partitioned. */
  radix: 0.5,
  /** A row that is added to a Bloom filter, or tested by one. */
  bloom: 0.15,
  heldByte: 0.00078,
  /** A byte that is written to a temporary file and read back. */
  spilledByte: 0.4,
  /** A byte that a worker receives. It is not calibrated: it stands for a link of about 200 MB a second. */
  networkByte: 0.05,
};

export type CostConstants = Readonly<typeof DEFAULT_CONSTANTS>;

export const TERMS = Object.keys(DEFAULT_CONSTANTS) as (keyof CostConstants)[];

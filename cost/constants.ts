/** What each kind of work costs, in units of one probe of a hash table. docs/estimates.md says how they were fitted. */
export const DEFAULT_CONSTANTS = {
  /** A row that a scan hands on. Its values are copied only when they are used. */
  read: 0.0038,
  /** A row read by its position. */
  fetch: 0.11,
  /** A step of a binary search in an index. */
  seek: 0.25,
  /** An expression on one row. */
  expression: 0.23,
  /** A row that looks for its matches or its group. */
  probe: 1,
  /** A row of a join's build side. */
  insert: 1.2,
  /** A row that a join yields. */
  emit: 1.2,
  /** A row that a merge join passes. */
  merge: 1.3,
  /** A pair of rows that a join puts to its predicates. */
  pair: 0.59,
  /** A run of an apply's second input, besides what its operators do. It is not calibrated. */
  restart: 200,
  /** A comparison in a sort. */
  comparison: 0.29,
  /** A new group. */
  group: 1.5,
  /** An aggregate on one row. */
  aggregate: 0.44,
  /** An access to a large table or hash table that misses the cache. */
  cacheMiss: 1.1,
  /** A row that is radix partitioned. */
  radix: 1.1,
  /** A row that is added to a Bloom filter, or tested by one. */
  bloom: 0.32,
  /** A byte of a large hash join's build side, whose values are read back out of order. */
  scatteredByte: 0.017,
  heldByte: 0.001,
  /** A byte that is written to a temporary file and read back. */
  spilledByte: 0.62,
  /** A byte that a worker receives. It is not calibrated: it stands for a link of about 200 MB a second. */
  networkByte: 0.05,
};

export type CostConstants = Readonly<typeof DEFAULT_CONSTANTS>;

export const TERMS = Object.keys(DEFAULT_CONSTANTS) as (keyof CostConstants)[];

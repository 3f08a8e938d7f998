import { memoized, uniqueBy } from "../support/index.js";
import type { Scalar } from "./scalar/scalar.js";
import type { Datum, PresentDatum } from "./values/datum.js";
import type { DeclaredType } from "./values/types.js";

/** A column as CREATE TABLE declares it. */
export interface ColumnSchema extends DeclaredType {
  readonly name: string;
  readonly notNull?: boolean;
  readonly default?: Datum;
  /** A default that is no constant, or a generated column's value. `$1` stands for the time of the statement. */
  readonly computed?: Scalar;
  /** The sequence that gives the default. One that belongs to the column has its start and step here. */
  readonly sequence?: { readonly name: string; readonly next?: bigint; readonly step?: bigint };
  /** Set if the value always comes from the row's other columns. */
  readonly generated?: boolean;
  /** Set if the default cannot be computed here. Then INSERT has to give a value. */
  readonly hasUnsupportedDefault?: boolean;
  /** The type or domain of the database's own that it was declared with, as SQL spells it. */
  readonly userType?: string;
  /** The name of its type if that is opaque, such as `jsonb`. */
  readonly unsupportedType?: string;
}

/** `FOREIGN KEY (columns) REFERENCES table (referencedColumns)`. */
export interface ForeignKey {
  readonly columns: readonly string[];
  readonly table: string;
  readonly referencedColumns: readonly string[];
}

/** A sorted index on some columns of a table. */
export interface IndexSchema {
  readonly name: string;
  readonly columns: readonly string[];
  readonly unique: boolean;
}

/** How a table lies on the workers: a full copy on each, or split among them by a hash of these columns. */
export type Sharding = "replicated" | readonly string[];

/** A table as it is declared: its columns, constraints and indexes. */
export interface TableSchema {
  /** Tells it from all others: its own name, or `schema.name` where that alone would not do. */
  readonly name: string;
  /** The schema that it was created in, if that is not `public`. */
  readonly namespace?: string;
  /** Its name within its schema, if `name` has the schema in front. */
  readonly ownName?: string;
  /** Set if it is in `public` because its definition says so. A server is then not asked to look for it along its search path. */
  readonly isPinnedToPublic?: boolean;
  /** Set in what `FROM ONLY parent` reads, which is called `ONLY parent`. It is the parent's `name`. */
  readonly onlyOf?: string;
  /** The tables that it inherits from, or is a partition of. Each of them holds its rows too. */
  readonly parents?: readonly string[];
  /** Its PARTITION BY clause, with the keys if they can be computed here. */
  readonly partitioning?: { readonly sql: string; readonly keys?: readonly Scalar[] };
  /** A partition's FOR VALUES clause or DEFAULT, with the test for its rows if that can be computed here. */
  readonly bound?: { readonly sql: string; readonly test?: Scalar | "default" };
  readonly columns: readonly ColumnSchema[];
  readonly primaryKey?: readonly string[];
  /** UNIQUE constraints. Rows with a NULL in such a key may repeat. */
  readonly uniqueKeys?: readonly (readonly string[])[];
  readonly foreignKeys?: readonly ForeignKey[];
  readonly indexes?: readonly IndexSchema[];
  /** Without one, the rows are spread evenly, by no rule that a plan could use. */
  readonly sharding?: Sharding;
  /** CHECK constraints, in which a column's id is its position. */
  readonly checks?: readonly Scalar[];
}

/** What has a name in a schema: a table, a view or a type. */
export type Named = Pick<TableSchema, "name" | "namespace" | "ownName">;

/** The two parts of the name by which PostgreSQL knows it. */
export function qualifiedName({ name, namespace, ownName }: Named): { readonly schema: string; readonly name: string } {
  return { schema: namespace ?? "public", name: ownName ?? name };
}

/**
 * The table that a file means by a name. A bare name that several schemas have means the table that was created first,
 * among those that the file's `otherNames` leave over. So a file keeps its meaning when a namesake is added.
 */
export function tableInFile(
  tables: ReadonlyMap<string, TableSchema>,
  name: string,
  otherNames: readonly string[] = [],
): TableSchema | undefined {
  const inFull = (table: TableSchema): string => `${qualifiedName(table).schema}.${qualifiedName(table).name}`;
  const isMeant = (table: TableSchema): boolean =>
    inFull(table) === name || (table.ownName === name && !otherNames.includes(inFull(table)));
  return tables.get(name) ?? [...tables.values()].find(isMeant);
}

/** Every list of columns on which no two rows agree, NULLs aside. */
export const uniqueKeysOf = memoized(
  ({ primaryKey, uniqueKeys = [], indexes = [] }: TableSchema): readonly (readonly string[])[] => {
    const indexed = indexes.filter((index) => index.unique).map((index) => index.columns);
    return [...(primaryKey ? [primaryKey] : []), ...uniqueKeys, ...indexed];
  },
);

/** The columns of each index. As in PostgreSQL, every key has one. */
export const indexesOf = memoized(({ primaryKey, uniqueKeys = [], indexes = [] }: TableSchema): (readonly string[])[] =>
  uniqueBy([...(primaryKey ? [primaryKey] : []), ...uniqueKeys, ...indexes.map((index) => index.columns)], (names) =>
    JSON.stringify(names),
  ),
);

export function isNotNull(table: TableSchema, name: string): boolean {
  return namesNotNull(table).has(name);
}

const namesNotNull = memoized(
  ({ primaryKey = [], columns }: TableSchema) =>
    new Set([...primaryKey, ...columns.filter(({ notNull }) => notNull).map(({ name }) => name)]),
);

/** What is known about the values of one column. Any figure may be missing. */
export interface ColumnStatistics {
  readonly nullFraction?: number;
  /** Distinct values other than NULL. */
  readonly distinct?: number;
  readonly min?: PresentDatum;
  readonly max?: PresentDatum;
  /** Each fraction is of all the table's rows. */
  readonly mostCommon?: readonly { readonly value: PresentDatum; readonly fraction: number }[];
  /** Ascending bounds with equally many rows between neighbours. Leaves out NULL and the most common values. */
  readonly histogram?: readonly PresentDatum[];
}

/** The keys that some columns have in common, such as a primary key and its foreign keys, put into buckets. */
export interface KeyDomain {
  readonly name: string;
  /** How many keys each bucket has. Those of one bucket are about equally frequent in each column. The heaviest come first. */
  readonly keys: readonly number[];
}

/** How a join column's rows are spread over the buckets of its `KeyDomain`. This shows skew. */
export interface KeyBuckets {
  readonly domain: KeyDomain;
  /** The table's rows in each bucket. */
  readonly rows: readonly number[];
  /** The bucket of each sampled row, or -1 for NULL. */
  readonly ofSample: readonly number[];
}

/** A weighted sample of a table's rows, in random order. Rows with many join partners are more likely to be in it. */
export interface Synopsis {
  /** How many of the table's rows each stands for. */
  readonly weights: readonly number[];
  readonly values: ReadonlyMap<string, readonly Datum[]>;
  /** For the columns whose domains are skewed. */
  readonly buckets: ReadonlyMap<string, KeyBuckets>;
}

/** What is known about a table's data, for estimating rows. */
export interface TableStatistics {
  readonly rows: number;
  column(name: string): ColumnStatistics | undefined;
  synopsis?(): Synopsis | undefined;
}

/** All the rows of a table, column by column. */
export interface TableContents {
  readonly length: number;
  /** The values of the column with this name. Do not change them. */
  column(name: string): readonly Datum[];
}

/** Where the optimizer gets statistics about tables. It needs no schemas from here, since each scan carries its own. */
export interface Catalog {
  statistics(table: string): TableStatistics | undefined;
  /** For rules that bring in a table which the query does not read. */
  schemaOf?(table: string): TableSchema | undefined;
  /**
   * Statistics of your own: what `summarize` makes of a table's rows. It runs once, and again after the rows have changed,
   * so pass the same function each time. There is no result for a table whose rows are not here, or that has none.
   */
  summary?<Summary>(table: string, summarize: (rows: TableContents) => Summary): Summary | undefined;
}

// What differs from one engine's SQL to another's.
import type { AggregateName, Datum, DeclaredType, PhysicalPlan, TypeName } from "../../algebra/index.js";

/** An expression as SQL text that needs no further parentheses. */
export interface Term {
  readonly sql: string;
  readonly type: TypeName;
  /** Digits after the point, for the engines whose decimals have a fixed number. */
  readonly scale?: number;
  /** Set for a literal. */
  readonly value?: Datum;
}

/** Each member keeps PostgreSQL's meaning, or refuses. */
export interface Expressions {
  literal(value: Datum, type: TypeName): Term;
  /** A table's column. */
  stored(sql: string, type: DeclaredType): Term;
  cast(operand: Term, target: DeclaredType): Term;
  call(name: string, args: readonly Term[], type: TypeName): Term;
  /** `spell` writes one of the engine's aggregates over a value, with the DISTINCT, FILTER and OVER of this one, and any further arguments. */
  aggregate(
    name: AggregateName,
    argument: Term,
    type: TypeName,
    spell: (name: string, value: string, rest?: (value: string, isDistinct: boolean) => string) => string,
  ): Term;
  /** Values that are compared with each other, or that fill one column. */
  alike(terms: readonly Term[]): readonly Term[];
  /** The value, such that it sorts as under collation C. */
  sortable(term: Term): string;
  /** The value as a column of the result, if the query holds it in another form. */
  shown?(term: Term): Term;
}

export interface Dialect {
  readonly expressions: Expressions;
  quoteName(name: string): string;
  /** Whether the engine would refuse a name, or take it for another. Then its copy of the table has a stand-in. */
  cannotHold?(name: string, siblings: readonly { readonly name: string }[], kind: "table" | "column"): boolean;
  /** Without these, semi and anti joins are written with EXISTS. */
  readonly joinKeywords?: { readonly semi: string; readonly anti: string };
  /** Set if the engine cannot decorrelate a subquery that has one of those keywords inside. */
  readonly lacksJoinKeywordsInSubqueries?: boolean;
  /** Makes a WITH query run once. */
  readonly materialized: string;
  /** Gets the names that the join's inputs have in FROM. */
  hintFor?(join: PhysicalPlan, names: readonly string[]): string;
  /** The statements that keep the engine from planning otherwise. */
  settingsFor(plan: PhysicalPlan): string[];
  /** The rules and families whose operators the engine lacks. */
  readonly lacks: readonly string[];
  readonly defaultWorkers?: number;
}

export const inDoubleQuotes = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const inSingleQuotes = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const sqlOf = ({ sql }: Term): string => sql;

import type { RangeVar } from "libpg-query";
import type {
  Column,
  ColumnFactory,
  Literal,
  Logical,
  Order,
  Scalar,
  Scan,
  SetCall,
  TypeName,
  Value,
  With,
} from "../algebra/index.js";
import { copyWith, didYouMean, fail } from "../support/index.js";
import type { Schema } from "./schema.js";
import type { SelectState } from "./select-state.js";
import type { Source } from "./source.js";
import type { Spellings } from "./spellings.js";

/** A name that a query can use for a value. A column that USING merges has an expression for its value. */
export interface Field {
  readonly name: string;
  readonly value: Scalar;
}

export interface ResultField extends Field {
  readonly value: Column;
  /** The literal that fills the column, if UNION or INSERT is still free to choose its type. */
  readonly untyped?: Literal;
}

/** The plan may yield more columns than the fields show, such as those to sort by. */
export interface BoundQuery {
  readonly plan: Logical;
  readonly fields: readonly ResultField[];
  readonly order: Order;
  /** The order in which a set-returning function yields the rows. Nothing sorts by it, but `array_agg` and its kin follow it. */
  readonly arrival?: Order;
}

export interface Relation {
  readonly alias: string;
  /** The schema of a table or a view that has no alias of its own. `schema.table.column` finds it by this. */
  readonly namespace?: string;
  readonly fields: readonly Field[];
  readonly primaryKey?: readonly Column[];
  /** Whether it is the name of a recursive query, within that query. */
  readonly isWorkingTable?: boolean;
}

/** The names that a FROM clause, or a part of one, brings into scope. */
export interface Names {
  readonly relations: readonly Relation[];
  /** What `*` lists, and what a name without a qualifier can mean. */
  readonly fields: readonly Field[];
}

export const NO_NAMES: Names = { relations: [], fields: [] };

/** Makes a plan for one more use of a WITH query. */
export type WithQuery = (use: RangeVar) => BoundQuery;

export type SharedQuery = Omit<With, "op" | "inputs"> & { readonly plan: Logical };

/** What stays the same throughout one statement's text. */
export interface Binder {
  readonly source: Source;
  readonly schema: Schema;
  readonly factory: ColumnFactory;
  /** Collects the names of the tables and views that the statement reads. */
  readonly dependencies: Set<string>;
  /** Collects the WITH queries that may be shared. Each comes after those that it reads. */
  readonly shared: SharedQuery[];
  readonly parameters?: readonly Value[];
  /** Collects the type that each parameter was given first. */
  readonly parameterTypes?: Map<number, TypeName>;
  /** The timestamp of `now()`. */
  readonly now: number;
  /** Hears of a constraint that is left out because it is not supported. Without it, that is an error. */
  readonly onSkip?: (message: string) => void;
  /** Keeps even the casts that change no value, since CREATE TABLE AS takes sizes from them. */
  readonly keepsCasts?: boolean;
  /** Collects the scans. */
  readonly scans: Scan[];
}

export interface Scope extends Names {
  readonly binder: Binder;
  readonly parent?: Scope;
  readonly withQueries?: ReadonlyMap<string, WithQuery>;
  /** Gathers aggregates and window functions. It is absent where SQL forbids them. */
  readonly select?: SelectState;
  /** Gathers the calls of set-returning functions. It is absent where SQL forbids them. */
  readonly setCalls?: SetCall[];
  /** Present in a SELECT with grouping sets. */
  readonly spellings?: Spellings;
  /** For error messages. */
  readonly clause: string;
}

export function rootScope(binder: Binder): Scope {
  return { relations: [], fields: [], binder, clause: "this statement" };
}

export function nestedScope(
  parent: Scope,
  { relations, fields }: Names,
  clause: string,
  gathering?: Pick<Scope, "select" | "setCalls" | "spellings">,
): Scope {
  const { binder } = parent;
  return {
    relations,
    fields,
    binder,
    parent,
    clause,
    select: gathering?.select,
    setCalls: gathering?.setCalls,
    spellings: gathering?.spellings,
  };
}

/** For a construct that may not evaluate its operands, or that folds them. */
export function withoutSets(scope: Scope, construct: string): Scope {
  return scope.setCalls ? copyWith(scope, { setCalls: undefined, clause: construct }) : scope;
}

/** The scope and those around it, innermost first. */
export function enclosingScopes(scope: Scope): Scope[] {
  const scopes = [scope];
  for (const { parent } of scopes) if (parent) scopes.push(parent);
  return scopes;
}

export function findField<F extends Field>(fields: readonly F[], name: string): F | undefined {
  let found: F | undefined;
  for (const field of fields) {
    if (field.name !== name) continue;
    if (found) fail("ambiguousColumn", `column reference "${name}" is ambiguous`);
    found = field;
  }
  return found;
}

export function resolveRelation(scope: Scope, alias: string, namespace?: string): Relation {
  for (let level: Scope | undefined = scope; level; level = level.parent) {
    const [relation, another] = level.relations.filter(
      (candidate) => candidate.alias === alias && (namespace === undefined || candidate.namespace === namespace),
    );
    if (another) fail("ambiguousAlias", `table reference "${alias}" is ambiguous; write its schema in front`);
    if (relation) return relation;
  }
  if (namespace !== undefined) fail("undefinedTable", `no table named "${namespace}.${alias}" is in scope here`);
  const known = enclosingScopes(scope).flatMap(({ relations }) => relations.map((relation) => relation.alias));
  return fail("undefinedTable", `no table named "${alias}" is in scope here${didYouMean(alias, known)}`);
}

export function resolveField(scope: Scope, name: string, qualifier?: string, namespace?: string): Field {
  const levels = qualifier === undefined ? enclosingScopes(scope) : [resolveRelation(scope, qualifier, namespace)];
  for (const { fields } of levels) {
    const field = findField(fields, name);
    if (field) return field;
  }
  const known = levels.flatMap(({ fields }) => fields.map((field) => field.name));
  return fail("undefinedColumn", `column "${qualifier ? `${qualifier}.` : ""}${name}" does not exist${didYouMean(name, known)}`);
}

/** Gives the first fields other names, as `AS t(a, b)` does. */
export function renameFields<F extends Field>(fields: readonly F[], names: readonly string[], owner: string): readonly F[] {
  if (names.length === 0) return fields;
  if (names.length > fields.length) {
    fail("invalidColumnReference", `"${owner}" has ${fields.length} columns, but ${names.length} names are given`);
  }
  return fields.map((field, index) => ({ ...field, name: names[index] ?? field.name }));
}

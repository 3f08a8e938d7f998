// Helpers for the parser's tree, in which each node is an object with one key that names its kind.
import type { Node } from "libpg-query";
import { fail, unsupported } from "../support/index.js";

type KindOf<N> = N extends unknown ? keyof N : never;
export type NodeKind = KindOf<Node>;
type Body<K extends NodeKind> = Extract<Node, Record<K, unknown>>[K];

export function bodyOf<K extends NodeKind>(node: Node | undefined, kind: K): Body<K> | undefined {
  return (node as Partial<Record<K, Body<K>>> | undefined)?.[kind];
}

/** For places where the grammar allows one kind of node only, or where we do. */
export function expect<K extends NodeKind>(node: Node | undefined, kind: K): Body<K> {
  return bodyOf(node, kind) ?? unsupported(describe(node));
}

/** For fields that the grammar always fills. */
export function present<T>(field: T | undefined): T {
  return field ?? fail("syntaxError", "the statement is incomplete");
}

const FEATURE_NAMES = new Map(
  Object.entries({
    CollateClause: "COLLATE",
    RangeTableSample: "TABLESAMPLE",
    CreateTrigStmt: "CREATE TRIGGER",
    TransactionStmt: "ROLLBACK or a savepoint",
  }),
);

/** A node's kind in SQL's words: `AlterTableStmt` is ALTER TABLE. */
export function describe(node: Node | undefined): string {
  const [kind = "this syntax"] = Object.keys(node ?? {});
  return FEATURE_NAMES.get(kind) ?? inWords(kind.replace(/Stmt$/, ""));
}

export function inWords(camelCase: string): string {
  return camelCase.replace(/\B(?=[A-Z])/g, " ").toUpperCase();
}

export function locationOf(node: Node): number | undefined {
  for (const kind in node) return (node as Record<string, { location?: number }>)[kind].location;
  return undefined;
}

export function names(nodes: readonly Node[] = []): string[] {
  return nodes.map((node) => expect(node, "String").sval ?? "");
}

/** The last part of a name like `pg_catalog.int4`. */
export function unqualified(nodes: readonly Node[] | undefined): string {
  return present(names(nodes).at(-1));
}

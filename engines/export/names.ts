// The names that an export makes up, and those that tables and columns have on an engine.
import { qualifiedName, type TableSchema } from "../../algebra/index.js";
import { plainName } from "./blocks.js";
import type { Dialect } from "./dialect.js";

type Named = { readonly name: string };

/** The first of `stem_7`, `stem_8` and so on that is not taken, in any case. None is long enough to be cut. */
function freeName(stem: string, nextNumber: () => number, taken: ReadonlySet<string>): string {
  for (;;) {
    const name = plainName(stem, nextNumber());
    if (!taken.has(name)) return name;
  }
}

const inLowerCase = (all: readonly Named[]): Set<string> => new Set(all.map(({ name }) => name.toLowerCase()));

/** A table that was declared with no schema, and that has no namesake, is left to the server's search path. */
export function isSoughtOnPath(table: TableSchema, tables: readonly TableSchema[]): boolean {
  const { name } = qualifiedName(table);
  return (
    !table.namespace && !table.isPinnedToPublic && !tables.some((other) => other.namespace && qualifiedName(other).name === name)
  );
}

export class EngineNames {
  /** Set once a table was written for the server's search path to find. */
  reliesOnPath = false;
  private readonly taken: ReadonlySet<string>;
  private aliases = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly tables: readonly TableSchema[],
    /** Whether the tables are the engine's own. Copies go by their `name` instead, and `ONLY parent` has a copy to itself. */
    private readonly inSchemas = false,
  ) {
    this.taken = inLowerCase([...tables, ...tables.map((table) => ({ name: this.table(table) }))]);
  }

  /** For an item of FROM or a WITH query. It hides no table. */
  newAlias(stem: string): string {
    return freeName(stem, () => ++this.aliases, this.taken);
  }

  /** The table as FROM spells it. */
  inFrom(table: TableSchema): string {
    const { quoteName } = this.dialect;
    if (!this.inSchemas) return quoteName(this.table(table));
    const { schema, name } = qualifiedName(table);
    const isBare = isSoughtOnPath(table, this.tables);
    this.reliesOnPath ||= isBare;
    const own = quoteName(this.stored(name, this.tables, "table"));
    return `${table.onlyOf ? "ONLY " : ""}${isBare ? own : `${quoteName(schema)}.${own}`}`;
  }

  table({ name }: TableSchema): string {
    return this.stored(name, this.tables, "table");
  }

  column({ columns }: TableSchema, name: string): string {
    return this.stored(name, columns, "column");
  }

  /** A stand-in is numbered by a hash of the name, so it stays the same as other tables come and go. */
  private stored(name: string, siblings: readonly Named[], kind: "table" | "column"): string {
    if (!this.dialect.cannotHold?.(name, siblings, kind)) return name;
    let hash = [...name].reduce((sum, character) => (sum * 257 + (character.codePointAt(0) ?? 0)) % (2 ** 41 - 21), 0);
    return freeName(name, () => hash++, inLowerCase(siblings));
  }
}

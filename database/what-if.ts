import * as z from "zod";
import type { Sharding } from "../algebra/index.js";
import { findColumn, findTable } from "../sql/index.js";
import { scaledStatistics } from "../stats/index.js";
import { byName, fail, validate } from "../support/index.js";
import { withIndex, withTable } from "./schema-changes.js";
import type { Store } from "./store.js";

/** Imagined changes to a database, for `Database.whatIf`: other table sizes, more indexes, other sharding. */
export interface WhatIf {
  /** By table, the factor by which its rows multiply. */
  readonly scale?: Readonly<Record<string, number>>;
  readonly indexes?: readonly { readonly table: string; readonly columns: readonly string[] }[];
  /** By table: "replicated", or the columns that it is sharded by. */
  readonly sharding?: Readonly<Record<string, Sharding>>;
}

const format = z.strictObject({
  scale: byName(z.number().positive()).default({}),
  indexes: z.array(z.strictObject({ table: z.string(), columns: z.array(z.string()).min(1) })).default([]),
  sharding: byName(z.union([z.literal("replicated"), z.array(z.string()).min(1)])).default({}),
});

export function edited(original: Store, edits: WhatIf): Store {
  const { scale, indexes, sharding } = validate(format, edits, "what-if edits");
  const store = original.fork();
  for (const [name, factor] of Object.entries(scale)) {
    const table = findTable(store.schema, name);
    const statistics =
      store.statistics(table.name) ?? fail("invalidParameterValue", `"${name}" has no rows or statistics to scale`);
    store.setStatistics(table.name, scaledStatistics(statistics, factor));
  }
  for (const { table: name, columns } of indexes) {
    const table = findTable(store.schema, name);
    for (const column of columns) findColumn(table, column);
    store.schema = withTable(
      store.schema,
      withIndex(table, { name: `${name}_${columns.join("_")}_what_if`, columns, unique: false }),
    );
  }
  for (const [name, by] of Object.entries(sharding)) {
    const table = findTable(store.schema, name);
    store.schema = withTable(store.schema, {
      ...table,
      sharding: by === "replicated" ? by : by.map((column) => findColumn(table, column).name),
    });
  }
  return store;
}

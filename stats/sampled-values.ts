// A query's filters test few of a table's columns, so a synopsis that is drawn from rows reads each one only when it is asked for.
import type { Datum, Synopsis } from "../algebra/index.js";
import { getOrAdd, hiddenField, once } from "../support/index.js";

type ColumnReader = (name: string) => readonly Datum[];

const NO_VALUES: readonly Datum[] = [];
const readers = hiddenField<Synopsis, ColumnReader>();

export function lazySynopsis(
  { weights, buckets }: Omit<Synopsis, "values">,
  names: readonly string[],
  read: ColumnReader,
): Synopsis {
  const known = new Map<string, readonly Datum[]>();
  const column: ColumnReader = (name) => (names.includes(name) ? getOrAdd(known, name, read) : NO_VALUES);
  const all = once(() => new Map(names.map((name) => [name, column(name)])));
  const synopsis = {
    weights,
    get values() {
      return all();
    },
    buckets,
  };
  readers.set(synopsis, column);
  return synopsis;
}

/** Like `synopsis.values.get`, without reading the other columns. It is empty if the synopsis lacks the column. */
export function sampledColumn(synopsis: Synopsis, name: string): readonly Datum[] {
  return readers.get(synopsis)?.(name) ?? synopsis.values.get(name) ?? NO_VALUES;
}

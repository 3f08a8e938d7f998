// WITH RECURSIVE, defined as a user's operator would be.
import { checkLimit } from "../limits.js";
import type { LogicalOperatorDefinition, Row } from "../plan/logical.js";
import { formatColumn } from "../scalar/format.js";
import type { Column } from "../scalar/scalar.js";
import { arrayOf } from "../values/arrays.js";
import { type ArrayDatum, type Datum, rowKey } from "../values/datum.js";

/**
 * A recursive query. Its first input, the anchor, gives the first round of rows. Its second, the step, makes each further round
 * from the one before, which it reads as its `WorkingTable`. The result is all the rounds, up to the first of the step's that is empty.
 */
export interface RecursiveUnion {
  readonly name: string;
  readonly columns: readonly Column[];
  /** For the anchor and for the step, the columns that feed `columns`. */
  readonly inputColumns: readonly (readonly Column[])[];
  /** UNION, not UNION ALL: a round keeps only the rows that no round has had. */
  readonly distinct: boolean;
  /** Carries the latest round to the step, as an array of its columns. So the step is correlated, and no rule takes it for a constant. */
  readonly round: Column;
  /** How many rounds to expect. Statistics cannot tell. */
  readonly rounds: number;
}

/** A leaf in the step of a `RecursiveUnion`: the rows of the round before. */
export interface WorkingTable {
  readonly name: string;
  readonly round: Column;
  /** One for each column of the recursive query. */
  readonly columns: readonly Column[];
}

/** PostgreSQL's guess. */
export const USUAL_ROUNDS = 10;

export const recursion = {
  /** The value of `round`, from the values of each column. */
  pack: (vectors: readonly (readonly Datum[])[]): Datum => arrayOf(vectors.map((vector) => arrayOf(vector))),
  /** The values of each column, from the value of `round`. */
  unpack: (round: Datum): (readonly Datum[])[] => (round as ArrayDatum).items.map((vector) => (vector as ArrayDatum).items),
  /** Raises an error once a recursion has gone on for so long that it is likely to be endless. */
  checkLength(rounds: number, rows: number): void {
    checkLimit("rounds of a recursive query, which may be endless", rounds);
    checkLimit("rows of a recursive query, which may be endless", rows);
  },
};

const rowOf = (columns: readonly Column[], valueAt: (at: number) => Datum): Row =>
  new Map(columns.map(({ id }, at) => [id, valueAt(at)]));

export const RECURSIVE_UNION: LogicalOperatorDefinition<RecursiveUnion> = {
  name: "RecursiveUnion",
  inputs: 2,
  keptColumns: () => [],
  newColumns: ({ columns }) => columns,
  suppliedColumns: ({ round }) => [round],
  rows: ([anchor, step], { rounds }) => anchor + rounds * step,
  keys: (_, { columns, distinct }) => (distinct ? [columns] : []),
  describe: ({ name, columns, distinct }) => `${distinct ? "distinct " : ""}${name}(${columns.map(formatColumn).join(", ")})`,
  *evaluate([anchor], { columns, inputColumns, distinct, round }, evaluate, rerun) {
    const seen = new Set<string>();
    const tuplesOf = (rows: readonly Row[], input: number): Datum[][] =>
      rows
        .map((row) => inputColumns[input].map((column) => evaluate(column, row)))
        .filter((tuple) => !distinct || seen.size < seen.add(rowKey(tuple)).size);
    for (let [latest, rounds, rows] = [tuplesOf(anchor, 0), 1, 0]; latest.length > 0 || rounds === 1; rounds++) {
      rows += latest.length;
      recursion.checkLength(rounds, rows);
      for (const tuple of latest) yield rowOf(columns, (at) => tuple[at]);
      const vectors = columns.map((_, at) => latest.map((tuple) => tuple[at]));
      latest = tuplesOf(rerun(1, new Map([[round.id, recursion.pack(vectors)]])), 1);
    }
  },
};

export const WORKING_TABLE: LogicalOperatorDefinition<WorkingTable> = {
  name: "WorkingTable",
  inputs: 0,
  canFail: false,
  newColumns: ({ columns }) => columns,
  rows: (_, { round }, firstRows) => firstRows(round),
  describe: ({ name, columns }) => `${name}(${columns.map(formatColumn).join(", ")})`,
  evaluate(_, { round, columns }, evaluate) {
    const vectors = recursion.unpack(evaluate(round, new Map()));
    return vectors[0].map((_, row) => rowOf(columns, (at) => vectors[at][row]));
  },
};

// How many values an expression has, where that is far fewer than its operands have: a remainder, a month, a CASE.
import { type HashKey, hashKey, isVolatile, type Scalar, type Scan, type Synopsis, subexpressionsOf } from "../algebra/index.js";
import { sum, unlessItFails } from "../support/index.js";
import { rowReader } from "./row-tests.js";
import { sampledColumn } from "./sampled-values.js";
import { spreadOf } from "./selectivity.js";
import type { Spreads, ValueSpread } from "./value-spread.js";

const ROWS_SAMPLED = 300;

/** What the expression's form says, whatever its operands are. */
function mostValues(scalar: Scalar, distinctOf: (part: Scalar) => number): number {
  if (scalar.kind === "case")
    return sum(scalar.args.filter((_, at) => at % 2 === 1 || at === scalar.args.length - 1).map(distinctOf));
  const divisor = scalar.kind === "call" && (scalar.name === "%" || scalar.name === "mod") ? scalar.args[1] : undefined;
  return divisor?.kind === "literal" && typeof divisor.value === "number" ? Math.max(1, Math.abs(divisor.value)) : Infinity;
}

/** For an expression of one table's columns. The values seen once and twice tell how many were not seen (Chao, 1984). */
function sampledValues(scalar: Scalar, spreads: Spreads, synopsisOf: (scan: Scan) => Synopsis | undefined): number {
  const columns = subexpressionsOf(scalar).filter((part) => part.kind === "column");
  const origins = new Map(columns.map((column) => [column.id, spreads(column).origin]));
  const [scan, another] = new Set([...origins.values()].map((origin) => origin?.scan));
  const synopsis = scan && !another && ![...origins.values()].includes(undefined) && !isVolatile(scalar) && synopsisOf(scan);
  if (!synopsis) return Infinity;
  const valueIn = rowReader(scalar, ({ id }) => sampledColumn(synopsis, origins.get(id)?.column.name ?? ""));
  const values = unlessItFails(() => synopsis.weights.slice(0, ROWS_SAMPLED).map((_, row) => valueIn(row)));
  if (!values) return Infinity;
  const seen = new Map<HashKey, number>();
  for (const key of values.filter((value) => value !== null).map(hashKey)) seen.set(key, (seen.get(key) ?? 0) + 1);
  const [once, twice] = [1, 2].map((times) => [...seen.values()].filter((count) => count === times).length);
  return seen.size === once ? Infinity : seen.size + (once * (once - 1)) / (2 * (twice + 1));
}

/** The spread of a column that a projection computes. */
export function computedSpread(scalar: Scalar, spreads: Spreads, synopsisOf: (scan: Scan) => Synopsis | undefined): ValueSpread {
  const usual = spreadOf(scalar, spreads);
  if (scalar.args.length === 0 || scalar.type === "boolean") return usual;
  const byForm = mostValues(scalar, (part) =>
    part.kind === "literal" ? Number(part.value !== null) : computedSpread(part, spreads, synopsisOf).distinct,
  );
  const distinct = byForm < Infinity ? byForm : sampledValues(scalar, spreads, synopsisOf);
  return { ...usual, distinct: Math.max(1, Math.min(usual.distinct, distinct)) };
}

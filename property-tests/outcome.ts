// Runs plans on a small database, and compares what comes of it.
import {
  type Datum,
  dateToTimestamp,
  decimal,
  elementType,
  formatLiteral,
  hashKey,
  isFloat,
  isMoment,
  type Logical,
  type TypeName,
} from "../algebra/index.js";
import { interpret, type Relation } from "../executor/index.js";
import { CascadesError } from "../support/index.js";
import type { Dataset } from "./dataset.js";

export type Outcome =
  | {
      readonly error: string;
      /** An overflow, or a value that is too large or too odd for this engine. SQL leaves such limits to each system. */
      readonly isBeyondLimits?: boolean;
      /** No error of SQL: the rows broke a promise about their order. */
      readonly isDisorder?: boolean;
    }
  | {
      readonly error?: undefined;
      readonly relation: Relation;
      /** What the plan leaves open, because it chose among tied rows. */
      readonly open?: "which rows" | "everything";
    };

/** Errors in the data, such as a division by zero, are outcomes. Any other is a fault of the plan. */
export function attempt(run: () => Relation): Outcome {
  try {
    return { relation: run() };
  } catch (error) {
    if (error instanceof CascadesError && /^(2[12]|0A|54|38|39)/.test(error.code))
      return { error: error.reason, isBeyondLimits: /^(22003|22008|0A|54)/.test(error.code) };
    throw error;
  }
}

export function outcomeOf(plan: Logical, dataset: Dataset): Outcome {
  const choosers = new Set<Logical>();
  const outcome = attempt(() => interpret(plan, dataset.data, (node) => choosers.add(node)));
  if (choosers.size === 0 || outcome.error !== undefined) return outcome;
  let top = plan;
  while (top.op === "output" || top.op === "project") top = top.inputs[0];
  return { ...outcome, open: choosers.size === 1 && choosers.has(top) ? "which rows" : "everything" };
}

/** Equal for equal values, whatever their types. Floats are rounded, since the order of a sum changes its last digits. */
function valueKey(datum: Datum, type: TypeName): string {
  if (datum === null || typeof datum === "string" || typeof datum === "boolean") return JSON.stringify(datum);
  if (elementType(type)) return String(hashKey(datum));
  if (type === "interval") return `${hashKey(datum)} microseconds`;
  if (isMoment(type)) return `at ${type === "date" ? dateToTimestamp(datum as number) : datum}`;
  const isWhole = typeof datum === "object" ? decimal.trim(datum).scale === 0 : !isFloat(type) || Number.isInteger(datum);
  if (isWhole) return String(typeof datum === "object" ? decimal.trim(datum).units : BigInt(datum));
  return (typeof datum === "object" ? decimal.toNumber(datum) : Number(datum)).toPrecision(type === "real" ? 6 : 13);
}

/** The rows of one bag that the other lacks, as text. */
function surplus(own: Relation, other: Relation): string[] {
  const keysOf = ({ rows, columns }: Relation): string[] =>
    rows.map((row) => row.map((datum, at) => valueKey(datum, columns[at].type)).join());
  const unmatched = new Map<string, number>();
  for (const key of keysOf(other)) unmatched.set(key, (unmatched.get(key) ?? 0) + 1);
  return keysOf(own).flatMap((key, index) => {
    const left = unmatched.get(key) ?? 0;
    unmatched.set(key, left - 1);
    return left > 0 ? [] : [`(${own.rows[index].map((datum, at) => formatLiteral(datum, own.columns[at].type)).join(", ")})`];
  });
}

/** How two results differ: the rows, or the error, that each has and the other lacks. */
export interface Difference {
  readonly onlyLeft: readonly string[];
  readonly onlyRight: readonly string[];
}

/** Results are compared as bags. A difference that a tie could explain is none. */
export function differenceOf(left: Outcome, right: Outcome): Difference | undefined {
  if ([left, right].some((outcome) => outcome.error === undefined && outcome.open === "everything")) return undefined;
  if (left.error !== undefined || right.error !== undefined) {
    const [onlyLeft, onlyRight] = [left, right].map(({ error }) => (error === undefined ? [] : [`ERROR: ${error}`]));
    return onlyLeft.length === onlyRight.length ? undefined : { onlyLeft, onlyRight };
  }
  if ((left.open || right.open) && left.relation.rows.length === right.relation.rows.length) return undefined;
  const [onlyLeft, onlyRight] = [surplus(left.relation, right.relation), surplus(right.relation, left.relation)];
  return onlyLeft.length + onlyRight.length > 0 ? { onlyLeft, onlyRight } : undefined;
}

/** `open` is for a trial that shows nothing either way. */
export type Comparison =
  | { readonly kind: "same"; readonly hasRows: boolean }
  | { readonly kind: "different"; readonly difference: Difference }
  | { readonly kind: "open" };

export function compared(left: Outcome, right: Outcome): Comparison {
  const difference = differenceOf(left, right);
  if (difference) return { kind: "different", difference };
  const isOpen = left.error !== undefined || right.error !== undefined || left.open || right.open;
  return isOpen ? { kind: "open" } : { kind: "same", hasRows: left.relation.rows.length > 0 };
}

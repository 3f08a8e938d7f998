// Aggregates that take their rows in an order. The algebra has none, so a window numbers the rows before they are grouped.

import {
  aggregateCall,
  type ColumnFactory,
  call,
  castTo,
  checkedComparison,
  columnsOf,
  evaluateConstant,
  formatType,
  ifElse,
  isNumber,
  literal,
  refuseOpaque,
  type Scalar,
  scalarKey,
  typed,
  type Window,
} from "../algebra/index.js";
import { fail, unsupported } from "../support/index.js";
import type { AggregateMaker } from "./aggregates.js";
import { arrayFrom } from "./arrays.js";
import type { Numbering, SortItem } from "./select-state.js";

export interface OrderedRows {
  readonly order: readonly SortItem[];
  /** FILTER. */
  readonly passes?: Scalar;
  readonly factory: ColumnFactory;
  readonly make: AggregateMaker;
  /** Returns the window's column. */
  number(numbering: Numbering): Scalar;
}

const text = (value: string): Scalar => literal(value, "text");
const one = literal(1, "integer");
const float = (value: Scalar): Scalar => castTo(value, { type: "double precision" });
const rowNumber = (factory: ColumnFactory): Window["call"] => ({
  name: "row_number",
  args: [],
  column: factory.create("position", "bigint"),
});
const DIGITS = 19;

/** `concat_sorted` sorts by value, so each value gets its row's number in front, behind a mark that is escaped everywhere else. */
function concatenated(value: Scalar, { order, factory, make, number }: OrderedRows): Scalar {
  const position = castTo(number({ call: rowNumber(factory), order, perGroup: false }), { type: "text" });
  const label = call("||", [text("#"), call("lpad", [position, literal(DIGITS, "integer"), text("0")])]);
  const all = make("concat_sorted", call("||", [label, call("replace", [value, text("#"), text("#_")])]));
  return call("replace", [call("regexp_replace", [all, text(`#[0-9]{${DIGITS}}`), text(""), text("g")]), text("#_"), text("#")]);
}

/** Each value gets the separator in front, and the first loses it again. */
export function joinedTexts(args: readonly Scalar[], rows: OrderedRows): Scalar {
  if (args.length !== 2) fail("undefinedFunction", "string_agg takes two arguments");
  const [value, separator] = [typed(args[0]), args[1]];
  if (separator.kind !== "literal" || separator.value === null) unsupported("string_agg with a separator that is not a constant");
  refuseOpaque([value.type], "string_agg");
  if (value.type === "bytea") unsupported("string_agg of bytea");
  if (value.type !== "text") fail("undefinedFunction", `string_agg does not take (${formatType(value)}, text)`);
  const piece = call("||", [separator, value]);
  const isByValue = rows.order.every((item) => !item.descending && scalarKey(item.value) === scalarKey(value));
  const all = isByValue ? rows.make("concat_sorted", piece) : concatenated(piece, rows);
  return call("substr", [all, call("+", [call("length", [separator]), one])]);
}

/**
 * `array_agg`. Each value goes into an array of its own, which is never NULL, and `concat_sorted` joins those. For any order but
 * the values' own, their texts are joined as `string_agg` would do it, and read back.
 */
export function collectedArray(args: readonly Scalar[], rows: OrderedRows): Scalar {
  if (args.length !== 1) fail("undefinedFunction", "array_agg takes one argument");
  const [value, [first]] = [typed(args[0]), rows.order];
  const piece = arrayFrom([value], value.type);
  if (!first || scalarKey(first.value) === scalarKey(value)) {
    const all = rows.make("concat_sorted", piece);
    const direction = [first?.descending, first?.nullsFirst].map((flag = false) => literal(flag, "boolean"));
    return first?.descending || first?.nullsFirst ? call("array_sort", [all, ...direction]) : all;
  }
  const withoutBraces = call("left", [
    call("substr", [castTo(piece, { type: "text" }), literal(2, "integer")]),
    literal(-1, "integer"),
  ]);
  const all = call("||", [call("||", [text("{"), joinedTexts([withoutBraces, text(",")], rows)]), text("}")]);
  return castTo(all, { type: piece.type });
}

/** `percentile_disc` is the value at a position, and `percentile_cont` lies between those at two. */
export function percentile(name: string, args: readonly Scalar[], { order, passes, factory, make, number }: OrderedRows): Scalar {
  if (args.length !== 1 || order.length !== 1) fail("undefinedFunction", `${name} takes a fraction, and one key in WITHIN GROUP`);
  const share = constantShare(name, args[0]);
  const [{ value: key, descending }] = order;
  const isContinuous = name === "percentile_cont";
  if (isContinuous && !isNumber(key.type)) unsupported(`${name} of ${key.type}`);
  const counted = isContinuous ? float(key) : key;
  const value = passes ? ifElse(passes, counted) : counted;
  const position = number({ call: rowNumber(factory), order: [{ value, descending, nullsFirst: false }], perGroup: true });
  const count = number({ call: aggregateCall("count", value, factory), order: [], perGroup: true });
  const valueAt = (wanted: Scalar): Scalar =>
    make(value.type === "boolean" ? "bool_or" : "max", value, checkedComparison(position, "=", wanted));
  if (!isContinuous) return valueAt(call("greatest", [float(one), call("ceil", [call("*", [share, count])])]));
  const placeAmong = (rows: Scalar): Scalar => call("*", [share, call("-", [rows, one])]);
  const [low, high] = ["floor", "ceil"].map((rounding) => valueAt(call("+", [call(rounding, [placeAmong(count)]), one])));
  const place = placeAmong(make("count", value));
  const between = call("+", [low, call("*", [call("-", [high, low]), call("-", [place, call("floor", [place])])])]);
  return ifElse(checkedComparison(low, "=", high), low, between);
}

function constantShare(name: string, written: Scalar): Scalar {
  if (!columnsOf(written).isEmpty) unsupported(`${name} with a fraction that is not a constant`);
  const share = evaluateConstant(float(written)) as number | null;
  if (share === null) unsupported(`${name} of a NULL fraction`);
  if (!(share >= 0 && share <= 1)) fail("numericValueOutOfRange", `percentile value ${share} is not between 0 and 1`);
  return literal(share, "double precision");
}

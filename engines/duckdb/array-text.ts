// PostgreSQL's text for an array of one dimension, through which an `array_agg` with an ORDER BY goes.
import { isInteger, type TypeName } from "../../algebra/index.js";

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const NEEDS_NO_QUOTES = String.raw`[^\s\v,{}"\\]+`;

/** The pattern of an element without quotes that DuckDB reads as PostgreSQL does. */
function plainElement(type: TypeName): string | undefined {
  if (type === "text") return NEEDS_NO_QUOTES;
  return isInteger(type) ? String.raw`-?\d+|NULL` : type === "uuid" ? String.raw`[\da-f-]{36}|NULL` : undefined;
}

/** From a list of texts. */
export function arrayToText(texts: string): string {
  const quoted = String.raw`'"' || regexp_replace(item, '["\\]', '\\\0', 'g') || '"'`;
  const isPlain = `regexp_full_match(item, '${NEEDS_NO_QUOTES}') AND upper(item) <> 'NULL'`;
  const items = `list_transform(${texts}, lambda item: CASE WHEN item IS NULL THEN 'NULL' WHEN ${isPlain} THEN item ELSE ${quoted} END)`;
  return `('{' || array_to_string(${items}, ',') || '}')`;
}

/** A list of texts, or undefined for elements of another type. Any text but PostgreSQL's own spelling is an error. */
export function textToArray(text: string, element: TypeName): string | undefined {
  const plain = plainElement(element);
  if (!plain) return undefined;
  const token = element === "text" ? `(?:${QUOTED}|${plain})` : `(?:${plain})`;
  const unquoted = String.raw`regexp_replace(item[2:-2], '(?s)\\(.)', '\1', 'g')`;
  const items = `list_transform(regexp_extract_all(whole, '(?s)${token}'), lambda item: CASE WHEN item[1] = '"' THEN ${unquoted} WHEN upper(item) <> 'NULL' THEN item END)`;
  const isRegular = String.raw`regexp_full_match(whole, '(?s)\{(?:${token}(?:,${token})*)?\}')`;
  const refusal = "error('only an array of one dimension, as PostgreSQL prints it, can be read from text: ' || whole)";
  return `list_transform([${text}], lambda whole: CASE WHEN ${isRegular} THEN ${items} WHEN whole IS NOT NULL THEN ${refusal} END)[1]`;
}

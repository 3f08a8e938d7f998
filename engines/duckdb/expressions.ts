// DuckDB's expressions. A table holds an enum's labels, and a query works on their positions, which have the enum's order.
import {
  type ArrayDatum,
  arrayType,
  type Datum,
  type Decimal,
  type DeclaredType,
  elementType,
  enumOf,
  hashKey,
  isFloat,
  isInteger,
  isMoment,
  isOpaque,
  type TypeName,
} from "../../algebra/index.js";
import { inSingleQuotes, sqlOf, type Term } from "../export/dialect.js";
import { FixedScaleExpressions, isBasic } from "../export/fixed-scale.js";
import { isSimpleRemoval } from "../export/portable-functions.js";
import { arrayToText, textToArray } from "./array-text.js";
import { product, quotient, sumOrDifference } from "./decimals.js";
import { arrayCall, bytesCall, momentCall } from "./functions.js";
import { toDuckDb } from "./values.js";

/** DuckDB would give NULL or infinity. */
function unlessByZero(dividend: Term, divisor: Term, sql: string): string {
  if (divisor.value !== undefined && hashKey(divisor.value) !== 0) return sql;
  return `CASE WHEN ${divisor.sql} = 0 AND ${dividend.sql} IS NOT NULL THEN error('division by zero') ELSE ${sql} END`;
}

const heldBy = (type: TypeName): TypeName => elementType(type) ?? type;

/** The type with `standIn` in place of an enum. */
const withEnumAs = (standIn: TypeName, type: TypeName): TypeName =>
  enumOf(heldBy(type)) ? (elementType(type) ? arrayType(standIn) : standIn) : type;

/** Changes a value, or each element of an array. */
function mapped(term: Term, change: (item: Term) => Term): Term {
  const element = elementType(term.type);
  if (!element) return change(term);
  const { sql, type, scale } = change({ sql: "item", type: element, scale: term.scale });
  return { sql: `list_transform(${term.sql}, lambda item: ${sql})`, type: arrayType(type), scale };
}

const labelsOf = (type: TypeName): string => `CAST([${enumOf(type)?.labels.map(inSingleQuotes).join(", ")}] AS text[])`;

/** PostgreSQL's spellings. DuckDB would take a hyphen anywhere. */
const UUID = "(?i)([0-9a-f]{4}-?){7}[0-9a-f]{4}|[{]([0-9a-f]{4}-?){7}[0-9a-f]{4}[}]";

/** The portable spellings that hold for more than the basic types. */
const FOR_ANY_TYPE = /^(nullif|least|greatest|extract)$/;

class DuckDbExpressions extends FixedScaleExpressions {
  override typeName(declared: DeclaredType): string | undefined {
    const [type, element] = [withEnumAs("integer", declared.type), elementType(declared.type)];
    if (!element) return isOpaque(type) ? "text" : super.typeName({ ...declared, type });
    const name = this.typeName({ ...declared, type: element });
    return name && `${name}[]`;
  }

  /** In a copy of a table. What DuckDB cannot hold goes in as text, and no exported plan reads it. */
  columnType(column: DeclaredType): string | undefined {
    return this.typeName({ ...column, type: withEnumAs("text", column.type) });
  }

  override stored(sql: string, declared: DeclaredType): Term {
    const term = super.stored(sql, declared);
    if (!enumOf(heldBy(term.type))) return term;
    return mapped(term, ({ sql: label, type }) => ({ sql: `(list_position(${labelsOf(type)}, ${label}) - 1)`, type }));
  }

  shown(term: Term): Term {
    if (!enumOf(heldBy(term.type))) return term;
    return mapped(term, ({ sql, type }) => ({ sql: `list_extract(${labelsOf(type)}, ${sql} + 1)`, type: "text" }));
  }

  override literal(value: Datum, type: TypeName): Term {
    if (value === null || (isBasic(type) && !isMoment(type))) return super.literal(value, type);
    const decimals = type === "numeric[]" ? ((value as ArrayDatum).items as (Decimal | null)[]) : [];
    const scale = decimals.reduce((most, item) => Math.max(most, item?.scale ?? 0), 0);
    return this.as(inSingleQuotes(toDuckDb(value, withEnumAs("integer", type))), type, scale);
  }

  override cast(operand: Term, target: DeclaredType): Term {
    const [{ sql, type: from }, to, element] = [operand, target.type, elementType(target.type)];
    if (element && elementType(from)) return mapped(operand, (item) => this.cast(item, { ...target, type: element }));
    const asText = (text: string): Term => super.cast({ sql: text, type: "text" }, target);
    // In an array a boolean is t or f, which is not its cast to text.
    if (to === "text" && elementType(from) && from !== "boolean[]")
      return asText(arrayToText(this.cast(operand, { type: "text[]" }).sql));
    const items = element && from === "text" && target.length === undefined && textToArray(sql, element);
    if (items) return this.as(items, to);
    if (to === "uuid" && from === "text")
      return this.as(
        `CASE WHEN regexp_full_match(${sql}, '${UUID}') IS NOT FALSE THEN ${sql} ELSE error('invalid input syntax for type uuid') END`,
        to,
      );
    if (to === "text" && enumOf(from)) return asText(this.shown(operand).sql);
    if (to === "text" && from === "bytea") return asText(`('\\x' || lower(hex(${sql})))`);
    if (to === "text" && /^(date|time|uuid)$/.test(from)) return asText(`replace(CAST(${sql} AS text), '(BC)', 'BC')`);
    // DuckDB turns a comparison with a bare cast into a range of timestamps, and fails at infinity.
    if (to === "date" && isMoment(from)) return { sql: `(${this.as(sql, to).sql} + 0)`, type: to };
    // Its direct conversion can be off in the last digit.
    if (isFloat(to) && from === "numeric") return this.as(`CAST(${sql} AS text)`, to);
    if (to === "time" && from === "timestamptz") return this.cast(this.as(sql, "timestamp"), target);
    return super.cast(operand, target);
  }

  override call(name: string, args: readonly Term[], type: TypeName): Term {
    const [first, second] = args;
    const types = args.map((arg) => arg.type);
    if (second && /^[-+*]$/.test(name)) {
      if (type === "numeric") {
        const { sql, scale } = name === "*" ? product(first, second) : sumOrDifference(first, name, second);
        return this.as(sql, type, scale);
      }
      // A bare number would take the type of the smallint beside it.
      if (isInteger(type) && type !== "smallint" && types.includes("smallint"))
        return super.call(name, [this.as(first.sql, type), this.as(second.sql, type)], type);
    }
    // With a zone DuckDB uses another calendar library, which has no negative years.
    if (/^(extract|date_trunc|-)$/.test(name) && types.includes("timestamptz")) {
      const inUtc = args.map((arg) => (arg.type === "timestamptz" ? this.as(arg.sql, "timestamp") : arg));
      return this.call(name, inUtc, type);
    }
    if (name === "regexp_replace" && isSimpleRemoval(args)) return { sql: `${name}(${args.map(sqlOf).join(", ")})`, type };
    if (name === "gen_random_uuid") return this.as("uuid()", type);
    const isOnArrays = [type, ...types].some(elementType);
    const aligned = isOnArrays ? this.alike(args) : args;
    const own = isOnArrays ? arrayCall : types.includes("bytea") ? bytesCall : types.some(isMoment) ? momentCall : undefined;
    const sql = own?.(name, aligned, type);
    if (sql) return this.as(sql, type, isOnArrays ? Math.max(...aligned.map(({ scale = 0 }) => scale)) : 0);
    const isPortable = types.every(isBasic) || FOR_ANY_TYPE.test(name);
    return isPortable ? super.call(name, args, type) : this.refuseCall(name, args);
  }

  override aggregate(...[name, argument, type, spell]: Parameters<FixedScaleExpressions["aggregate"]>): Term {
    if (name !== "concat_sorted") return super.aggregate(name, argument, type, spell);
    if (type === "text") return { sql: spell("string_agg", argument.sql, (kept) => `, '' ORDER BY ${kept}`), type };
    const arrays = `list_filter(${spell("list", argument.sql)}, lambda item: item IS NOT NULL)`;
    return this.as(`CASE WHEN len(${arrays}) > 0 THEN flatten(list_sort(${arrays})) END`, type, argument.scale);
  }
}

export const duckDbExpressions = new DuckDbExpressions({
  name: "DuckDB",
  types: { timestamptz: "timestamptz", time: "time", uuid: "uuid", bytea: "blob" },
  quoteText: inSingleQuotes,
  divide: (a, b) =>
    a.type === "numeric" ? quotient(a, b) : unlessByZero(a, b, `${a.sql} ${isFloat(a.type) ? "/" : "//"} ${b.sql}`),
  remainder: (a, b) => unlessByZero(a, b, `(${a.sql} % ${b.sql})`),
  roundHalfEven: (sql) => `round_even(${sql}, 0)`,
  daysBetween: (start, end) => `${end} - ${start}`,
});

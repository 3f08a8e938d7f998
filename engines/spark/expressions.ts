// Spark's expressions. It has no uuid, time or enum. The first two are their texts, which sort as they do; an enum is a position.
import {
  type ArrayDatum,
  type Datum,
  type DeclaredType,
  elementType,
  enumOf,
  formatDatum,
  hexOf,
  isInteger,
  isMoment,
  isOpaque,
  type PresentDatum,
  type TypeName,
} from "../../algebra/index.js";
import { sqlOf, type Term } from "../export/dialect.js";
import { FixedScaleExpressions, isBasic, MAX_DIGITS } from "../export/fixed-scale.js";
import { isSimpleRemoval } from "../export/portable-functions.js";
import { arrayCall } from "./functions.js";

export const quoteText = (text: string): string =>
  `'${text.replace(/['\\$\n\r]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}'`;

/** Why Spark cannot hold a value, if so. It has no infinity, and would pass over a BC. */
export function lackFor(datum: PresentDatum, type: TypeName): string | undefined {
  const element = elementType(type);
  if (!element)
    return isMoment(type) && !/^\d{4}-[^B]*$/.test(formatDatum(datum, type)) ? "a date outside the years 1 to 9999" : undefined;
  const { items, shape } = datum as ArrayDatum;
  return shape.length > 1
    ? "an array of more than one dimension"
    : items.map((item) => (item === null ? undefined : lackFor(item, element))).find(Boolean);
}

/** At their widest, two decimals have a quotient with at least 18 digits after the point. */
const widest = ({ sql, type, scale = 0 }: Term): string =>
  type === "numeric" ? `CAST(${sql} AS decimal(${MAX_DIGITS}, ${scale}))` : sql;

const labelsOf = (type: TypeName): string => `CAST(array(${enumOf(type)?.labels.map(quoteText).join(", ")}) AS array<string>)`;

/** In UTC, what holds for a timestamp holds for one with a zone. */
const isOrdinary = (type: TypeName): boolean => isBasic(type) || type === "timestamptz";

class SparkExpressions extends FixedScaleExpressions {
  readonly lacksOrderedAggregates = true;

  override typeName(declared: DeclaredType): string | undefined {
    const element = elementType(declared.type);
    if (!element) return enumOf(declared.type) ? "integer" : isOpaque(declared.type) ? "string" : super.typeName(declared);
    const name = enumOf(element) ? undefined : this.typeName({ ...declared, type: element });
    return name && `array<${name}>`;
  }

  override stored(sql: string, declared: DeclaredType): Term {
    const { type } = declared;
    return enumOf(type) ? this.as(`nullif(array_position(${labelsOf(type)}, ${sql}), 0) - 1`, type) : super.stored(sql, declared);
  }

  shown(term: Term): Term {
    return enumOf(term.type) ? { sql: `get(${labelsOf(term.type)}, ${term.sql})`, type: "text" } : term;
  }

  override sortable(term: Term): string {
    return elementType(term.type) ? this.refuse("the order of arrays", "a NULL element comes first there") : term.sql;
  }

  override literal(value: Datum, type: TypeName): Term {
    if (value === null) return super.literal(value, type);
    const [lack, element] = [lackFor(value, type), elementType(type)];
    if (lack) this.refuse(lack, "it has no such value");
    if (element)
      return this.call(
        "array",
        (value as ArrayDatum).items.map((item) => this.literal(item, element)),
        type,
      );
    if (type === "bytea") return { sql: `X'${hexOf(formatDatum(value, type))}'`, type };
    return enumOf(type) ? { sql: String(value), type } : super.literal(value, type);
  }

  override cast(operand: Term, target: DeclaredType): Term {
    const [{ sql, type: from, scale }, to] = [operand, target.type];
    const [fromElement, toElement] = [elementType(from), elementType(to)];
    if (fromElement && toElement) {
      const item = this.cast({ sql: "item", type: fromElement, scale }, { ...target, type: toElement });
      return { sql: `transform(${sql}, item -> ${item.sql})`, type: to, scale: item.scale };
    }
    if (to === "text" && (enumOf(from) || from === "uuid" || from === "time"))
      return super.cast({ ...this.shown(operand), type: "text" }, target);
    return from === to || (isOrdinary(from) && isOrdinary(to)) ? super.cast(operand, target) : this.refuseCast(from, to);
  }

  override call(name: string, args: readonly Term[], type: TypeName): Term {
    const types = args.map((arg) => arg.type);
    if ([type, ...types].some(elementType)) {
      const aligned = this.alike(args);
      const sql = arrayCall(name, aligned) ?? this.refuseCall(name, args);
      return this.as(
        sql,
        type,
        aligned.reduce((most, { scale = 0 }) => Math.max(most, scale), 0),
      );
    }
    if (name === "regexp_replace" && isSimpleRemoval(args))
      return { sql: `${name}(${args.slice(0, 3).map(sqlOf).join(", ")})`, type };
    if (name === "timezone" && /^(utc|gmt)$/i.test(String(args[0].value))) return this.as(args[1].sql, type);
    const isPortable =
      types.every(isOrdinary) ||
      (types[0] === "bytea" ? /^(nullif|least|greatest|length|\|\|)$/ : /^(nullif|least|greatest)$/).test(name);
    return isPortable && type !== "interval" ? super.call(name, args, type) : this.refuseCall(name, args);
  }

  override aggregate(...[name, argument, type, spell]: Parameters<FixedScaleExpressions["aggregate"]>): Term {
    if (name !== "concat_sorted") return super.aggregate(name, { ...argument, sql: this.sortable(argument) }, type, spell);
    const pieces = spell("collect_list", argument.sql);
    const keyed = `transform(${pieces}, piece -> named_struct('key', transform(piece, item -> struct(item IS NULL, item)), 'piece', piece))`;
    const all = elementType(type) ? `flatten(array_sort(${keyed}).piece)` : `array_join(array_sort(${pieces}), '')`;
    return this.as(`CASE WHEN size(${pieces}) > 0 THEN ${all} END`, type, argument.scale);
  }
}

export const sparkExpressions = new SparkExpressions({
  name: "Spark",
  types: {
    text: "string",
    real: "float",
    "double precision": "double",
    timestamp: "timestamp_ntz",
    timestamptz: "timestamp_ltz",
    time: "string",
    uuid: "string",
    bytea: "binary",
  },
  quoteText,
  divide: (a, b) => `${widest(a)} ${isInteger(a.type) ? "div" : "/"} ${widest(b)}`,
  remainder: (a, b) => `(${a.sql} % ${b.sql})`,
  roundHalfEven: (sql) => `rint(${sql})`,
  daysBetween: (start, end) => `datediff(${end}, ${start})`,
});

// Expressions for the engines whose decimals have at most 38 digits, and one scale for a whole column.
import {
  type Datum,
  type Decimal,
  type DeclaredType,
  decimal,
  elementType,
  formatDatum,
  formatType,
  formatTypes,
  isFloat,
  isInteger,
  isNumber,
  type TypeName,
} from "../../algebra/index.js";
import { fail } from "../../support/index.js";
import type { Expressions, Term } from "./dialect.js";
import { portableCall } from "./portable-functions.js";

export const MAX_DIGITS = 38;
/** PostgreSQL picks a scale for each quotient. This is the one that it picks for those from 1 to 10,000. */
export const QUOTIENT_SCALE = 16;

/** The types that every such engine has. It has another only if its `Spelling` names it. */
export const isBasic = (type: TypeName): boolean => isNumber(type) || /^(text|boolean|date|timestamp|unknown)$/.test(type);

const holdsDecimals = (type: TypeName): boolean => (elementType(type) ?? type) === "numeric";

/** What is left to each such engine. */
interface Spelling {
  readonly name: string;
  readonly types: Partial<Record<TypeName, string>>;
  quoteText(text: string): string;
  /** Each raises an error on a zero divisor. A quotient of decimals has at least `QUOTIENT_SCALE` right digits after the point. */
  divide(dividend: Term, divisor: Term): string;
  remainder(dividend: Term, divisor: Term): string;
  roundHalfEven(sql: string): string;
  daysBetween(start: string, end: string): string;
}

export class FixedScaleExpressions implements Expressions {
  constructor(readonly spelling: Spelling) {}

  refuse(what: string, why = "it would not keep PostgreSQL's meaning"): never {
    return fail("featureNotSupported", `cannot export ${what} to ${this.spelling.name}: ${why}`);
  }

  refuseCall(name: string, args: readonly Term[]): never {
    return this.refuse(`${name}(${formatTypes(args.map((arg) => arg.type))})`);
  }

  refuseCast(from: TypeName, to: TypeName): never {
    return this.refuse(`a cast from ${formatType({ type: from })} to ${formatType({ type: to })}`);
  }

  private checkType(type: TypeName): void {
    if (!this.typeName({ type, precision: MAX_DIGITS }))
      this.refuse(type === "interval" ? "an interval" : `the type ${formatType({ type })}`);
  }

  /** Undefined for a type that the engine cannot hold. */
  typeName({ type, precision, scale = 0 }: DeclaredType): string | undefined {
    if (type !== "numeric")
      return (
        this.spelling.types[type === "unknown" ? "text" : type] ?? (isBasic(type) ? type.replace("unknown", "text") : undefined)
      );
    return precision !== undefined && precision <= MAX_DIGITS && scale >= 0 && scale <= precision
      ? `decimal(${precision}, ${scale})`
      : undefined;
  }

  /** A plain CAST, for where the engine's conversion is known to be right. */
  as(sql: string, type: TypeName, scale = 0, precision = MAX_DIGITS): Term {
    this.checkType(type);
    const name = this.typeName({ type, precision, scale }) ?? this.refuse("a decimal", `it needs more than ${MAX_DIGITS} digits`);
    return { sql: `CAST(${sql} AS ${name})`, type, scale };
  }

  widened({ sql, type }: Term, scale: number): Term {
    return this.as(sql, type, scale);
  }

  sortable({ sql }: Term): string {
    return sql;
  }

  stored(sql: string, declared: DeclaredType): Term {
    this.checkType(declared.type);
    if (!this.typeName(declared))
      this.refuse(`the column ${sql}`, `declare it as numeric(precision, scale), with at most ${MAX_DIGITS} digits`);
    return { sql, type: declared.type, scale: declared.scale };
  }

  literal(value: Datum, type: TypeName): Term {
    if (value === null) return this.as("NULL", type, 0, 1);
    this.checkType(type);
    if (typeof value === "boolean" || (type === "integer" && Number(value) >= 0))
      return { sql: String(value).toUpperCase(), type };
    const text = formatDatum(value, type);
    const quoted = this.spelling.quoteText(text);
    if (type === "numeric" && typeof value === "object")
      return this.as(quoted, type, value.scale, text.replace(/\D/g, "").length);
    return type === "text" || type === "unknown" ? { sql: quoted, type } : this.as(quoted, type);
  }

  /** Left to themselves, both engines would cut digits after the point to make room for more before it. */
  alike(terms: readonly Term[]): readonly Term[] {
    const scale = terms.reduce((most, term) => Math.max(most, term.scale ?? 0), 0);
    return terms.map((term) => {
      if (!holdsDecimals(term.type) || (term.scale ?? 0) === scale) return term;
      return term.value && term.type === "numeric"
        ? this.literal(decimal.round(term.value as Decimal, scale), "numeric")
        : this.as(term.sql, term.type, scale);
    });
  }

  cast(operand: Term, { type, precision, scale, length, padded }: DeclaredType): Term {
    const { sql, type: from } = operand;
    const refused = (): never => this.refuseCast(from, type);
    if (type === "text") {
      const text = from === "text" || isInteger(from) || from === "boolean" || from === "date" ? this.as(sql, type) : refused();
      const cut = length === undefined ? text : { sql: `substring(${text.sql}, 1, ${length})`, type };
      return padded ? this.call("rtrim", [cut], type) : cut;
    }
    if (from === "text" || (type !== "numeric" && precision !== undefined) || (isFloat(from) && type === "numeric"))
      return refused();
    if (isInteger(type) && isNumber(from) && !isInteger(from))
      return this.as(isFloat(from) ? this.spelling.roundHalfEven(sql) : `round(${sql}, 0)`, type);
    if (type !== "numeric" || precision !== undefined) return this.as(sql, type, scale, precision);
    return from === "numeric" ? operand : this.as(sql, type, 0, from === "bigint" ? 19 : 10);
  }

  call(name: string, args: readonly Term[], type: TypeName): Term {
    return portableCall(name, args, type, this) ?? this.refuseCall(name, args);
  }

  aggregate(...[name, argument, type, spell]: Parameters<Expressions["aggregate"]>): Term {
    if (name === "sum" || name === "avg") {
      const summand = argument.type === type ? argument : this.cast(argument, { type });
      const total = this.as(spell("sum", summand.sql), type, summand.scale);
      return name === "sum" ? total : this.call("/", [total, this.as(spell("count", summand.sql), type)], type);
    }
    // These go through floats, so they keep 15 digits.
    if (/^(var|stddev)_/.test(name))
      return this.as(spell(name, this.as(argument.sql, "double precision").sql), type, type === "numeric" ? QUOTIENT_SCALE : 0);
    return /^(min|max|bool_and|bool_or)$/.test(name)
      ? { sql: spell(name, argument.sql), type, scale: argument.scale }
      : this.refuse(name);
  }
}

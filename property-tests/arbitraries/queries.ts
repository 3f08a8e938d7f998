import type fc from "fast-check";
import { type Choices, fromChoices } from "./choices.js";

/** A piece of a FROM clause, and the columns that it brings into scope. */
interface Source {
  readonly sql: string;
  readonly columns: readonly string[];
}

/** Every query has these columns, as have the tables of `arbitrarySchema`. */
const COLUMNS = ["a", "b", "c"];

/** Values of other types, made from an integer in a way that keeps NULLs, equality and order. */
const OTHER_TYPES: readonly ((value: string) => string)[] = [
  (value) => `(lpad((${value} + 500)::text, 32, '0'))::uuid`,
  (value) => `(timestamptz '2020-03-08 00:00-05' + ${value} * interval '1 hour')`,
  (value) => `((timestamp '2020-03-08 12:00' + ${value} * interval '1 day') AT TIME ZONE 'America/New_York')`,
  (value) => `(time '12:00' + ${value} * interval '1 second')`,
  (value) => `((${value} + 500)::text)::bytea`,
  (value) => `ARRAY[${value}::numeric, 1]`,
];

/** How large the queries of `arbitraryQuery` get. */
export interface QueryOptions {
  readonly tableCount?: number;
  /** How deep queries may nest. */
  readonly depth?: number;
  /** The most tables in one FROM clause. */
  readonly width?: number;
}

/** SQL over an `arbitrarySchema`, mixing all join kinds, subqueries, WITH [RECURSIVE], grouping sets, windows, set operations,
 * arrays and the rarer types. Ties never matter. */
export function arbitraryQuery({ tableCount = 3, depth = 2, width = 4 }: QueryOptions = {}): fc.Arbitrary<string> {
  return fromChoices((choices) => new QueryWriter(choices, tableCount).query([], depth, width), 300);
}

class QueryWriter {
  private aliases = 0;
  private readonly withNames: string[] = [];

  constructor(
    private readonly choices: Choices,
    private readonly tableCount: number,
  ) {}

  query(outer: readonly string[], depth: number, width = 2): string {
    const { choices } = this;
    if (depth > 0 && choices.oneIn(8)) return this.withQuery(outer, depth, width);
    const operator =
      depth > 0 && choices.oneIn(8) && `${choices.pick(["UNION", "INTERSECT", "EXCEPT"])}${choices.pick(["", " ALL"])}`;
    const body = operator
      ? `${this.select(outer, depth - 1, 2)} ${operator} ${this.select(outer, depth - 1, 2)}`
      : this.select(outer, depth, width);
    if (!choices.oneIn(7)) return body;
    const order = choices.pick(["1, 2, 3", "2 DESC, 3, 1", "3 NULLS FIRST, 1, 2"]);
    return `${body} ORDER BY ${order} LIMIT ${choices.pick([1, 2, 3])} OFFSET ${choices.pick([0, 0, 1])}`;
  }

  private withQuery(outer: readonly string[], depth: number, width: number): string {
    const name = `w${this.aliases++}`;
    const materialized = this.choices.pick(["", "", "MATERIALIZED ", "NOT MATERIALIZED "]);
    const visible = this.choices.oneIn(4) ? outer : [];
    const definition = this.choices.oneIn(3)
      ? `RECURSIVE ${name} AS (${this.recursion(name, visible, depth - 1)})`
      : `${name} AS ${materialized}(${this.query(visible, depth - 1)})`;
    this.withNames.push(name);
    const body = this.select(outer, depth - 1, width + 1);
    this.withNames.pop();
    return `(WITH ${definition} ${body})`;
  }

  /** Its third column counts the rounds, so that it ends. */
  private recursion(name: string, outer: readonly string[], depth: number): string {
    const { choices } = this;
    const anchor = `SELECT a::integer, b::integer, 0 AS c FROM (${this.query(outer, depth, 1)}) q${this.aliases++}`;
    const [own, other] = [COLUMNS.map((column) => `${name}.${column}`), this.table([], 0, "")];
    const item = (at: number): string => (choices.oneIn(2) ? own[at] : `(${this.value([...own, ...other.columns], 0)})::integer`);
    const from = `${name} ${choices.pick(["INNER", "LEFT"])} JOIN ${other.sql} ON ${this.link(own, other.columns)}`;
    const tests = [`${name}.c < 2`, ...choices.several(0, 1, () => this.predicate([...own, ...other.columns, ...outer], 0))];
    return `${anchor} UNION ${choices.pick(["", "ALL "])}SELECT ${item(0)}, ${item(1)}, ${name}.c + 1 FROM ${from} WHERE ${tests.join(" AND ")}`;
  }

  private array(columns: readonly string[]): string {
    return `ARRAY[${this.choices.several(1, 3, () => `${this.choices.pick([...columns, "1", "2", "NULL"])}::integer`)}]`;
  }

  /** Rows are told apart only by an order of all columns, so that those that tie are equal. */
  private window(columns: readonly string[]): string {
    const { choices } = this;
    const [column, key] = [choices.pick(columns), `${choices.pick(columns)}${choices.pick(["", " DESC", " NULLS FIRST"])}`];
    const over = (rest: string): string =>
      `OVER (${choices.oneIn(2) ? `PARTITION BY ${choices.pick(columns)} ` : ""}ORDER BY ${rest})`;
    const frame = choices.pick([
      "1 PRECEDING AND CURRENT ROW",
      "CURRENT ROW AND UNBOUNDED FOLLOWING",
      "1 FOLLOWING AND 2 FOLLOWING",
      "UNBOUNDED PRECEDING AND 1 PRECEDING",
    ]);
    const all = columns.join(", ");
    return choices.either(
      () => `${choices.pick(["rank", "dense_rank"])}() ${over(key)}`,
      () => `${choices.pick(["sum", "count", "max"])}(${column}) ${over(`${key} RANGE BETWEEN ${frame}`)}`,
      () => `${choices.pick(["sum", "first_value", "last_value"])}(${column}) ${over(`${all} ROWS BETWEEN ${frame}`)}`,
      () => `${choices.pick([`lag(${column})`, `lead(${column}, 2, 0)`, "ntile(3)"])} ${over(all)}`,
    );
  }

  private select(outer: readonly string[], depth: number, width: number): string {
    const { choices } = this;
    const from = this.from(outer, depth, 1 + choices.below(width));
    const visible = [...from.columns, ...from.columns, ...outer];
    const correlation = outer.length > 0 && !choices.oneIn(4) ? [this.link(from.columns, outer)] : [];
    const conjuncts = [...correlation, ...choices.several(0, outer.length > 0 ? 1 : 2, () => this.predicate(visible, depth))];
    const body = `FROM ${from.sql}${conjuncts.length > 0 ? ` WHERE ${conjuncts.join(" AND ")}` : ""}`;
    const list = (item: (index: number) => string): string =>
      COLUMNS.map((name, index) => `${item(index)} AS ${name}`).join(", ");
    if (choices.oneIn(8))
      return `SELECT ${list((index) => (index === 0 ? this.window(from.columns) : choices.pick(from.columns)))} ${body}`;
    if (!choices.oneIn(4))
      return `SELECT ${choices.oneIn(6) ? "DISTINCT " : ""}${list(() => this.value(visible, depth))} ${body}`;
    const keys = choices.several(0, 2, () => choices.pick(from.columns));
    const grouping =
      keys.length > 0
        ? ` GROUP BY ${choices.pick([`${keys}`, `${keys}`, `ROLLUP (${keys})`, `CUBE (${keys})`, `GROUPING SETS (${keys})`])}`
        : "";
    const summary = (): string => (keys.length > 0 && choices.oneIn(5) ? `grouping(${keys})` : this.aggregate(from.columns));
    const having = choices.oneIn(4)
      ? ` HAVING ${this.comparison(keys[0] ?? "count(*)", choices.oneIn(2) ? this.aggregate(from.columns) : "1")}`
      : "";
    return `SELECT ${list((index) => keys[index] ?? summary())} ${body}${grouping}${having}`;
  }

  private aggregate(columns: readonly string[]): string {
    const { choices } = this;
    if (choices.oneIn(12)) {
      const column = choices.pick(columns);
      return `(array_agg(${choices.pick(["", "DISTINCT "])}${column} ORDER BY ${column} DESC))[${choices.pick([1, 2])}]`;
    }
    const call = choices.oneIn(3)
      ? "count(*)"
      : `${choices.pick(["sum", "count", "min", "max"])}(${choices.oneIn(6) ? "DISTINCT " : ""}${choices.pick(columns)})`;
    return choices.oneIn(8) ? `${call} FILTER (WHERE ${this.predicate(columns, 0)})` : call;
  }

  private from(outer: readonly string[], depth: number, tables: number): Source {
    const { choices } = this;
    if (tables === 1) return this.table(outer, depth, "");
    const onLeft = choices.oneIn(2) ? 1 + choices.below(tables - 1) : tables - 1;
    const kind = choices.pick(["INNER", "LEFT", "INNER", "LEFT", "RIGHT", "FULL"]);
    const left = this.from(outer, depth, onLeft);
    const isLateral = tables - onLeft === 1 && (kind === "INNER" || kind === "LEFT") && choices.oneIn(3);
    const right = isLateral
      ? this.table([...left.columns, ...outer], depth, "LATERAL ")
      : this.from(outer, depth, tables - onLeft);
    const columns = [...left.columns, ...right.columns];
    const on = [
      choices.oneIn(10) ? "TRUE" : this.link(left.columns, right.columns),
      ...(choices.oneIn(3) ? [this.predicate([...columns, ...outer], depth)] : []),
    ];
    return { sql: `(${left.sql} ${kind} JOIN ${right.sql} ON ${on.join(" AND ")})`, columns };
  }

  private table(outer: readonly string[], depth: number, lateral: string): Source {
    const alias = `r${this.aliases++}`;
    const isDerived = depth > 0 && this.choices.oneIn(lateral ? 2 : 6);
    const named = (): string =>
      this.withNames.length > 0 && !this.choices.oneIn(3)
        ? this.choices.pick(this.withNames)
        : `t${this.choices.below(this.tableCount)}`;
    const sets = (): string =>
      `${lateral}ROWS FROM (unnest(${this.array(outer)}), generate_series(1, least(${this.choices.pick([...outer, "2"])}, 3)::integer))`;
    const sql = isDerived
      ? `${lateral}(${this.query(outer, depth - 1)}) ${alias}`
      : this.choices.oneIn(lateral ? 3 : 20)
        ? `${sets()} WITH ORDINALITY ${alias} (${COLUMNS})`
        : `${named()} ${alias}`;
    return { sql, columns: COLUMNS.map((name) => `${alias}.${name}`) };
  }

  private comparison(left: string, right: string): string {
    return `${left} ${this.choices.pick(["=", "<", ">=", "<>", "IS NOT DISTINCT FROM", "IS DISTINCT FROM"])} ${right}`;
  }

  private link(left: readonly string[], right: readonly string[]): string {
    const { choices } = this;
    if (choices.oneIn(3)) return this.comparison(this.value(left, 0), this.value(right, 0));
    const sides = [choices.pick(left), choices.pick(right)];
    if (choices.oneIn(6))
      return choices.either(
        () => `(${sides.join(" = ")} OR ${this.link(left, right)})`,
        () => `${sides[1]} BETWEEN ${sides[0]} AND ${choices.pick(left)} + 1`,
        () => `(${sides.join(" < ")} AND ${choices.pick(right)} <= ${choices.pick(left)})`,
      );
    if (!choices.oneIn(8)) return sides.join(" = ");
    const [first, second] = sides.map(choices.pick(OTHER_TYPES));
    return this.comparison(first, second);
  }

  private value(columns: readonly string[], depth: number): string {
    const { choices } = this;
    const column = choices.pick(columns);
    if (!choices.oneIn(3)) return column;
    const inner = (): string =>
      depth > 0 ? `(${this.query(columns, depth - 1)}) q${this.aliases++}` : "(VALUES (1), (2)) v (a)";
    return choices.either(
      () => `coalesce(${column}, ${choices.pick([1, 2])})`,
      () => `(${column} + ${choices.pick(columns)})`,
      () => choices.pick(["1", "2", "NULL::integer"]),
      () => `(${this.array(columns)} || ${column}::integer)[${choices.pick(columns)}]`,
      () => `CASE WHEN ${column} <> 0 THEN 2 / ${column} END`,
      () => `CASE WHEN ${this.predicate(columns, depth)} THEN ${column} ELSE 0 END`,
      () => (depth > 0 ? `(SELECT ${choices.pick(["count(*)", "max(a)", "sum(b)"])} FROM ${inner()})` : column),
      () => (depth > 0 ? `(SELECT a FROM ${inner()} ORDER BY a LIMIT 1)` : column),
    );
  }

  private predicate(columns: readonly string[], depth: number): string {
    const { choices } = this;
    const value = (): string => this.value(columns, depth);
    if (depth > 0 && choices.oneIn(2)) {
      const query = this.query(columns, depth - 1);
      const only = (list: string): string => `(SELECT ${list} FROM (${query}) q${this.aliases++})`;
      const not = choices.pick(["", "NOT "]);
      return choices.either(
        () => `${not}EXISTS (${query})`,
        () => `${choices.pick(columns)} ${not}IN ${only("a")}`,
        () => `(${choices.pick(columns)}, ${choices.pick(columns)}) ${not}IN ${only("a, b")}`,
        () => `${choices.pick(columns)} ${choices.pick(["<", "=", ">="])} ${choices.pick(["ANY", "ALL"])} ${only("b")}`,
        () => this.comparison(choices.pick(columns), only(choices.pick(["count(*)", "min(a)"]))),
      );
    }
    return choices.either(
      () => this.comparison(value(), choices.pick(["1", "2"])),
      () => `${choices.pick(columns)} = ${choices.pick(columns)}`,
      () => `${value()} IS ${choices.pick(["", "NOT "])}NULL`,
      () => `${value()} ${choices.pick(["", "NOT "])}IN (1, ${choices.pick(["2", "NULL"])})`,
      () => `${value()} ${choices.pick(["= ANY", "<> ALL", "< ANY"])} (${this.array(columns)} || 3)`,
      () => `(${this.comparison(value(), value())} OR ${this.predicate(columns, depth)})`,
      () => `(${this.predicate(columns, depth)}) IS ${choices.pick(["NOT TRUE", "NOT FALSE", "NULL"])}`,
    );
  }
}

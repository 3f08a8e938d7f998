// Scalar expressions as SQL.
import {
  type AggregateCall,
  elementType,
  formatColumn,
  formatFrame,
  isRegisteredFunction,
  missingParameter,
  type Order,
  type Scalar,
  type TypeName,
  type Window,
} from "../../algebra/index.js";
import { fail, unsupported } from "../../support/index.js";
import { type Expressions, sqlOf, type Term } from "./dialect.js";

/** How each column in scope is spelled, by its id. */
export type Names = ReadonlyMap<number, Term>;

export class TermWriter {
  constructor(
    private readonly expressions: Expressions,
    private readonly names: Names,
    /** Gets the type of each value that is written. */
    private readonly types: Set<TypeName>,
  ) {}

  term(scalar: Scalar): Term {
    const { expressions } = this;
    const args = scalar.args.map((arg) => this.term(arg));
    this.types.add(scalar.type);
    const truth = (sql: string): Term => ({ sql: `(${sql})`, type: "boolean" });
    switch (scalar.kind) {
      case "column":
        return (
          this.names.get(scalar.id) ?? fail("internalError", `the plan uses ${formatColumn(scalar)} where nothing provides it`)
        );
      case "literal":
        return { ...expressions.literal(scalar.value, scalar.type), value: scalar.value };
      case "parameter":
        return missingParameter(scalar);
      case "cast":
        return expressions.cast(args[0], scalar.target);
      case "call":
        if (isRegisteredFunction(scalar.name)) unsupported(`exporting the registered function ${scalar.name}`);
        return expressions.call(scalar.name, args, scalar.type);
      case "compare": {
        const [left, right] = expressions.alike(args);
        const needsOrder = /^[<>]=?$/.test(scalar.operator);
        return truth(`${needsOrder ? expressions.sortable(left) : left.sql} ${scalar.operator.toUpperCase()} ${right.sql}`);
      }
      case "is":
        return truth(`${args[0].sql} IS ${String(scalar.value).toUpperCase()}`);
      case "not":
        return truth(`NOT ${args[0].sql}`);
      case "and":
      case "or":
        return truth(args.map(sqlOf).join(` ${scalar.kind.toUpperCase()} `));
      case "in": {
        const [sought, ...list] = expressions.alike(args).map(sqlOf);
        return truth(`${sought} IN (${list.join(", ")})`);
      }
      case "coalesce": {
        const choices = expressions.alike(args);
        return { sql: `coalesce(${choices.map(sqlOf).join(", ")})`, type: scalar.type, scale: choices[0].scale };
      }
      case "case": {
        const results = expressions.alike(args.filter((_, at) => at % 2 === 1 || at === args.length - 1));
        const branches = results.map(({ sql }, at) =>
          at < results.length - 1 ? `WHEN ${args[2 * at].sql} THEN ${sql}` : `ELSE ${sql}`,
        );
        return { sql: `CASE ${branches.join(" ")} END`, type: scalar.type, scale: results[0].scale };
      }
      case "subquery":
        return unsupported("exporting a plan that still holds a subquery");
    }
  }

  shown(scalar: Scalar): string {
    const term = this.term(scalar);
    return (this.expressions.shown?.(term) ?? term).sql;
  }

  all(scalars: readonly Scalar[]): string[] {
    return scalars.map((scalar) => this.term(scalar).sql);
  }

  order(order: Order): string {
    const keys = order.map(
      ({ column, descending, nullsFirst }) =>
        `${this.expressions.sortable(this.term(column))} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`,
    );
    return keys.length > 0 ? `ORDER BY ${keys.join(", ")}` : "";
  }

  window({ call, partitionBy, order, frame }: Window): Term {
    const spelled = formatFrame(frame, (distance) => this.term(distance).sql);
    const clauses = [
      partitionBy.length > 0 && `PARTITION BY ${this.all(partitionBy).join(", ")}`,
      // Spark wants an order for all but an aggregate over the whole partition.
      this.order(order) || ("argument" in call && !frame ? "" : "ORDER BY 1 + 0"),
      ("argument" in call || call.name.endsWith("_value")) && spelled,
    ];
    const over = ` OVER (${clauses.filter(Boolean).join(" ")})`;
    if ("argument" in call) return this.aggregate(call, over);
    const { name, column } = call;
    const args = call.args.map((arg) => this.term(arg));
    if (args.length === 3) [args[0], args[2]] = this.expressions.alike([args[0], args[2]]);
    const term = { sql: `${name}(${args.map(sqlOf).join(", ")})${over}`, type: column.type, scale: args[0]?.scale };
    return name === "ntile" || args.length === 0 ? this.expressions.cast(term, column) : term;
  }

  /** FILTER is written as a CASE, which every engine takes in a window too. */
  aggregate({ name, argument, distinct, filter, column }: AggregateCall, over = ""): Term {
    const spell = (known: string, value: string, rest = (_value: string, _isDistinct: boolean) => ""): string => {
      const kept = filter ? `CASE WHEN ${this.term(filter).sql} THEN ${value} END` : value;
      return known === "count" && kept === "TRUE" && !distinct
        ? `count(*)${over}`
        : `${known}(${distinct ? "DISTINCT " : ""}${kept}${rest(kept, Boolean(distinct))})${over}`;
    };
    const operand = this.term(argument);
    const isOfOneItem = argument.kind === "call" && argument.name === "array" && argument.args.length === 1;
    if (name === "concat_sorted" && isOfOneItem && !this.expressions.lacksOrderedAggregates) {
      const item = this.term(argument.args[0]);
      // It keeps NULLs, so no CASE can stand for its FILTER.
      const [value, kept] = [this.expressions.sortable(item), filter ? ` FILTER (WHERE ${this.term(filter).sql})` : ""];
      const sql = `array_agg(${distinct ? "DISTINCT " : ""}${value} ORDER BY ${value} ASC NULLS LAST)${kept}${over}`;
      if (!elementType(item.type)) return { sql, type: column.type, scale: item.scale };
    }
    if (name === "count") return { sql: spell(name, operand.sql), type: "bigint" };
    if (name !== "add_counts" && name !== "add_sums") return this.expressions.aggregate(name, operand, column.type, spell);
    const total = this.expressions.cast(
      this.expressions.aggregate("sum", operand, operand.type === "bigint" ? "numeric" : operand.type, spell),
      column,
    );
    return name === "add_sums" ? total : { ...total, sql: `coalesce(${total.sql}, 0)` };
  }
}

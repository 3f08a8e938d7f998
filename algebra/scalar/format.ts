import type { Order } from "../plan/order.js";
import type { Datum } from "../values/datum.js";
import { formatDatum } from "../values/text-forms.js";
import { formatType, isFloat, isMoment, isNumber, type TypeName } from "../values/types.js";
import type { Call, Column, Scalar } from "./scalar.js";

/** A value as an SQL literal. */
export function formatLiteral(value: Datum, type: TypeName): string {
  if (value === null || typeof value === "boolean") return String(value).toUpperCase();
  const text = formatDatum(value, type);
  const quoted = `'${text.replaceAll("'", "''")}'`;
  if (isMoment(type) || type === "interval" || type === "time") return `${type.toUpperCase()} ${quoted}`;
  return isNumber(type) && !(isFloat(type) && (!Number.isFinite(value) || text === "-0")) ? text : quoted;
}

/** A computed column shows its id, since several may share a name. */
export function formatColumn({ qualifier, name, id }: Column): string {
  return qualifier === undefined ? `${name}#${id}` : `${qualifier}.${name}`;
}

function isInfix(scalar: Scalar): boolean {
  return scalar.kind === "call"
    ? /^(\W+( any)?|i?like)$/.test(scalar.name)
    : ["compare", "and", "or", "not", "is", "in"].includes(scalar.kind);
}

function formatOperand(operand: Scalar, parent: Scalar): string {
  const isConnective = (scalar: Scalar): boolean => scalar.kind === "and" || scalar.kind === "or";
  const bindsTighter = isConnective(parent) ? !isConnective(operand) : parent.kind === "compare" && operand.kind === "call";
  return isInfix(parent) && isInfix(operand) && !bindsTighter ? `(${formatScalar(operand)})` : formatScalar(operand);
}

function formatCall(call: Call, args: readonly string[]): string {
  const [{ name }, [first, ...rest]] = [call, args];
  const subscripted = call.args[0]?.kind === "column" ? first : `(${first})`;
  if (name === "array") return `ARRAY[${args.join(", ")}]`;
  if (name === "array_element") return `${subscripted}[${rest.join("][")}]`;
  if (name === "array_slice") return `${subscripted}[${rest.join(":")}]`;
  if (!isInfix(call)) return `${name}(${args.join(", ")})`;
  if (name.endsWith(" any")) return `${first} ${name.toUpperCase()} (${rest[0]})`;
  return rest.length === 0 ? name + first : args.join(` ${name.toUpperCase()} `);
}

/** An expression in SQL's notation, for people to read. */
export function formatScalar(scalar: Scalar): string {
  const args = scalar.args.map((arg) => formatOperand(arg, scalar));
  switch (scalar.kind) {
    case "column":
      return formatColumn(scalar);
    case "parameter":
      return `$${scalar.number}`;
    case "literal":
      return formatLiteral(scalar.value, scalar.type);
    case "compare":
      return args.join(` ${scalar.operator.toUpperCase()} `);
    case "call":
      return formatCall(scalar, args);
    case "cast":
      return `CAST(${args[0]} AS ${formatType(scalar.target)})`;
    case "is":
      return `${args[0]} IS ${formatLiteral(scalar.value, "boolean")}`;
    case "not":
      return scalar.args[0].kind === "is" ? formatScalar(scalar.args[0]).replace(/IS (\w+)$/, "IS NOT $1") : `NOT ${args[0]}`;
    case "and":
    case "or":
      return args.join(` ${scalar.kind.toUpperCase()} `);
    case "in":
      return `${args[0]} IN (${args.slice(1).join(", ")})`;
    case "case": {
      const keyword = (index: number): string => (index === args.length - 1 ? "ELSE" : index % 2 === 0 ? "WHEN" : "THEN");
      return `CASE ${args.map((arg, index) => `${keyword(index)} ${arg}`).join(" ")} END`;
    }
    case "coalesce":
      return `coalesce(${args.join(", ")})`;
    case "subquery":
      return `${scalar.mode.toUpperCase()}(${[...args, "subquery"].join(" in ")})`;
  }
}

export function formatOrder(order: Order): string {
  const keys = order.map(({ column, descending, nullsFirst }) => {
    const nulls = descending === nullsFirst ? "" : ` NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
    return formatColumn(column) + (descending ? " DESC" : "") + nulls;
  });
  return keys.join(", ");
}

import type { A_Expr, Node } from "libpg-query";
import {
  and,
  arrayType,
  asPredicate,
  type ComparisonOperator,
  call,
  castTo,
  checkedComparison,
  checkLimit,
  coerce,
  columnsOf,
  commonType,
  comparedWith,
  elementType,
  inList,
  isMoment,
  isOpaque,
  isVolatile,
  literal,
  not,
  or,
  refuseOpaque,
  type Scalar,
  sizeOf,
  type TypeName,
  typed,
} from "../algebra/index.js";
import { fail, flatten, partition, unsupported } from "../support/index.js";
import { supplies } from "./aggregate-owners.js";
import { listedElements } from "./arrays.js";
import { bodyOf, expect, unqualified } from "./ast.js";
import { bindExpression, bindList } from "./expressions.js";
import type { Scope } from "./scope.js";
import { bindRowSubquery } from "./subqueries.js";

const COMPARISON_OPERATORS: readonly string[] = ["=", "<>", "<", "<=", ">", ">=", "is not distinct from"];

function isComparison(operator: string): operator is ComparisonOperator {
  return COMPARISON_OPERATORS.includes(operator);
}

/** The fields of a row constructor. Any other expression is a row of one. */
export function bindRow(node: Node | undefined, scope: Scope): Scalar[] {
  const row = bodyOf(node, "RowExpr");
  return row ? bindList(row.args, scope) : [bindExpression(node, scope)];
}

/** Applies an infix operator to two values, or a comparison to two rows. */
export function applyOperator(left: readonly Scalar[], operator: string, right: readonly Scalar[]): Scalar {
  if (left.length !== right.length) fail("syntaxError", `cannot compare ${left.length} columns with ${right.length}`);
  if (isComparison(operator)) return compareRows(left, operator, right);
  if (left.length !== 1) unsupported(`operator ${operator} on rows`);
  const operands = [left[0], right[0]];
  if (operator.startsWith("!~")) return not(applyOperator(left, operator.slice(1), right));
  if (operator.startsWith("~~")) return call(operator.endsWith("*") ? "ilike" : "like", operands);
  const concatenatesText =
    operator === "||" &&
    operands.some((operand) => operand.type === "text" || operand.type === "unknown") &&
    !operands.some(({ type }) => elementType(type) || isOpaque(type) || type === "bytea");
  return call(operator, concatenatesText ? operands.map((operand) => castTo(operand, { type: "text" })) : operands);
}

function compareRows(left: readonly Scalar[], operator: ComparisonOperator, right: readonly Scalar[]): Scalar {
  const at = (index: number, how: ComparisonOperator): Scalar => checkedComparison(left[index], how, right[index]);
  const pairwise = left.map((_, index) => at(index, operator));
  if (pairwise.length === 1) return pairwise[0];
  if (operator === "<>") return or(pairwise);
  if (operator === "=" || operator === "is not distinct from") return and(pairwise);
  // The first pair that is not equal decides.
  for (const operand of [...left, ...right]) repeated(operand, "a comparison of rows");
  const strictly = operator.startsWith("<") ? "<" : ">";
  return pairwise.reduceRight((rest, _, index) => or([at(index, strictly), and([at(index, "="), rest])]));
}

export function bindOperator({ kind, name, lexpr, rexpr }: A_Expr, scope: Scope): Scalar {
  const operator = unqualified(name);
  const sides = (): [Scalar[], Scalar[]] => {
    const subquery = bodyOf(lexpr, "RowExpr") && bodyOf(rexpr, "SubLink");
    return [bindRow(lexpr, scope), subquery ? bindRowSubquery(subquery, scope) : bindRow(rexpr, scope)];
  };
  const items = (): Scalar[][] => (expect(rexpr, "List").items ?? []).map((item) => bindRow(item, scope));
  switch (kind) {
    case "AEXPR_OP":
    case "AEXPR_LIKE":
    case "AEXPR_ILIKE": {
      if (!lexpr) return call(operator, [bindExpression(rexpr, scope)]);
      const [left, right] = sides();
      return applyOperator(left, operator, right);
    }
    case "AEXPR_DISTINCT":
    case "AEXPR_NOT_DISTINCT": {
      const [left, right] = sides();
      return negateIf(kind === "AEXPR_DISTINCT", applyOperator(left, "is not distinct from", right));
    }
    case "AEXPR_NULLIF":
      return nullIf(bindExpression(lexpr, scope), bindExpression(rexpr, scope));
    case "AEXPR_IN":
      return negateIf(operator === "<>", bindIn(bindRow(lexpr, scope), items(), scope));
    case "AEXPR_BETWEEN":
    case "AEXPR_NOT_BETWEEN":
    case "AEXPR_BETWEEN_SYM":
    case "AEXPR_NOT_BETWEEN_SYM": {
      const [value, [low, high]] = [bindRow(lexpr, scope).map((operand) => repeated(operand, "BETWEEN")), items()];
      const between = (from: Scalar[], to: Scalar[]): Scalar =>
        and([applyOperator(value, ">=", from), applyOperator(value, "<=", to)]);
      return negateIf(
        kind.includes("NOT"),
        kind.endsWith("SYM") ? or([between(low, high), between(high, low)]) : between(low, high),
      );
    }
    case "AEXPR_OP_ANY":
    case "AEXPR_OP_ALL":
      return bindQuantified(bindExpression(lexpr, scope), operator, kind === "AEXPR_OP_ANY", bindExpression(rexpr, scope));
    default:
      return unsupported("SIMILAR TO");
  }
}

const NEGATIONS: Partial<Record<string, string>> = { "=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">" };

/** ANY or ALL over an array. One that is written out becomes a list, which is how pg_dump spells IN. */
function bindQuantified(value: Scalar, operator: string, isAny: boolean, written: Scalar): Scalar {
  refuseOpaque([value.type, written.type], "ANY or ALL");
  const array = written.type === "unknown" ? castTo(written, { type: arrayType(typed(value).type) }) : written;
  const element = elementType(array.type) ?? fail("wrongObjectType", "ANY or ALL needs an array or a subquery on its right");
  const list = listedElements(array);
  if (!list) {
    const test =
      (isAny ? NEGATIONS[operator] && operator : NEGATIONS[operator]) ??
      unsupported(`${operator} over an array that is not written out`);
    const [sought, { type }] = checkedComparison(value, "=", literal(null, element)).args;
    return negateIf(!isAny, call(`${test} any`, [sought, castTo(array, { type: arrayType(type) })]));
  }
  if (operator === (isAny ? "=" : "<>")) return negateIf(!isAny, isAmong(value, list));
  repeated(value, "ANY or ALL");
  return (isAny ? or : and)(list.map((item) => asPredicate(applyOperator([value], operator, [item]), "ANY or ALL")));
}

/** For an operand that the algebra's spelling of a construct has more than once. */
export function repeated(operand: Scalar, construct: string): Scalar {
  checkLimit("operators in an operand of BETWEEN, IN or CASE", sizeOf(operand));
  return isVolatile(operand) ? unsupported(`a volatile function in the operand of ${construct}`) : operand;
}

function negateIf(negated: boolean, predicate: Scalar): Scalar {
  return negated ? not(predicate) : predicate;
}

/** Dates and timestamps are compared as they are, so the result keeps the type of the first. */
function nullIf(value: Scalar, other: Scalar): Scalar {
  const result = call("nullif", checkedComparison(value, "=", other).args);
  return isMoment(value.type) ? castTo(result, { type: value.type }) : result;
}

/** For items of one type. Constants make a list that can be searched, and any others a chain of ORs. */
function isAmong(value: Scalar, items: readonly Scalar[]): Scalar {
  const tests = items.map((item) => checkedComparison(value, "=", item));
  const isConstant = ({ kind, args }: Scalar): boolean => kind === "literal" || (kind === "cast" && isConstant(args[0]));
  if (tests.length > 1 && items.every(isConstant))
    return inList(
      tests[0].args[0],
      tests.map(({ args }) => args[1]),
    );
  if (tests.length > 1) repeated(value, "IN");
  return or(tests);
}

/** If several items read no column of their query, those take one type in common with the operand. The rest are compared one by one. */
function bindIn(sought: readonly Scalar[], rows: readonly Scalar[][], scope: Scope): Scalar {
  if (sought.length > 1 || rows.some((row) => row.length !== 1)) {
    if (rows.length > 1) for (const operand of sought) repeated(operand, "IN");
    return or(rows.map((row) => applyOperator(sought, "=", row)));
  }
  const [[value], items] = [sought, flatten(rows)];
  const [varying, fixed] = partition(items, (item) => item.kind !== "literal" && supplies(scope, columnsOf(item)));
  const common = [value, ...fixed].reduce<TypeName | undefined>((sofar, { type }) => sofar && commonType(sofar, type), "unknown");
  const type = fixed.length > 1 && (common === "unknown" ? "text" : common);
  const unified = type ? fixed.map((item) => coerce(comparedWith(value, item), type)) : fixed;
  if (items.length > 1 && (!type || varying.length > 0)) repeated(value, "IN");
  const listed = type ? [isAmong(value, unified)] : [];
  return or([...listed, ...(type ? varying : items).map((item) => checkedComparison(value, "=", item))]);
}

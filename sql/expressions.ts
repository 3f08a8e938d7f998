import type { A_Const, BoolExpr, BooleanTest, CaseExpr, ColumnRef, Node, NullTest, SQLValueFunction } from "libpg-query";
import {
  and,
  asPredicate,
  call,
  castTo,
  checkedComparison,
  coalesce,
  int,
  is,
  isNot,
  literal,
  not,
  or,
  parseDatum,
  RECORD,
  type Scalar,
  type TypeName,
  typed,
  unify,
} from "../algebra/index.js";
import { unsupported } from "../support/index.js";
import { bindArray, bindSubscripts } from "./arrays.js";
import { describe, expect, locationOf, names, present } from "./ast.js";
import { bindCall } from "./calls.js";
import { bindCast } from "./casts.js";
import { bindGroupingCall } from "./grouping-sets.js";
import { bindOperator, bindRow, repeated } from "./operators.js";
import { bindParameter } from "./parameters.js";
import { recordOf } from "./records.js";
import { resolveField, type Scope, withoutSets } from "./scope.js";
import { bindSubquery } from "./subqueries.js";

export function bindExpression(node: Node | undefined, scope: Scope): Scalar {
  const expression = present(node);
  const { source } = scope.binder;
  try {
    source.enter();
    const value = bindConstruct(expression, scope);
    scope.spellings?.note(expression, value);
    return value;
  } catch (error) {
    throw source.placed(error, locationOf(expression));
  } finally {
    source.leave();
  }
}

export function bindPredicate(node: Node | undefined, scope: Scope, construct = scope.clause): Scalar {
  const value = bindExpression(node, scope);
  return value.type === "boolean"
    ? value
    : scope.binder.source.at(locationOf(present(node)), () => asPredicate(value, construct));
}

export function bindList(nodes: readonly Node[] | undefined, scope: Scope): Scalar[] {
  const values: Scalar[] = [];
  for (const node of nodes ?? []) values.push(bindExpression(node, scope));
  return values;
}

function bindConstruct(node: Node, scope: Scope): Scalar {
  if ("ColumnRef" in node) return bindColumn(node.ColumnRef, scope);
  if ("A_Const" in node) return bindConstant(node.A_Const);
  if ("A_Expr" in node) return bindOperator(node.A_Expr, scope);
  if ("BoolExpr" in node) return bindConnective(node.BoolExpr, scope);
  if ("FuncCall" in node) return bindCall(node.FuncCall, scope);
  if ("SubLink" in node) return bindSubquery(node.SubLink, scope);
  if ("NullTest" in node) return bindNullTest(node.NullTest, scope);
  if ("BooleanTest" in node) return bindBooleanTest(node.BooleanTest, scope);
  if ("CaseExpr" in node) return bindCase(node.CaseExpr, withoutSets(scope, "CASE"));
  if ("TypeCast" in node) return bindCast(node.TypeCast, scope);
  if ("A_ArrayExpr" in node) return bindArray(node.A_ArrayExpr, scope);
  if ("RowExpr" in node) return recordOf(bindList(node.RowExpr.args, scope));
  if ("A_Indirection" in node) return bindSubscripts(node.A_Indirection, scope);
  if ("ParamRef" in node) return bindParameter(node.ParamRef.number ?? 0, scope.binder);
  if ("GroupingFunc" in node) return bindGroupingCall(bindList(node.GroupingFunc.args, scope), scope);
  if ("SQLValueFunction" in node) return bindClock(node.SQLValueFunction, scope);
  if ("CoalesceExpr" in node)
    return coalesce(unify(bindList(node.CoalesceExpr.args, withoutSets(scope, "COALESCE")), "COALESCE"));
  if ("MinMaxExpr" in node) {
    const name = node.MinMaxExpr.op === "IS_LEAST" ? "least" : "greatest";
    return unify(bindList(node.MinMaxExpr.args, scope), name.toUpperCase()).reduce((a, b) => call(name, [a, b]));
  }
  return unsupported(describe(node));
}

const CLOCK_TYPES = new Map<string, TypeName>([
  ["CURRENT_DATE", "date"],
  ["CURRENT_TIMESTAMP", "timestamptz"],
  ["LOCALTIMESTAMP", "timestamp"],
  ["LOCALTIME", "time"],
]);

function bindClock({ op = "SVFOP_USER", typmod = 0 }: SQLValueFunction, { binder }: Scope): Scalar {
  const name = op.replace(/^SVFOP_|_N$/g, "");
  const type = CLOCK_TYPES.get(name) ?? unsupported(name);
  return castTo(literal(binder.now, "timestamptz"), op.endsWith("_N") && typmod < 6 ? { type, precision: typmod } : { type });
}

function bindColumn({ fields = [], location }: ColumnRef, scope: Scope): Scalar {
  if (fields.some((field) => "A_Star" in field)) unsupported("a whole row as a value");
  const [name, qualifier, namespace] = names(fields).reverse();
  const { value } = resolveField(scope, name, qualifier, namespace);
  if (value.kind === "column") scope.select?.mentions.set(value.id, location);
  return value;
}

/** The parser leaves zero, false and the empty string out of its tree. */
function bindConstant({ ival, fval, sval, boolval, isnull }: A_Const): Scalar {
  if (isnull) return literal(null, "unknown");
  if (ival) return literal(ival.ival ?? 0, "integer");
  if (sval) return literal(sval.sval ?? "", "unknown");
  if (boolval) return literal(boolval.boolval ?? false, "boolean");
  const digits = (fval?.fval ?? unsupported("a bit string")).replaceAll("_", "");
  const whole = /^(-?\d+|0[xob][\da-f]+)$/i.test(digits) ? int.toInt(BigInt(digits)) : undefined;
  if (whole === undefined || whole < -(2 ** 63) || whole >= 2 ** 63) return literal(parseDatum(digits, "numeric"), "numeric");
  return literal(whole, whole === -(2 ** 31) ? "integer" : "bigint");
}

function bindConnective({ boolop, args = [] }: BoolExpr, scope: Scope): Scalar {
  const connective = present(boolop).slice(0, -"_EXPR".length);
  const operands = args.map((arg) => bindPredicate(arg, scope, connective));
  if (boolop === "NOT_EXPR") return not(operands[0]);
  return boolop === "AND_EXPR" ? and(operands) : or(operands);
}

function bindNullTest({ arg, nulltesttype }: NullTest, scope: Scope): Scalar {
  const test = nulltesttype === "IS_NULL" ? is : isNot;
  const fields = bindRow(arg, scope);
  if (fields.some(({ type }) => type === RECORD)) unsupported("a test for NULL of a row that is not written out");
  return and(fields.map((value) => test(typed(value), null)));
}

function bindBooleanTest({ arg, booltesttype }: BooleanTest, scope: Scope): Scalar {
  const words = present(booltesttype).replaceAll("_", " ");
  const test = words.includes("NOT") ? isNot : is;
  return test(bindPredicate(arg, scope, words), words.endsWith("UNKNOWN") ? null : words.endsWith("TRUE"));
}

function bindCase({ arg, args = [], defresult }: CaseExpr, scope: Scope): Scalar {
  const subject = arg && repeated(typed(bindExpression(arg, scope)), "CASE");
  const branches = args.map((branch) => expect(branch, "CaseWhen"));
  const conditions = branches.map(({ expr }) =>
    subject ? checkedComparison(subject, "=", bindExpression(expr, scope)) : bindPredicate(expr, scope, "CASE/WHEN"),
  );
  const otherwise = defresult ? bindExpression(defresult, scope) : literal(null, "unknown");
  const [last, ...results] = unify([otherwise, ...branches.map(({ result }) => bindExpression(result, scope))], "CASE");
  return {
    kind: "case",
    type: last.type,
    args: [...conditions.flatMap((condition, index) => [condition, results[index]]), last],
  };
}

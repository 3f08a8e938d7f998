// The size that a value was declared with, as in `varchar(8)`. It settles a few questions while SQL is bound, and is no part of a plan.
import { hiddenField } from "../../support/index.js";
import type { DeclaredType } from "../values/types.js";
import type { Column, Scalar } from "./scalar.js";

const declarations = hiddenField<Column, DeclaredType>();

const isSized = ({ length, precision, padded }: DeclaredType): boolean => (length ?? precision ?? padded) !== undefined;

export function declaredAs(declared: DeclaredType | undefined, column: Column): Column {
  if (!declared || !isSized(declared)) return column;
  if (declared.padded && declared.length && column.type === "text") {
    const { kind, type, args, id, name, qualifier } = column;
    return { kind, type, args, id, name, qualifier, paddedLength: declared.length };
  }
  declarations.set(column, declared);
  return column;
}

/** The same column, as a value without a size. */
export const undeclared = (column: Column): Column => ({ ...column });

/** Undefined for a value without a size, such as the result of a function. */
export function declarationOf(scalar: Scalar): DeclaredType | undefined {
  switch (scalar.kind) {
    case "column":
      return scalar.paddedLength ? { type: "text", length: scalar.paddedLength, padded: true } : declarations.get(scalar);
    case "cast":
      return isSized(scalar.target) ? scalar.target : undefined;
    case "case":
      return commonDeclaration([...scalar.args.slice(-1), ...scalar.args.filter((_, at) => at % 2 === 1)]);
    case "coalesce":
      return commonDeclaration(scalar.args);
    case "subquery":
      return scalar.mode === "scalar" ? declarationOf(scalar.args[0]) : undefined;
    case "call":
      if (scalar.name === "nullif") return declarationOf(scalar.args[0]);
      return scalar.name === "least" || scalar.name === "greatest" ? commonDeclaration(scalar.args) : undefined;
    default:
      return undefined;
  }
}

export function sameSize(a: DeclaredType | undefined, b: DeclaredType | undefined): boolean {
  return a?.length === b?.length && a?.precision === b?.precision && a?.scale === b?.scale && a?.padded === b?.padded;
}

/** Values that meet in one column keep a size only if all have it. The first that is no constant says whether they are `char`. */
export function commonDeclaration(values: readonly Scalar[]): DeclaredType | undefined {
  const present = values.filter((value) => value.kind !== "literal" || value.value !== null);
  const declared = present.map(declarationOf);
  // A NULL has no size, but does not change how the others are shown.
  if (declared.every((each) => sameSize(each, declared[0])))
    return present.length === values.length || declared[0]?.padded ? declared[0] : undefined;
  return declared[present.findIndex(({ kind }) => kind !== "literal")]?.padded ? { type: "text", padded: true } : undefined;
}

/** Whether a value is a `char`, whose trailing spaces do not count. */
export const isPadded = (scalar: Scalar): boolean => scalar.type === "text" && declarationOf(scalar)?.padded === true;

export function isVarchar(scalar: Scalar): boolean {
  return scalar.type === "text" && declarationOf(scalar) !== undefined && !isPadded(scalar);
}

// What a scalar expression means, one row at a time.

import { fail, memoized } from "../../support/index.js";
import { functionOf } from "../functions/table.js";
import { type Conversion, findCast } from "../values/casts.js";
import { type Datum, hashKey } from "../values/datum.js";
import { COMPARISONS, combineTruths, type Truth } from "../values/truth.js";
import type { Cast, Column, Literal, Parameter, Scalar, Subquery } from "./scalar.js";

interface Environment {
  column(column: Column): Datum;
  subquery(subquery: Subquery): Datum;
}

export function conversionOf({ args: [operand], target }: Cast): Conversion {
  return findCast(operand.type, target) ?? fail("cannotCoerce", `cannot cast type ${operand.type} to ${target.type}`);
}

/** For an IN list that is all literals, a test that does not go through them. */
export const constantListTest = memoized(({ args: [, ...list] }: Scalar): ((sought: Datum) => Truth) | false => {
  if (!list.every((item) => item.kind === "literal")) return false;
  const keys = new Set(list.map((item) => hashKey(item.value)));
  return (sought) => (sought === null ? null : keys.has(hashKey(sought)) || (keys.has(null) ? null : false));
});

export function missingParameter({ number }: Parameter): never {
  return fail("undefinedParameter", `there is no value for parameter $${number}`);
}

export function evaluate(scalar: Scalar, environment: Environment): Datum {
  if (scalar.kind === "column") return environment.column(scalar);
  return scalar.kind === "literal" ? scalar.value : evaluateOperation(scalar, environment);
}

/** Apart from `evaluate`, so that a leaf does not pay for the closure. */
function evaluateOperation(scalar: Exclude<Scalar, Column | Literal>, environment: Environment): Datum {
  const datumOf = (operand: Scalar): Datum => evaluate(operand, environment);
  switch (scalar.kind) {
    case "subquery":
      return environment.subquery(scalar);
    case "parameter":
      return missingParameter(scalar);
    case "compare":
      return COMPARISONS[scalar.operator](datumOf(scalar.args[0]), datumOf(scalar.args[1]));
    case "call": {
      const { run, acceptsNull } = functionOf(scalar);
      const args = scalar.args.map(datumOf);
      return acceptsNull || !args.includes(null) ? run(...args) : null;
    }
    case "cast": {
      const operand = datumOf(scalar.args[0]);
      return operand === null ? null : conversionOf(scalar)(operand);
    }
    case "is":
      return datumOf(scalar.args[0]) === scalar.value;
    case "not": {
      const operand = datumOf(scalar.args[0]);
      return operand === null ? null : !operand;
    }
    case "and":
    case "or":
      return combineTruths(scalar.args, scalar.kind === "or", datumOf);
    case "in": {
      const sought = datumOf(scalar.args[0]);
      const isListed = constantListTest(scalar);
      return isListed
        ? isListed(sought)
        : combineTruths(scalar.args.slice(1), true, (item) => COMPARISONS["="](sought, datumOf(item)));
    }
    case "case": {
      const otherwise = scalar.args.length - 1;
      for (let at = 0; at < otherwise; at += 2) if (datumOf(scalar.args[at]) === true) return datumOf(scalar.args[at + 1]);
      return datumOf(scalar.args[otherwise]);
    }
    case "coalesce":
      for (const operand of scalar.args) {
        const datum = datumOf(operand);
        if (datum !== null) return datum;
      }
      return null;
  }
}

const NO_ROW: Environment = {
  column: ({ name }) => fail("invalidColumnReference", `a constant is needed, but column "${name}" is not one`),
  subquery: () => fail("featureNotSupported", "a subquery in place of a constant is not supported"),
};

export function evaluateConstant(scalar: Scalar): Datum {
  return evaluate(scalar, NO_ROW);
}

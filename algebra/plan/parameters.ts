import { foldTree } from "../../support/index.js";
import { missingParameter } from "../scalar/evaluate.js";
import { type Literal, literal, type Parameter } from "../scalar/scalar.js";
import { fromValue, type Value } from "../values/text-forms.js";

export function valueFor(parameter: Parameter, values: readonly Value[]): Literal {
  return parameter.number > values.length
    ? missingParameter(parameter)
    : literal(fromValue(values[parameter.number - 1], parameter.type), parameter.type);
}

/** A logical or physical plan with values for its parameters. Plans are plain data, so one walk serves all their operators. */
export function withParameters<Plan extends object>(plan: Plan, values: readonly Value[]): Plan {
  const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
  const filled = new Map<object, object>();
  const fill = (part: object, inner: object[]): object => {
    if ("kind" in part && part.kind === "parameter") return valueFor(part as Parameter, values);
    if (
      Object.values(part)
        .filter(isObject)
        .every((before, at) => before === inner[at])
    )
      return part;
    const entries = Object.entries(part).map(([key, value]) => [key, filled.get(value) ?? value]);
    return Array.isArray(part) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  };
  return foldTree<object, object>(plan, (part) => Object.values(part).filter(isObject), fill, filled) as Plan;
}

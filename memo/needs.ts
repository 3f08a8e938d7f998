// From what is asked of an operator's result to what it asks of its inputs. It goes the same way for every physical property.
import {
  columnsOfAll,
  distributionProperty,
  type Order,
  orderProperty,
  outputColumns,
  type PhysicalProperty,
  type PropertyValue,
  scalarsIn,
  valueIn,
} from "../algebra/index.js";
import { flatten, uniqueBy } from "../support/index.js";
import type { Group } from "./group.js";
import type { Implementation } from "./rule.js";

const NONE: readonly never[] = [];

export const keeps = (way: Implementation, property: PhysicalProperty): boolean =>
  way.keeps?.some(({ name }) => name === property.name) || property.isKeptBy(way.operator);

/** The value that each input must have for the result to have the wanted one, if it can. Undefined stands for no wish. */
export function inputValues<Value>(
  property: PhysicalProperty<Value>,
  wanted: Value | undefined,
  way: Implementation,
  groups: readonly Group[],
): readonly (Value | undefined)[] | undefined {
  const needed = groups.map((_, at) => valueIn(way.needs?.[at], property));
  const [first] = needed;
  const delivered = valueIn(way.delivers, property) ?? (keeps(way, property) ? first : undefined);
  if (wanted === undefined) return delivered !== undefined && property.onlyIfAsked ? undefined : needed;
  if (delivered !== undefined && property.satisfies(delivered, wanted)) return needed;
  const canPassItOn =
    groups.length > 0 &&
    keeps(way, property) &&
    (first === undefined || property.satisfies(wanted, first)) &&
    columnsOfAll(scalarsIn(wanted)).isSubsetOf(outputColumns(groups[0].reference));
  return canPassItOn ? needed.with(0, wanted) : undefined;
}

export function inputOrders(
  way: Implementation,
  wanted: Order,
  groups: readonly Group[],
): readonly (Order | undefined)[] | undefined {
  if (way.inputOrders) return way.inputOrders(wanted);
  if (!way.needs && !way.delivers && !way.keeps) return wanted.length === 0 ? NONE : undefined;
  return inputValues(orderProperty, wanted.length > 0 ? wanted : undefined, way, groups);
}

const isOfUser = ({ property }: PropertyValue): boolean => property !== orderProperty && property !== distributionProperty;

/** The same for all of users' properties together. */
export function inputProperties(
  way: Implementation,
  wanted: readonly PropertyValue[] | undefined,
  groups: readonly Group[],
): readonly (readonly PropertyValue[])[] | undefined {
  if (!wanted && !way.needs && !way.delivers) return NONE;
  const mentioned = flatten([wanted ?? NONE, way.delivers ?? NONE, ...(way.needs ?? NONE)]).filter(isOfUser);
  if (mentioned.length === 0) return NONE;
  const inputs = groups.map((): PropertyValue[] => []);
  for (const { property } of uniqueBy(mentioned, (each) => each.property.name)) {
    const values = inputValues(property, valueIn(wanted, property), way, groups);
    if (!values) return undefined;
    for (const [at, value] of values.entries()) if (value !== undefined) inputs[at].push({ property, value });
  }
  return inputs;
}

// Physical properties: what a plan's rows are like, beyond which rows they are. An operator may need them of its inputs.
import * as z from "zod";
import { callback, validate } from "../../support/index.js";
import { formatOrder, formatScalar } from "../scalar/format.js";
import type { Distribution } from "./distribution.js";
import { settingsKey } from "./identity.js";
import { type Order, satisfies } from "./order.js";
import type { PhysicalOperator } from "./physical.js";

/** What `definePhysicalProperty` takes. The property's values are plain data, and may hold columns and expressions. */
export interface PhysicalPropertyDefinition<Value> {
  readonly name: string;
  /** For the memo's text and the viewer. By default, the name and the value. */
  describe?(value: Value): string;
  /** Whether rows that have one value will do where another is needed. By default the two must be equal. */
  satisfies?(delivered: Value, needed: Value): boolean;
  /** Whether a built-in operator's result has the property if its first input does. By default none's has. */
  isKeptBy?(operator: PhysicalOperator): boolean;
  /** Set it if an operator that has not asked for the property cannot take such rows, as with compressed ones. */
  readonly onlyIfAsked?: boolean;
}

/** Something that a plan's rows may have besides their values, such as an order. */
export interface PhysicalProperty<Value = unknown> extends Required<PhysicalPropertyDefinition<Value>> {
  /** One of its values, for what an operator `needs` or `delivers`. */
  of(value: Value): PropertyValue;
}

/** A physical property with one of its values, such as "sorted by age". */
export interface PropertyValue {
  readonly property: PhysicalProperty;
  readonly value: unknown;
}

const format = z.strictObject({
  name: z.string().min(1),
  ...z.object({ describe: callback(), satisfies: callback(), isKeptBy: callback(), onlyIfAsked: z.boolean() }).partial().shape,
});

/** Makes a physical property. `defineEnforcer` makes the operator that brings it about. */
export function definePhysicalProperty<Value = true>(definition: PhysicalPropertyDefinition<Value>): PhysicalProperty<Value> {
  validate(format, definition, "physical property");
  const property: PhysicalProperty<Value> = {
    describe: (value) => (value === true ? definition.name : `${definition.name} ${settingsKey(value)}`),
    satisfies: (delivered, needed) => settingsKey(delivered) === settingsKey(needed),
    isKeptBy: () => false,
    onlyIfAsked: false,
    ...definition,
    of: (value) => ({ property, value }),
  };
  return property;
}

/** The order of the rows, on each worker. */
export const orderProperty = definePhysicalProperty<Order>({
  name: "order",
  describe: (order) => `sorted by ${formatOrder(order)}`,
  satisfies,
});

/** How the rows lie on the workers. With one worker it plays no part. */
export const distributionProperty = definePhysicalProperty<Distribution>({
  name: "distribution",
  describe: (value) => (typeof value === "string" ? value : `hashed by ${value.map(formatScalar).join(", ")}`),
});

/** A property's value in a list, if it is there. */
export function valueIn<Value>(
  values: readonly PropertyValue[] | undefined,
  property: PhysicalProperty<Value>,
): Value | undefined {
  return values?.find((each) => each.property.name === property.name)?.value as Value | undefined;
}

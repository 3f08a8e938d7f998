// The operators that only bring about a physical property.
import { type Distribution, distributionProperty, type Enforcer, type Order, orderProperty } from "../../toolkit/index.js";
import { streamFirst } from "./streaming.js";

const sort: Enforcer<Order> = {
  property: orderProperty,
  enforce: (order) => ({ operator: { op: "sort", order }, keeps: [distributionProperty] }),
};

/** Only a gather keeps the rows' order, by merging what the workers send. */
const exchange: Enforcer<Exclude<Distribution, "anywhere">> = {
  property: distributionProperty,
  enforce(distribution, _, { order }) {
    if (distribution === "single") return { operator: { op: "gather", order }, keeps: [orderProperty], inputShares: streamFirst };
    return { operator: distribution === "broadcast" ? { op: "broadcast" } : { op: "shuffle", by: distribution } };
  },
};

/** The built-in enforcers: a sort brings about an order, and an exchange a distribution. */
export const defaultEnforcers: readonly Enforcer[] = Object.freeze([sort, exchange]);

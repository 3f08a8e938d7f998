import { derivedProperty } from "./derive.js";

/** The aliases of the tables that a plan scans. */
export const aliasesOf = derivedProperty<readonly string[]>((node, inputs) =>
  node.op === "scan" ? [node.alias] : inputs.flat(),
);

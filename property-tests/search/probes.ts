// Measures how far a database's rows get through some plans.
import {
  type Column,
  factoryAfter,
  join,
  type Logical,
  nodesWithSubqueries,
  outerColumns,
  project,
  type Scalar,
} from "../../algebra/index.js";
import { interpret } from "../../executor/index.js";
import { unlessItFails } from "../../support/index.js";
import type { Dataset } from "../dataset.js";
import { feedsItsLeaves } from "./well-formed.js";

/** For each filter and join, a plan with a row for each row that it tests, and a column for each of its conjuncts. */
export function probesOf(plans: readonly Logical[]): Logical[] {
  return plans.flatMap((plan) => {
    const factory = factoryAfter(plan);
    const truths = (input: Logical, conjuncts: readonly Scalar[]): Logical[] => {
      const item = (value: Scalar): { column: Column; value: Scalar } => ({ column: factory.create("holds", "boolean"), value });
      return conjuncts.length === 0 ? [] : [project(input, conjuncts.map(item))];
    };
    const probes = nodesWithSubqueries(plan).flatMap((node) => {
      if (node.op === "filter") return truths(node.inputs[0], node.predicates);
      return node.op === "join" ? truths(join("inner", ...node.inputs, []), node.on) : [];
    });
    return [project(plan, []), ...probes].filter((probe) => outerColumns(probe).isEmpty && feedsItsLeaves(probe));
  });
}

/** What a database achieves: how many rows pass each probe, how near the best comes, and which conjuncts decide alone. */
export function achievementsOf(probes: readonly Logical[], dataset: Dataset): string[] {
  return probes.flatMap((probe, index) => {
    const rows = unlessItFails(() => interpret(probe, dataset.data).rows) ?? [];
    const misses = rows.map((row) => row.flatMap((truth, at) => (truth === true ? [] : [`${at} ${truth}`])));
    const passing = misses.filter(({ length }) => length === 0).length;
    const fewest = misses.reduce((least, { length }) => Math.min(least, length), Infinity);
    const found = [
      `passing ${passing < 8 ? passing : 8 * Math.floor(Math.log2(passing))}`,
      `misses ${fewest}`,
      ...misses.filter(({ length }) => length === 1).flat(),
    ];
    return [...new Set(found)].map((achievement) => `${index}: ${achievement}`);
  });
}

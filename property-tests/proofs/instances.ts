// The instances of a rule: plans that it fires on, each with what it makes of them.
import fc from "fast-check";
import {
  type Column,
  ColumnSet,
  canFail,
  formatLogical,
  hasSubquery,
  isJoinLike,
  isNullWhenNull,
  type Logical,
  nodesWithSubqueries,
  output,
  rewritePlan,
  type Scalar,
  type TableSchema,
} from "../../algebra/index.js";
import { settingsFrom, withFrozenMatches } from "../../database/index.js";
import { interpret } from "../../executor/index.js";
import { matchesTree, Optimizer, type RewriteRule } from "../../memo/index.js";
import { nodesOf } from "../../support/index.js";
import { attempt, differenceOf, outcomeOf } from "../outcome.js";
import { tablesNeeded } from "../tables-needed.js";
import { type Claim, sparedParts } from "./claim.js";
import { asOutput } from "./prove-equivalent.js";
import { columnsIn } from "./scalars.js";

export interface Instance {
  readonly before: Logical;
  readonly after: Logical;
}

/** A generator that repeats itself this often in a row has no more to offer. */
const MOST_REPEATS = 30;
const BATCH = 10;

/** Each different instance among the first `offers` plans. */
export function* instancesOf(
  rule: RewriteRule,
  plans: fc.Arbitrary<Logical>,
  tables: readonly TableSchema[],
  { seed, offers }: { readonly seed: number; readonly offers: number },
): Generator<Instance> {
  const catalog = { statistics: () => undefined, schemaOf: (name: string) => tables.find((table) => table.name === name) };
  const [frozen, settings, seen] = [withFrozenMatches(rule), settingsFrom({ pruning: false }), new Set<string>()];
  let repeats = 0;
  for (let offered = 0; offered < offers && repeats < MOST_REPEATS; offered += BATCH) {
    for (const before of fc.sample(plans, { seed: seed * offers + offered, numRuns: BATCH, unbiased: true })) {
      const target = nodesOf(before).find((node) => matchesTree(rule.pattern, node));
      if (!target) continue;
      const { runner } = new Optimizer(before, catalog, settings);
      const results = runner.worthTrying(rule, target) ? runner.rewrite(frozen, target) : [];
      if (results.length === 0) continue;
      const text = formatLogical(before);
      repeats = seen.has(text) ? repeats + 1 : 0;
      seen.add(text);
      for (const result of repeats > 0 ? [] : results)
        yield { before, after: target === before ? result : rewritePlan(before, (node) => (node === target ? result : node)) };
    }
  }
}

export function rewriteClaim({ before, after }: Instance, known: readonly TableSchema[], rowsPerTable: number): Claim {
  const left = asOutput(before);
  const right = before.op === "output" ? asOutput(after) : output(after, left.columns);
  return {
    kind: "rewrite",
    left,
    right,
    tables: tablesNeeded([before, after], known),
    rowsPerTable,
    differenceOn(dataset) {
      // A rule may drop an error, even one that an empty input happens to hide. Its result gets no excuse for ties.
      if ([left, ...sparedParts(before)].some((part) => outcomeOf(part, dataset).error !== undefined)) return undefined;
      return differenceOf(
        outcomeOf(left, dataset),
        attempt(() => interpret(right, dataset.data)),
      );
    },
  };
}

const predicatesIn = (plan: Logical): Scalar[] =>
  nodesWithSubqueries(plan).flatMap((node) => (node.op === "filter" ? node.predicates : isJoinLike(node) ? node.on : []));

/**
 * The predicates that the rewrite only moves or keeps, each with the columns whose NULL makes it NULL. Any function of its
 * columns can stand in for such a one. The predicate itself is one of those functions, as long as it cannot fail.
 */
export function keptPredicates({ before, after }: Instance): Map<Scalar, Column[]> {
  const later = new Set(predicatesIn(after));
  const kept = predicatesIn(before).filter((predicate) => later.has(predicate) && !hasSubquery(predicate) && !canFail(predicate));
  const strictColumns = (predicate: Scalar): Column[] =>
    columnsIn(predicate).filter((column) => isNullWhenNull(predicate, ColumnSet.of([column])));
  return new Map(
    kept
      .filter((predicate) => predicate.kind !== "column" && columnsIn(predicate).length > 0)
      .map((predicate) => [predicate, strictColumns(predicate)]),
  );
}

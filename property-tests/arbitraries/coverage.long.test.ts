// What is added to the algebra has to reach the checker, or a pass would say nothing about it.
import { expect, test } from "vitest";
import * as a from "../../algebra/index.js";
import { skyline } from "../../examples/plugins/skyline.js";
import { match } from "../../memo/index.js";
import { traitsOf } from "../search/traits.js";
import { randomChoices } from "./choices.js";
import { RandomPlans } from "./plans.js";
import { typedTables } from "./typed-tables.js";

function traitsIn(count, options) {
  const choices = randomChoices(1);
  const plans = Array.from({ length: count }, () =>
    new RandomPlans(choices, choices.pick(typedTables()), { vocabulary: "full", ...options }).whole(1),
  );
  return new Set(plans.flatMap(a.nodesWithSubqueries).flatMap(traitsOf));
}

const missing = (wanted, found) => wanted.filter((trait) => !found.has(trait));

test("every type, kind of expression and function is generated, a registered one included", () => {
  a.registerFunction({ name: "halved", parameters: ["integer"], result: "integer", run: (n) => n >> 1 });
  const volatile = (name) => a.builtInOverloads(name, []).some((overload) => overload.volatile);
  const wanted = [
    ...[...a.BUILT_IN_FUNCTIONS, "halved"].filter((name) => !volatile(name)).map((name) => `function ${name}`),
    ...[...a.TYPE_NAMES, "integer[]", 'enum mood("sad","ok","happy")'].map((type) => `type ${type}`),
    ...Object.keys(a.COMPARISONS).map((operator) => `compare ${operator}`),
    ...["literal", "cast", "is", "and", "or", "not", "in", "case", "coalesce"],
    ...["exists", "scalar", "any"].map((mode) => `subquery ${mode}`),
  ];
  expect(missing(wanted, traitsIn(20_000, { pattern: match.project(match.filter()), subqueries: true }))).toEqual([]);
});

test("every operator is generated, with every kind, call, order and frame", () => {
  const ops =
    "scan fetch values filter project join apply domain-join domain aggregate window with with-scan set-operation limit output".split(
      " ",
    );
  const bounds = ["unbounded unbounded", "unbounded 0", "0 unbounded", "0 0"];
  const wanted = [
    ...ops,
    ...a.JOIN_KINDS.flatMap((kind) => (kind === "full" ? ["join full"] : [`join ${kind}`, `apply ${kind}`])),
    ...["union of 2", "union of 5", "intersect of 2", "except of 2", "limit ALL", "limit 0", "limit 10", "offset 5"],
    ...a.ALL_AGGREGATE_NAMES.filter(a.isAggregateName).flatMap((name) => [
      `aggregate ${name}`,
      `aggregate ${name} DISTINCT`,
      `window ${name}`,
    ]),
    "aggregate FILTER",
    ...a.WINDOW_FUNCTIONS.map((name) => `window ${name}`),
    ...["ASC", "DESC"].flatMap((direction) => ["FIRST", "LAST"].map((end) => `order ${direction} NULLS ${end}`)),
    ...[...bounds, "-1 -1", "-1 1", "1 1", "1 unbounded", "unbounded -1"].map((pair) => `frame rows ${pair}`),
    ...[...bounds, "distance 0", "distance distance", "unbounded distance"].map((pair) => `frame range ${pair}`),
    ...[a.PROJECT_SET, a.RECURSIVE_UNION, a.WORKING_TABLE, skyline.match().definition].map(({ name }) => `operator ${name}`),
  ];
  expect(missing(wanted, traitsIn(20_000, { pattern: match.oneOf(...ops, "window", "window"), operators: [skyline] }))).toEqual(
    [],
  );
});

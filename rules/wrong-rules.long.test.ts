// Built-in rules, each with one side condition left out. The checking kit has to refute them all.
import { expect, test } from "vitest";
import * as a from "../algebra/index.js";
import { defineRule, match as m } from "../memo/index.js";
import { checkRule } from "../property-tests/index.js";
import { proveInstances } from "../property-tests/proofs/prove-rule.js";
import { partition } from "../support/index.js";

const within = (scalar, plan) => a.columnsOf(scalar).isSubsetOf(a.outputColumns(plan));
const allWithin = (scalars, plan) => scalars.every((scalar) => within(scalar, plan));
const usesOnly = (scalars, columns) => a.columnsOfAll(scalars).isSubsetOf(a.ColumnSet.of(columns));
const avoids = ({ on }, plan) => !on.some((predicate) => a.refersTo(predicate, plan));
const setInput = (node, index, input) => a.withInputs(node, node.inputs.with(index, input));
const isNullTest = (scalar) => scalar.kind === "is" && scalar.value === null;
const isDistinct = (node) => node.groupBy.length > 0 && node.aggregates.length === 0;

const filterInto =
  (side) =>
  ({ predicates, inputs: [node] }) =>
    allWithin(predicates, node.inputs[side]) && setInput(node, side, a.filter(node.inputs[side], predicates));
const conditionInto = (side) => (join) => {
  const [pushed, on] = partition(join.on, (predicate) => within(predicate, join.inputs[side]));
  return pushed.length > 0 && setInput({ ...join, on }, side, a.filter(join.inputs[side], pushed));
};
const limitIntoLeft = (node) => {
  const [join] = node.inputs;
  const order = node.order.filter(({ column }) => within(column, join.inputs[0]));
  return setInput(node, 0, setInput(join, 0, a.limit(join.inputs[0], node.count + node.offset, order)));
};
const associate = (upper) => {
  const [lower, t] = upper.inputs;
  return avoids(upper, lower.inputs[0]) && setInput(lower, 1, a.withInputs(upper, [lower.inputs[1], t]));
};
const exchange = (upper) => {
  const [lower, t] = upper.inputs;
  return avoids(upper, lower.inputs[1]) && setInput(lower, 0, a.withInputs(upper, [lower.inputs[0], t]));
};
const everywhere = (change) => (node) => a.mapScalars(node, (scalar) => a.rewriteScalar(scalar, change));
const dropRight =
  (allows) =>
  ({ items, inputs: [join] }) =>
    allWithin(
      items.map(({ value }) => value),
      join.inputs[0],
    ) &&
    allows(join) &&
    a.project(join.inputs[0], items);
const groupedByCorrelation = (node) => {
  const [left, totals] = node.inputs;
  const [
    {
      predicates,
      inputs: [input],
    },
  ] = totals.inputs;
  const keys = a.columnList(input).filter((column) => a.columnsOfAll(predicates).has(column));
  const grouped = a.aggregate(input, keys, totals.aggregates);
  const isUsable = totals.groupBy.length === 0 && a.outerColumns(grouped).isEmpty;
  return isUsable && { predicates, plan: a.withColumnsOf(node, a.filter(a.join("left", left, grouped, predicates), node.on)) };
};
const scalarApply = m.apply("inner", m.any(), m.aggregate(m.filter()));

const WRONG_RULES = {
  "a filter enters the padded side of a left join": [m.filter(m.join("left")), filterInto(1)],
  "a filter enters a full join": [m.filter(m.join("full")), filterInto(0)],
  "a filter passes a limit": [m.filter(m.limit()), filterInto(0)],
  "a filter on other columns passes a window": [m.filter(m.window()), filterInto(0)],
  "a filter passes an aggregate without GROUP BY": [
    m.filter(m.aggregate()),
    (node) => node.inputs[0].groupBy.length === 0 && filterInto(0)(node),
  ],
  "ON enters the preserved side of a left join": [m.join("left"), conditionInto(0)],
  "ON enters the left side of an anti join": [m.join("anti"), conditionInto(0)],
  "ON enters a full join": [m.join("full"), conditionInto(1)],
  "any filter on the padded side makes a left join inner": [
    m.filter(m.join("left")),
    (node) =>
      node.predicates.some((p) => a.refersTo(p, node.inputs[0].inputs[1])) &&
      setInput(node, 0, { ...node.inputs[0], kind: "inner" }),
  ],
  "a left join above simplifies its preserved side": [
    m.join("left", m.join("left")),
    (node) =>
      a.rejectsNulls(node.on, a.outputColumns(node.inputs[0].inputs[1])) &&
      setInput(node, 0, { ...node.inputs[0], kind: "inner" }),
  ],
  "IS NULL on a nullable column makes an anti join": [
    m.filter(m.join("left")),
    ({ predicates, inputs: [join] }) =>
      predicates.some((p) => isNullTest(p) && p.args[0].kind === "column" && within(p, join.inputs[1])) &&
      a.filter(a.padWithNulls({ ...join, kind: "anti" }, a.columnList(join.inputs[1])), predicates),
  ],
  "a left join on TRUE is inner": [m.join("left"), (join) => join.on.length === 0 && { ...join, kind: "inner" }],
  "an unused left join goes without a key": [m.project(m.join("left")), dropRight(() => true)],
  "an unused inner join on a key goes without a foreign key": [
    m.project(m.join("inner")),
    dropRight((join) => a.matchesAtMostOnce(join.inputs[1], join.on)),
  ],
  "DISTINCT goes on a nullable UNIQUE column": [
    m.aggregate(m.scan()),
    (node) => isDistinct(node) && node.groupBy.some(({ name }) => name === "d") && a.project(node.inputs[0], node.groupBy),
  ],
  "an aggregate of nothing is nothing": [
    m.aggregate(m.values()),
    (node) => node.inputs[0].tuples.length === 0 && a.emptyLike(node),
  ],
  "IS NULL is false of any column": [m.filter(), everywhere((part) => (isNullTest(part) ? a.FALSE : part))],
  "IS NOT DISTINCT FROM is =": [
    m.join(),
    everywhere((part) => (part.operator === "is not distinct from" ? a.equals(...part.args) : part)),
  ],
  "folding runs what CASE guards": [m.project(), everywhere((part) => (part.kind === "case" ? part.args[1] : part))],
  "NOT IN is a plain anti join": [
    m.filter(m.join("mark")),
    ({ predicates, inputs: [{ mark, on, inputs }] }) =>
      predicates.some((p) => p.kind === "not" && p.args[0] === mark.column) &&
      a.filter(a.extend(a.join("anti", ...inputs, [...on, mark.test]), [{ column: mark.column, value: a.FALSE }]), predicates),
  ],
  "a semi join is inner without DISTINCT": [m.join("semi"), (join) => a.withColumnsOf(join, { ...join, kind: "inner" })],
  "a semi join on an inequality is inner over DISTINCT": [
    m.join("semi"),
    (join) => {
      const keys = a.columnList(join.inputs[1]).filter((column) => a.columnsOfAll(join.on).has(column));
      return a.withColumnsOf(join, a.join("inner", join.inputs[0], a.distinct(join.inputs[1], keys), join.on));
    },
  ],
  "EXISTS ignores an offset": [
    m.apply("semi", m.any(), m.limit()),
    (node) => node.on.length === 0 && node.inputs[1].count > 0 && setInput(node, 1, node.inputs[1].inputs[0]),
  ],
  "a decorrelated count may be NULL": [
    scalarApply,
    (node) => {
      const result = groupedByCorrelation(node) || undefined;
      return result?.predicates.every((p) => p.operator === "=" && p.args.every((arg) => arg.kind === "column")) && result.plan;
    },
  ],
  "an aggregate is decorrelated on an inequality": [
    scalarApply,
    (node) => node.inputs[1].aggregates.every(({ name }) => name !== "count") && groupedByCorrelation(node).plan,
  ],
  "a constant is computed above a left apply": [
    m.apply("left", m.any(), m.project()),
    ({ on, inputs: [left, { items, inputs }] }) =>
      on.length === 0 && a.project(a.apply("left", left, inputs[0], []), [...a.columnList(left), ...items]),
  ],
  "a limit enters an inner join": [
    m.limit(m.join("inner")),
    (node) => allWithin(a.orderColumns(node.order), node.inputs[0].inputs[0]) && limitIntoLeft(node),
  ],
  "a limit by the padded side enters a left join": [m.limit(m.join("left")), limitIntoLeft],
  "a limit enters a union without its offset": [
    m.limit(m.setOperation("union")),
    (node) => {
      const [union] = node.inputs;
      const orderIn = (index) =>
        node.order.map((key) => ({ ...key, column: union.inputColumns[index][union.columns.indexOf(key.column)] }));
      return setInput(
        node,
        0,
        a.withInputs(
          union,
          union.inputs.map((input, index) => a.limit(input, node.count, orderIn(index))),
        ),
      );
    },
  ],
  "a side is made distinct under a sum of the other": [
    m.aggregate(m.join("inner")),
    (node) => setInput(node, 0, setInput(node.inputs[0], 1, a.distinct(node.inputs[0].inputs[1]))),
  ],
  "EXCEPT drops a column that nothing uses": [
    m.project(m.setOperation("except")),
    ({ items, inputs: [set] }) =>
      set.columns.length > 1 &&
      usesOnly(
        items.map(({ value }) => value),
        [set.columns[0]],
      ) &&
      a.project(
        { ...set, columns: set.columns.slice(0, 1), inputColumns: set.inputColumns.map((columns) => columns.slice(0, 1)) },
        items,
      ),
  ],
  "a left join commutes": [m.join("left"), (join) => a.withInputs(join, join.inputs.toReversed())],
  "left joins associate on any predicate": [m.join("left", m.join("left")), associate],
  "an inner join moves under a left join": [m.join("inner", m.join("left")), associate],
  "a left join trades places with a full join on any predicate": [m.join("left", m.join("full")), exchange],
};

test.each(Object.entries(WRONG_RULES))("refutes that %s", (name, [pattern, rewrite]) => {
  const { counterexample, report } = checkRule(defineRule({ name, pattern, rewrite }));
  expect(counterexample?.rowCount, report).toBeLessThanOrEqual(8);
});

test.each(Object.entries(WRONG_RULES))("the solver alone does not prove that %s", async (name, [pattern, rewrite]) => {
  const options = { rowsPerTable: 2, instances: 200, timeoutMs: 1000 };
  const { verdict, report } = await proveInstances(defineRule({ name, pattern, rewrite }), options);
  expect(verdict, report).not.toBe("proved");
});

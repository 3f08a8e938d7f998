// Rules that are right but for a slip, which shows only with certain types, constants, keys or numbers of rows.
import { expect, test } from "vitest";
import * as a from "../algebra/index.js";
import { defineRule, match as m } from "../memo/index.js";
import { checkRule } from "../property-tests/index.js";

const everywhere = (change) => (node) => a.mapScalars(node, (scalar) => a.rewriteScalar(scalar, (part) => change(part) || part));
const inExpressions = (change) => [m.oneOf("filter", "project"), everywhere(change)];
const isCall = (scalar, name) => scalar.kind === "call" && scalar.name === name;
const isConstant = (scalar) => scalar.kind === "literal" && scalar.value !== null;
const isFullOrder = ({ order, inputs: [input] }) => order.length === a.columnList(input).length;

const SLIPS = {
  "x / c = k is x = k * c, for integers too": inExpressions(
    ({ operator, args: [left, right] }) =>
      operator === "=" &&
      isCall(left, "/") &&
      a.isInteger(left.type) &&
      [left.args[1], right].every(isConstant) &&
      left.args[1].value > 0 &&
      a.checkedComparison(left.args[0], "=", a.call("*", [right, left.args[1]])),
  ),
  "x - x is 0 of a column that is never NULL, for floats too": [
    m.project(),
    (node) =>
      everywhere(
        (part) =>
          isCall(part, "-") &&
          a.isNumber(part.type) &&
          part.args[0] === part.args[1] &&
          a.isNeverNull(part.args[0], a.notNullColumns(node.inputs[0])) &&
          a.castTo(a.literal("0", "unknown"), { type: part.type }),
      )(node),
  ],
  "LIKE without % is =": inExpressions(
    (part) => isCall(part, "like") && isConstant(part.args[1]) && !part.args[1].value.includes("%") && a.equals(...part.args),
  ),
  "greatest is a CASE": inExpressions(
    (part) => isCall(part, "greatest") && a.ifElse(a.compare(part.args[0], ">=", part.args[1]), ...part.args),
  ),
  "concat is ||": inExpressions((part) => isCall(part, "concat") && part.args.length === 2 && a.call("||", part.args)),
  "a cast to date can move to the constant": inExpressions(
    ({ operator, args: [left, right] }) =>
      operator === "<=" &&
      left.kind === "cast" &&
      left.type === "date" &&
      left.args[0].type === "timestamp" &&
      isConstant(right) &&
      a.checkedComparison(left.args[0], "<=", right),
  ),
  "a limit of a limit by the same order forgets that the outer offset uses up rows": [
    m.limit(m.limit()),
    (outer) => {
      const [inner] = outer.inputs;
      return (
        a.orderKey(outer.order) === a.orderKey(inner.order) &&
        outer.count !== undefined &&
        inner.count !== undefined && { ...inner, offset: inner.offset + outer.offset, count: Math.min(inner.count, outer.count) }
      );
    },
  ],
  "a sort key is rebuilt without its NULLS FIRST": [
    m.limit(),
    (node) => ({ ...node, order: node.order.map((key) => (key.descending ? a.descending : a.ascending)(key.column)) }),
  ],
  "lag is lead in the opposite order, whatever its default": [
    m.window(),
    (node) =>
      node.call.name === "lag" && {
        ...node,
        order: node.order.map((key) => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst })),
        call: { ...node.call, name: "lead", args: node.call.args.with(2, a.literal(null, node.call.column.type)) },
      },
  ],
  "last_value is first_value in the opposite order, whatever its frame": [
    m.window(),
    (node) =>
      node.call.name === "last_value" &&
      isFullOrder(node) && {
        ...node,
        order: node.order.map((key) => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst })),
        call: { ...node.call, name: "first_value" },
      },
  ],
  "DISTINCT makes no difference to a variance": [
    m.aggregate(),
    (node) =>
      node.aggregates.some(({ name, distinct }) => name === "var_pop" && distinct) && {
        ...node,
        aggregates: node.aggregates.map((call) => (call.name === "var_pop" ? { ...call, distinct: false } : call)),
      },
  ],
  "a union's empty input goes, and with it any input after the second": [
    m.setOperation("union"),
    (node) => {
      const kept = [0, 1, 2].filter((at) => node.inputs[at] && node.inputs[at].tuples?.length !== 0).slice(0, 2);
      return (
        kept.length === 2 &&
        node.inputs.some(({ tuples }) => tuples?.length === 0) && {
          ...node,
          inputs: kept.map((at) => node.inputs[at]),
          inputColumns: kept.map((at) => node.inputColumns[at]),
        }
      );
    },
  ],
  "a semi join along a foreign key needs only the key's first column not to be NULL": [
    m.join("semi", m.scan(), m.scan()),
    ({ on, inputs: [child, parent] }) => {
      const named = (scan, name) => scan.columns.find((column) => column.name === name);
      const key = child.table.foreignKeys?.find(
        ({ table, columns, referencedColumns }) =>
          table === parent.table.name &&
          on.length === columns.length &&
          columns.every((name, at) =>
            on.some(
              ({ operator, args }) =>
                operator === "=" && args.includes(named(child, name)) && args.includes(named(parent, referencedColumns[at])),
            ),
          ),
      );
      return key && a.filter(child, [a.isNot(named(child, key.columns[0]), null)]);
    },
  ],
  "an IN list of three or more integers is a range": inExpressions(({ kind, args: [sought, ...list] }) => {
    if (kind !== "in" || list.length < 3 || !a.isInteger(sought.type) || !list.every(isConstant)) return undefined;
    const sorted = list.toSorted((x, y) => a.compareData(x.value, y.value));
    // Right, if the list had no duplicates.
    const isDense = Number(sorted.at(-1).value) - Number(sorted[0].value) === list.length - 1;
    return isDense && a.and([a.compare(sought, ">=", sorted[0]), a.compare(sought, "<=", sorted.at(-1))]);
  }),
  "HAVING count(*) > k, for k of 3 or more, is count(*) > 3": [
    m.filter(m.aggregate()),
    (node) =>
      everywhere(
        ({ operator, args: [left, right] }) =>
          operator === ">" &&
          node.inputs[0].aggregates.some(({ name, column }) => name === "count" && column === left) &&
          isConstant(right) &&
          right.value > 3 &&
          a.compare(left, ">", a.literal(3, "integer")),
      )(node),
  ],
};

/** Only NaN and the infinities show this one, and the default search does not get there with every seed. */
const OPTIONS = {
  "x - x is 0 of a column that is never NULL, for floats too": {
    schema: "CREATE TABLE t (x double precision NOT NULL)",
    queries: ["SELECT x - x FROM t"],
  },
};

test.each(Object.entries(SLIPS))("refutes that %s", (name, [pattern, rewrite]) => {
  const { verdict, counterexample, report } = checkRule(defineRule({ name, pattern, rewrite }), OPTIONS[name]);
  expect(verdict, report).toBe("refuted");
  expect(counterexample?.rowCount, report).toBeLessThanOrEqual(8);
});

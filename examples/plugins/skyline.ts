// A new logical operator and its algorithm. The skyline has the rows that no other row beats: none is lower in one of
// some columns, and as low in the rest.
import { build, type Column, defineLogicalOperator, definePhysicalOperator, derive, type Row } from "cascades-lab";

export const skyline = defineLogicalOperator<{ lowest: readonly Column[] }>({
  name: "skyline",
  inputs: 1,
  rows: ([rows], { lowest }) => Math.min(rows, Math.log(rows + 2) ** (lowest.length - 1)),
  notNullColumns: ([input]) => derive.columnList(input).filter((column) => derive.notNullColumns(input).has(column)),
  meaning([input], { lowest }, columns) {
    const others = build.copy(input, columns);
    const each = (operator: "<" | "<=") => lowest.map((column) => build.compare(others.translate(column), operator, column));
    return build.join("anti", input, others.plan, [...each("<="), build.or(each("<"))]);
  },
  randomSettings: ([columns], pick) => ({ lowest: [pick(columns), pick(columns)] }),
});

export const windowSkyline = definePhysicalOperator({
  name: "window-skyline",
  pattern: skyline.match(),
  settings: (node) => node.settings,
  cost: ({ inputs: [input], output }) => input.rows * (1 + output.rows / 2),
  execute([rows], { lowest }, { evaluate, compare }) {
    function beats(a: Row, b: Row): boolean {
      const pairs = lowest.map((column) => [evaluate(column, a), evaluate(column, b)]);
      return pairs.every(([x, y]) => x !== null && y !== null && compare(x, y) <= 0) && pairs.some(([x, y]) => compare(x, y) < 0);
    }
    let window: Row[] = [];
    for (const row of rows)
      if (!window.some((kept) => beats(kept, row))) window = [...window.filter((kept) => !beats(row, kept)), row];
    return window;
  },
});

export default windowSkyline;

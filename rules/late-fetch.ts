// Wide columns are read last, for the few rows that a limit keeps, and not carried through the joins and the sort.
import {
  type Column,
  ColumnSet,
  columnsOfAll,
  type Fetch,
  keepsRightColumns,
  type Logical,
  orderColumns,
  partition,
  passesThrough,
  project,
  type Recursive,
  runRecursive,
  usedColumns,
  withColumnsOf,
  withInputs,
} from "../algebra/index.js";
import { defineRule, match } from "../memo/index.js";

/** The limit must keep no more than this share of its input. */
const MAX_SHARE_KEPT = 0.1;

const isWide = ({ type }: Column): boolean => type === "text";

export const fetchWideColumnsLate = defineRule({
  name: "FetchWideColumnsLate",
  family: "limits",
  phase: "prepare",
  identity: "limit(R JOIN S) = fetch(limit(R with row ids in place of its wide columns JOIN S), those columns)",
  condition: "A join or a sort lies between, nothing there uses the columns, and the limit keeps at most a tenth of the rows.",
  pattern: match.limit(),
  rewrite(node, { columns: factory, estimates }) {
    const fetches: Omit<Fetch, "inputs">[] = [];

    /** `used` holds the columns that operators above have a use for. `isHeld` says if one of them buffers rows. */
    function* narrowed(
      plan: Logical,
      used: ColumnSet,
      isHeld: boolean,
      visible: (column: Column) => boolean,
    ): Recursive<Logical> {
      if (plan.op === "scan") {
        const [late, early] = partition(plan.columns, (column) => isWide(column) && !used.has(column) && visible(column));
        if (late.length === 0 || !isHeld || plan.rowId) return plan;
        const rowId = factory.create("row_id", "bigint", plan.alias);
        fetches.push({ op: "fetch", table: plan.table, rowId, columns: late });
        return { ...plan, columns: early, rowId };
      }
      if (plan.op === "project") {
        const [passed, computed] = partition(plan.items, passesThrough);
        const isPassed = (column: Column): boolean => visible(column) && passed.some((item) => item.column.id === column.id);
        const before = fetches.length;
        const input = yield narrowed(
          plan.inputs[0],
          used.union(columnsOfAll(computed.map(({ value }) => value))),
          isHeld,
          isPassed,
        );
        const added = fetches.slice(before);
        const late = ColumnSet.of(added.flatMap(({ columns }) => columns));
        return added.length === 0
          ? plan
          : project(input, [...plan.items.filter(({ column }) => !late.has(column)), ...added.map(({ rowId }) => rowId)]);
      }
      if (plan.op !== "filter" && plan.op !== "join") return plan;
      const inputs: Logical[] = [];
      for (const input of plan.inputs) {
        const isHidden = plan.op === "join" && inputs.length > 0 && !keepsRightColumns(plan.kind);
        inputs.push(
          isHidden ? input : yield narrowed(input, used.union(usedColumns(plan)), isHeld || plan.op === "join", visible),
        );
      }
      return withInputs(plan, inputs);
    }

    const [input] = node.inputs;
    if (node.count === undefined) return undefined;
    const narrow = runRecursive(narrowed(input, ColumnSet.of(orderColumns(node.order)), node.order.length > 0, () => true));
    if (fetches.length === 0 || node.offset + node.count > MAX_SHARE_KEPT * estimates.rows(input)) return undefined;
    return withColumnsOf(
      node,
      fetches.reduce<Logical>((below, fetch) => ({ ...fetch, inputs: [below] }), withInputs(node, [narrow])),
    );
  },
});

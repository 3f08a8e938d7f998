// Wide columns are read last, for the few rows that a limit keeps, and not carried through the joins and the sort.
import type { ColumnFactory, ColumnSet, Fetch, Logical, Recursive, Scan } from "../toolkit/index.js";
import { build, defineRule, derive, helpers, match, plans } from "../toolkit/index.js";

/** What the operators above a plan do. */
interface Above {
  readonly uses: ColumnSet;
  /** The columns that get through to the limit. */
  readonly passes: ColumnSet;
  readonly holdsRows: boolean;
}

/** Takes the wide columns out of a plan's scans, and notes how to fetch them. */
class Narrowing {
  readonly fetches: Omit<Fetch, "inputs">[] = [];

  constructor(private readonly factory: ColumnFactory) {}

  *of(plan: Logical, above: Above): Recursive<Logical> {
    if (plan.op === "group" || plan.op === "multi-join") {
      const tree = plan.op === "group" ? plan.definition : plan.orders.anyTree();
      const narrow = yield this.of(tree, above);
      return narrow === tree ? plan : narrow;
    }
    if (plan.op === "scan") return above.holdsRows && !plan.rowId ? this.ofScan(plan, above) : plan;
    if (plan.op !== "project" && plan.op !== "filter" && plan.op !== "join") return plan;
    const before = this.fetches.length;
    const computed =
      plan.op === "project"
        ? plan.items.filter((item) => !plans.passesThrough(item)).map(({ value }) => value)
        : plans.scalarsOf(plan);
    const here = {
      uses: above.uses.union(derive.columnsOf(computed)),
      passes: above.passes.intersect(derive.outputColumns(plan)),
      holdsRows: above.holdsRows || plan.op === "join",
    };
    const inputs: Logical[] = [];
    for (const input of plan.inputs) inputs.push(yield this.of(input, here));
    const added = this.fetches.slice(before);
    if (plan.op !== "project" || added.length === 0) return build.withInputs(plan, inputs);
    const late = build.columnSet(added.flatMap(({ columns }) => columns));
    return build.project(inputs[0], [
      ...plan.items.filter(({ column }) => !late.has(column)),
      ...added.map(({ rowId }) => rowId),
    ]);
  }

  private ofScan(scan: Scan, { uses, passes }: Above): Scan {
    const [late, early] = helpers.partition(
      scan.columns,
      (column) => column.type === "text" && passes.has(column) && !uses.has(column),
    );
    if (late.length === 0) return scan;
    const rowId = this.factory.create("row_id", "bigint", scan.alias);
    this.fetches.push({ op: "fetch", table: scan.table, rowId, columns: late });
    return { ...scan, columns: early, rowId };
  }
}

export const fetchWideColumnsLate = defineRule({
  name: "FetchWideColumnsLate",
  family: "limits",
  identity: "limit(R JOIN S) = fetch(limit(R with row ids in place of its wide columns JOIN S), those columns)",
  condition: "A join or a sort lies between, and nothing there uses the columns. It is tried where the limit drops rows.",
  pattern: match.limit(),
  worthTrying: (node, { estimates }) => node.op === "limit" && (node.count ?? Infinity) < estimates.size(node.inputs[0]).rows,
  rewrite(node, { columns: factory }) {
    const [input] = node.inputs;
    const narrowing = new Narrowing(factory);
    const uses = build.columnSet(node.order.map((key) => key.column));
    const above = { uses, passes: derive.outputColumns(node), holdsRows: node.order.length > 0 };
    const narrow = helpers.runRecursive(narrowing.of(input, above));
    const { fetches } = narrowing;
    if (fetches.length === 0) return undefined;
    return build.withColumnsOf(
      node,
      fetches.reduce<Logical>((below, fetch) => ({ ...fetch, inputs: [below] }), build.withInputs(node, [narrow])),
    );
  },
});

// General unnesting (Neumann and Kemper, 2015). A correlated plan is evaluated for all outer values at once, by
// joining it with their set, the domain, and pushing that join down to where nothing is correlated.
import type { Aggregate, Column, ColumnFactory, Join, Limit, Logical, Scalar } from "../../toolkit/index.js";
import { build, CascadesError, derive, plans } from "../../toolkit/index.js";
import { valuesAsUnion } from "./hoist.js";
import { pullUpCorrelation } from "./pull-up.js";

/** The rows of a correlated plan for every value of the domain. `copies` say which value each row is for. */
interface Unnested {
  readonly plan: Logical;
  readonly copies: readonly Column[];
}

export function agreeOn(these: readonly Column[], those: readonly Column[]): Scalar[] {
  return these.map((column, index) => build.compare(column, "is not distinct from", those[index]));
}

/**
 * An aggregate without GROUP BY makes a row even of no input, but groups exist only where there is some. So the groups
 * are left-joined to the outer rows, and a count that finds none becomes 0: the cure for the "COUNT bug".
 */
export function aggregatePerOuterRow(outer: Logical, grouped: Aggregate, on: readonly Scalar[], factory: ColumnFactory): Logical {
  const calls = grouped.aggregates.map((call) => {
    const ofNothing = derive.valueOfNoRows(call);
    const column = ofNothing.value === null ? call.column : factory.copy(call.column);
    const value = ofNothing.value === null ? column : build.coalesce([column, ofNothing]);
    return { inner: { ...call, column }, result: { column: call.column, value } };
  });
  const groups = { ...grouped, aggregates: calls.map((call) => call.inner) };
  return build.extend(
    build.join("left", outer, groups, on),
    calls.map((call) => call.result),
  );
}

export class DomainPusher {
  constructor(
    private readonly domain: number,
    private readonly sources: readonly Column[],
    private readonly factory: ColumnFactory,
  ) {}

  push(plan: Logical): Unnested {
    if (!this.isCorrelated(plan)) {
      const { plan: domain, copies } = this.newDomain();
      return { plan: build.join("inner", domain, plan, []), copies };
    }
    switch (plan.op) {
      case "values":
        return this.push(valuesAsUnion(plan, this.factory));
      case "join":
        return this.throughJoin(plan);
      case "set-operation": {
        const branches = plan.inputs.map((input) => this.push(input));
        const copies = this.newCopies();
        const inputColumns = branches.map((branch, index) => [...plan.inputColumns[index], ...branch.copies]);
        const inputs = branches.map((branch) => branch.plan);
        return { plan: build.setOperation(plan.kind, inputs, inputColumns, [...plan.columns, ...copies]), copies };
      }
      default:
        return this.throughFirstInput(plan);
    }
  }

  private isCorrelated(plan: Logical): boolean {
    return derive.outerColumns(plan).overlaps(build.columnSet(this.sources));
  }

  private newCopies(): Column[] {
    return this.sources.map(({ name, type }) => this.factory.create(name, type));
  }

  private newDomain(): Unnested {
    const copies = this.newCopies();
    return { plan: { op: "domain", inputs: [], domain: this.domain, sources: this.sources, columns: copies }, copies };
  }

  private throughFirstInput(original: Logical): Unnested {
    const [first, ...others] = original.inputs;
    if (!first) throw new CascadesError("internalError", `cannot unnest a ${original.op}`);
    const { plan: input, copies } = this.push(first);
    // A nested apply now finds the outer values in its own left input, and is unnested in its turn.
    const names = plans.renaming(this.sources, copies);
    const node = build.withInputs(names.translateNode(original), [
      input,
      ...others.map((other) => (this.isCorrelated(other) ? names.translatePlan(other) : other)),
    ]);
    switch (node.op) {
      case "project":
        return { plan: build.project(input, [...node.items, ...copies]), copies };
      case "window":
        return { plan: { ...node, partitionBy: [...node.partitionBy, ...copies] }, copies };
      case "limit":
        return { plan: this.limitEach(node, copies), copies };
      case "aggregate": {
        const grouped = build.aggregate(input, [...node.groupBy, ...copies], node.aggregates);
        if (node.groupBy.length > 0) return { plan: grouped, copies };
        const all = this.newDomain();
        return { ...all, plan: aggregatePerOuterRow(all.plan, grouped, agreeOn(all.copies, copies), this.factory) };
      }
      default:
        return { plan: node, copies };
    }
  }

  private limitEach({ inputs, order, offset, count }: Limit, partitionBy: readonly Column[]): Logical {
    const numbered = build.numberRows(inputs[0], partitionBy, order, this.factory);
    const { column } = numbered.call;
    const after = offset > 0 ? [build.compare(column, ">", build.literal(offset, "bigint"))] : [];
    return build.filter(
      numbered,
      count === undefined ? after : [...after, build.compare(column, "<=", build.literal(offset + count, "bigint"))],
    );
  }

  /** One side is enough if the other is the same for every outer value, and its unmatched rows are not kept. */
  private throughJoin(node: Join): Unnested {
    const [left, right] = node.inputs;
    // Tested in the join, a filter of the right side has the left side's outer values, and that side needs no domain.
    const pulled = node.kind !== "full" && pullUpCorrelation(right, build.columnSet(this.sources), this.factory);
    const isFree = pulled && (node.kind !== "inner" || pulled.predicates.length === 0 || this.isCorrelated(left));
    if (isFree && (pulled.plan === right || !derive.canFail(right)))
      return this.throughFirstInput({ ...node, inputs: [left, pulled.plan], on: [...node.on, ...pulled.predicates] });
    if (node.kind === "inner" && !this.isCorrelated(left)) return this.throughFirstInput(build.withInputs(node, [right, left]));
    const [first, second] = [this.push(left), this.push(right)];
    const { on, mark } = plans.renaming(this.sources, first.copies).translateNode(node);
    const plan = build.join(node.kind, first.plan, second.plan, [...agreeOn(first.copies, second.copies), ...on], mark);
    if (node.kind !== "full") return { plan, copies: first.copies };
    const copies = this.newCopies();
    const items = copies.map((column, index) => ({ column, value: build.coalesce([first.copies[index], second.copies[index]]) }));
    return { plan: build.extend(plan, items), copies };
  }
}

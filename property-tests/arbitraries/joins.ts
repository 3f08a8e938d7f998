// Random joins of every kind.
import {
  type Column,
  checkedComparison,
  columnList,
  filter,
  type JoinKind,
  type JoinLike,
  join,
  type Logical,
  notDistinct,
  outputColumns,
  type Scan,
  TRUE,
} from "../../algebra/index.js";
import type { Pattern } from "../../memo/index.js";
import { nodesOf } from "../../support/index.js";
import type { PlanMaker } from "./maker.js";

const JOIN_KINDS: readonly JoinKind[] = ["inner", "left", "inner", "left", "full", "semi", "anti", "mark", "single"];

export function randomJoin(
  maker: PlanMaker,
  op: JoinLike["op"] | "domain",
  { kinds }: Pattern,
  left: Logical,
  right: Logical,
  outer: readonly Column[],
): Logical {
  const { choices, scalars } = maker;
  const allowed = ((kinds as readonly JoinKind[] | undefined) ?? JOIN_KINDS).filter((kind) => op === "join" || kind !== "full");
  if (allowed.length === 0) return randomJoin(maker, "join", { kinds, inputs: [] }, left, right, outer);
  const kind = choices.pick(allowed);
  const [lefts, rights] = [columnList(left), columnList(right)];
  const first = choices.oneIn(op === "apply" ? 2 : 10) ? [] : [scalars.link(lefts, rights)];
  const more = choices.oneIn(3)
    ? [
        choices.either(
          () => scalars.predicate([...lefts, ...rights, ...outer]),
          () => scalars.link(lefts, rights),
        ),
      ]
    : [];
  const mark =
    kind === "mark"
      ? { column: maker.factory.create("mark", "boolean"), test: choices.oneIn(3) ? TRUE : scalars.link(lefts, rights) }
      : undefined;
  const node = join(kind, left, right, [...first, ...more], mark);
  if (op === "join" || op === "apply") return { ...node, op };

  const sources = maker.parts.someOf(
    lefts.filter(({ type }) => type !== "numeric"),
    1,
  );
  const [domain, columns] = [maker.factory.create("domain", "unknown").id, sources.map((column) => maker.factory.copy(column))];
  const dependent = join("inner", { op: "domain", inputs: [], domain, sources, columns }, right, [scalars.link(columns, rights)]);
  const on = [...node.on, ...sources.map((source, index) => notDistinct(source, columns[index]))];
  return { ...node, op: "domain-join", inputs: [left, dependent], on, domain, sources };
}

/** Joins along foreign keys are common in real queries, and would be rare by chance. */
export function followForeignKey(maker: PlanMaker, input: Logical, { kinds = ["inner", "left"] }: Pattern): Logical | undefined {
  const kind = maker.choices.pick(kinds as readonly JoinKind[]);
  const source = nodesOf(input).find(
    (node) => node.op === "scan" && node.table.foreignKeys?.length && outputColumns(node).isSubsetOf(outputColumns(input)),
  );
  if (source?.op !== "scan" || kind === "mark") return undefined;
  const key = maker.choices.pick(source.table.foreignKeys ?? []);
  const target = maker.scan(maker.tables.find(({ name }) => name === key.table));
  const named = ({ columns }: Scan, name: string): Column => columns[columns.findIndex((column) => column.name === name)];
  const whole = key.columns.map((name, index) =>
    checkedComparison(named(source, name), "=", named(target, key.referencedColumns[index])),
  );
  const on = whole.length > 1 && maker.choices.oneIn(3) ? [maker.choices.pick(whole)] : whole;
  return join(kind, input, maker.choices.oneIn(4) ? filter(target, [maker.scalars.predicate(target.columns)]) : target, on);
}

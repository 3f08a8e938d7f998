// A join of a table with itself on a key pairs each row with itself, so one copy can do for both.
import type { Column, ColumnFactory, ColumnSet, Join, Logical, Scalar } from "../../toolkit/index.js";
import { build, defineRule, derive, helpers, joins, match, plans, scalars } from "../../toolkit/index.js";
import { usableIndexes } from "../indexes/access.js";
import { type Replacement, rewriteJoinTrees } from "./join-trees.js";
import { type Merged, mergeSameRows } from "./same-rows.js";

/** An input of a join, seen as `project(filter(core))`. Two copies must agree in their cores only. */
interface Copy {
  readonly plan: Logical;
  readonly core: Logical;
  readonly predicates: readonly Scalar[];
  readonly definitions: ReadonlyMap<number, Scalar>;
}

function asCopy(plan: Logical): Copy {
  const isLiftable = plan.op === "project" && !plans.scalarsOf(plan).some((s) => derive.canFail(s) || scalars.hasSubquery(s));
  let core = isLiftable ? plan.inputs[0] : plan;
  const predicates: Scalar[] = [];
  for (; core.op === "filter"; core = core.inputs[0]) predicates.unshift(...core.predicates);
  return { plan, core, predicates, definitions: isLiftable ? plans.definitionsIn(plan) : new Map() };
}

/** The leaves of the part of a plan that `inputsOf` goes through. */
function leavesOf(root: Logical, inputsOf: (node: Logical) => readonly Logical[] | false): Logical[] {
  const [leaves, pending]: Logical[][] = [[], [root]];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const inputs = inputsOf(node);
    if (inputs) pending.push(...inputs.toReversed());
    else leaves.push(node);
  }
  return leaves;
}

const isInnerJoin = (node: Logical): node is Join => node.op === "join" && node.kind === "inner";

/** The copy that stays may be anywhere from where its columns come up through joins. */
function passingInputs(node: Logical): readonly Logical[] | false {
  if (node.op === "join") return joins.keepsRightColumns(node.kind) ? node.inputs : [node.inputs[0]];
  return node.op === "filter" && asCopy(node).core.op === "join" && node.inputs;
}

/** The inner joins at a plan's top without one of their inputs, and without their conditions, which are added to `conditions`. */
function withoutInput(root: Logical, dropped: Logical, conditions: Scalar[]): Logical | undefined {
  return helpers.foldTree<Logical, Logical | undefined>(
    root,
    (node) => (isInnerJoin(node) ? node.inputs : []),
    (node, [left, right]) => {
      if (!isInnerJoin(node)) return node === dropped ? undefined : node;
      conditions.push(...node.on);
      return left && right ? build.join("inner", left, right, []) : (left ?? right);
    },
  );
}

type Classes = readonly (readonly Column[])[];

/** Whether a row of `spare` can match no row of `kept` but itself. */
function pairsRowWithItself(kept: Copy, spare: Copy, { twins }: Merged, classes: Classes): boolean {
  const inCore = ({ plan, definitions }: Copy, members: readonly Column[]): Scalar[] =>
    members.filter((member) => derive.refersTo(member, plan)).map((member) => definitions.get(member.id) ?? member);
  const equalities = classes.flatMap((members) => {
    const own = new Set(inCore(kept, members).map(scalars.key));
    return inCore(spare, members).flatMap((column) => {
      const twin = column.kind === "column" && twins.get(column.id);
      return twin && own.has(scalars.key(twin)) ? [build.equals(column, twin)] : [];
    });
  });
  // Part of the key may be fixed by a filter that both have.
  const known = new Set(kept.predicates.map(scalars.key));
  const shared = spare.predicates.filter((predicate) => known.has(scalars.key(build.substitute(predicate, twins))));
  return equalities.length > 0 && derive.matchesAtMostOnce(spare.core, [...equalities, ...shared]);
}

/** `a = a` is true just when `a` is not NULL. */
function withoutSelfEquality(predicate: Scalar, notNull: ColumnSet): Scalar[] {
  if (predicate.kind !== "compare" || predicate.operator !== "=") return [predicate];
  const [left, right] = predicate.args;
  if (left.kind !== "column" || right.kind !== "column" || left.id !== right.id) return [predicate];
  return notNull.has(left) ? [] : [build.isNot(left, null)];
}

function withoutSpare(join: Join, kept: Copy, spare: Copy, merged: Merged, factory: ColumnFactory): Replacement | undefined {
  const columns = derive.columnList(spare.plan);
  // A column that is padded above cannot have the same id below.
  const taken = joins.preservesLeft(join.kind) ? columns.filter((column) => derive.refersTo(column, merged.plan)) : [];
  const fresh = plans.renaming(
    taken,
    taken.map((column) => factory.copy(column)),
  );
  const core = taken.length > 0 ? fresh.translatePlan(merged.plan) : merged.plan;
  const overCore = (scalar: Scalar): Scalar => fresh.translate(build.substitute(scalar, merged.twins));

  const conditions = join.kind === "inner" ? [] : [...join.on];
  const rest = (join.kind === "inner" && withoutInput(join, spare.plan, conditions)) || join.inputs[0];
  const filtered = build.filter(core, kept.predicates);
  const items = kept.plan.op === "project" && kept.core !== kept.plan ? kept.plan.items : undefined;
  const widened = items ? build.project(filtered, [...items, ...derive.columnList(core)]) : filtered;
  const host = plans.map(rest, (node) => (node === kept.plan ? widened : node));

  const values = new Map(columns.map((column) => [column.id, overCore(spare.definitions.get(column.id) ?? column)]));
  const passed = new Set(kept.predicates.map(scalars.key));
  const tests = [
    ...spare.predicates.map(overCore).filter((predicate) => !passed.has(scalars.key(predicate))),
    ...conditions.map((condition) => build.substitute(condition, values)),
  ].flatMap((test) => withoutSelfEquality(test, derive.notNullColumns(host)));
  if ([...tests, ...kept.predicates].some((test) => scalars.hasSubquery(test) || derive.isVolatile(test))) return undefined;
  if (join.kind === "inner" || join.kind === "semi") return { plan: build.filter(host, tests), definitions: values };

  // From here on the tests see the rows without a match too, and may be moved or repeated.
  if ([...tests, ...plans.scalarsOf(join)].some(derive.canFail) || plans.scalarsOf(join).some(scalars.hasSubquery))
    return undefined;
  const matches = build.and(tests);
  if (join.kind === "anti") return { plan: build.filter(host, [build.isNot(matches, true)]), definitions: new Map() };
  if (join.mark) {
    const parts = scalars.conjuncts(build.substitute(join.mark.test, values));
    const open = parts.filter((part) => withoutSelfEquality(part, derive.notNullColumns(host)).length > 0);
    const truth = build.and([build.is(matches, true), ...open]);
    return { plan: host, definitions: new Map([[join.mark.column.id, truth]]) };
  }
  const padded = [...values].map(([id, value]) => [id, tests.length === 0 ? value : build.ifElse(matches, value)] as const);
  return { plan: host, definitions: new Map(padded) };
}

/** The columns that are equal in each pair of rows that counts. A pair for which a mark's test is FALSE does not. */
function equatedBy({ on, mark, inputs }: Join): (readonly Column[])[] {
  const isTwoValued = (test: Scalar): boolean =>
    derive.isNeverNull(test, derive.notNullColumns(inputs[0]).union(derive.notNullColumns(inputs[1])));
  const tests = mark ? [...on, ...scalars.conjuncts(mark.test).filter(isTwoValued)] : on;
  return tests.map(scalars.equatedColumns).filter((pair) => pair !== undefined);
}

function withoutSelfJoin(join: Join, factory: ColumnFactory): Replacement | undefined {
  const classes = derive.mergeClasses([...join.inputs.flatMap(derive.equalityClasses), ...equatedBy(join)]);
  const isInner = join.kind === "inner";
  for (const [host, other] of isInner ? [join.inputs, join.inputs.toReversed()] : [join.inputs]) {
    const candidates = leavesOf(host, passingInputs).map(asCopy);
    for (const spare of leavesOf(other, (node) => isInner && isInnerJoin(node) && node.inputs).map(asCopy)) {
      for (const kept of candidates) {
        const merged = mergeSameRows(kept.core, spare.core);
        const isRedundant = merged && pairsRowWithItself(kept, spare, merged, classes);
        const replacement = isRedundant && withoutSpare(join, kept, spare, merged, factory);
        if (replacement) return replacement;
      }
    }
  }
  return undefined;
}

/** A quick sieve: the columns that joins equate with another copy of the same column, if that may be part of a key. */
function selfEquatedColumns(nodes: readonly Logical[]): ColumnSet {
  const origins = new Map<number, string>();
  const equalities: (readonly Column[])[] = [];
  for (const node of nodes.toReversed()) {
    if (node.op === "scan") {
      for (const { names, columns } of usableIndexes(node))
        if (columns.length === names.length) for (const { id, name } of columns) origins.set(id, `${node.table.name}.${name}`);
    } else if (node.op === "with-scan") {
      if (node.keys?.length) for (const [at, { id }] of node.columns.entries()) origins.set(id, scalars.key(node.sources[at]));
    } else if (node.op === "project") {
      for (const { column, value } of node.items) {
        const origin = value.kind === "column" && origins.get(value.id);
        if (origin) origins.set(column.id, origin);
      }
    } else if (node.op === "aggregate") {
      for (const { id, name } of node.groupBy) origins.set(id, name);
    } else if (node.op === "join") equalities.push(...equatedBy(node));
  }
  const hasCopies = (members: readonly Column[]): boolean => {
    const names = members.map(({ id }) => origins.get(id)).filter((name) => name !== undefined);
    return names.length > 1 && new Set(names).size < names.length;
  };
  return build.columnSet(helpers.flatMap(derive.mergeClasses(equalities), (members) => (hasCopies(members) ? members : [])));
}

function readsSomethingTwice(query: Logical): boolean {
  const read = new Set<string | number>();
  return plans.nodes(query).some((node) => {
    const source = node.op === "scan" ? node.table.name : node.op === "with-scan" ? node.id : undefined;
    return source !== undefined && read.size === read.add(source).size;
  });
}

function withoutSelfJoins(query: Logical, factory: ColumnFactory): Logical {
  // A WITH has had its own turn.
  if (query.op === "with" || !readsSomethingTwice(query)) return query;
  const suspects = selfEquatedColumns(plans.nodes(query));
  const mayGo = (join: Join): boolean => join.kind !== "full" && derive.usedColumns(join).overlaps(suspects);
  return suspects.isEmpty ? query : rewriteJoinTrees(query, (join) => (mayGo(join) ? withoutSelfJoin(join, factory) : undefined));
}

export const removeSelfJoin = defineRule({
  name: "RemoveSelfJoin",
  family: "pruning",
  phase: "normalize",
  identity:
    "filter(R, p) JOIN filter(R, q) ON its key = filter(R, p AND q AND the key IS NOT NULL), and likewise for any join but a full one",
  condition: "Both read one table or WITH query, or compute the same, and each column of a key is equated with itself.",
  // A WITH query has its turn before it is decided whether those that it reads are shared.
  promise: 1,
  pattern: match.oneOf("output", "with"),
  rewrite: (node, { columns }) =>
    build.withInputs(
      node,
      node.inputs.map((query) => withoutSelfJoins(query, columns)),
    ),
});

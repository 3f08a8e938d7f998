// Takes out of a plan whatever has no part in a failure.
import {
  hasSubquery,
  type Logical,
  mapArgs,
  mapScalars,
  outerColumns,
  renameInPlan,
  renaming,
  rewritePlan,
  type Scalar,
  scalarsOf,
  subexpressionsOf,
} from "../algebra/index.js";
import { changeableNodes, feedsItsLeaves } from "./search/well-formed.js";

/** Attempts are counted, not timed, so that a seed gives the same result on every machine. */
const MOST_ATTEMPTS = 400;

function withOneLess<T>(items: readonly T[]): T[][] {
  return items.map((_, at) => items.toSpliced(at, 1));
}

/** The expression with one of its parts replaced by something inside that part. */
function simpler(scalar: Scalar): Scalar[] {
  if (scalar.kind === "subquery" || scalar.args.length === 0) return [];
  // The operand of a subquery makes no sense outside it.
  const inner = hasSubquery(scalar) ? scalar.args : subexpressionsOf(scalar).slice(1);
  const deeper = scalar.args.flatMap((arg, place) =>
    simpler(arg).map((other) => mapArgs(scalar, (same, at) => (at === place ? other : same))),
  );
  return [...inner.filter(({ type }) => type === scalar.type), ...deeper];
}

/** The plan with a part of one node, or the whole node, left out. */
function simplifiedAt(plan: Logical, node: Logical): Logical[] {
  const replacedBy = (smaller: Logical): Logical => rewritePlan(plan, (other) => (other === node ? smaller : other));
  const bypassed = node.op === "output" ? [] : node.inputs.map(replacedBy);
  switch (node.op) {
    case "set-operation":
      return node.inputColumns.flatMap((feeds, at) =>
        new Set(feeds.map(({ id }) => id)).size === feeds.length
          ? [renameInPlan(bypassed[at], renaming(node.columns, feeds))]
          : [],
      );
    case "filter":
      return [
        ...bypassed,
        ...withOneLess(node.predicates).flatMap((predicates) =>
          predicates.length > 0 ? [replacedBy({ ...node, predicates })] : [],
        ),
      ];
    case "join":
    case "apply":
      return [...bypassed, ...withOneLess(node.on).map((on) => replacedBy({ ...node, on }))];
    case "project":
      return [
        ...bypassed,
        ...withOneLess(node.items).flatMap((items) => (items.length > 0 ? [replacedBy({ ...node, items })] : [])),
      ];
    case "aggregate": {
      const fewer = [
        ...withOneLess(node.groupBy).map((groupBy) => ({ ...node, groupBy })),
        ...withOneLess(node.aggregates).map((aggregates) => ({ ...node, aggregates })),
      ];
      return [...bypassed, ...fewer.filter(({ groupBy, aggregates }) => groupBy.length + aggregates.length > 0).map(replacedBy)];
    }
    case "limit": {
      const { count = 0, offset } = node;
      const counts = [1, count - 1].filter((less) => less > 0 && less < count).map((less) => ({ ...node, count: less }));
      const offsets = [0, 1, offset - 1]
        .filter((less) => less >= Number(count === 0) && less < offset)
        .map((less) => ({ ...node, offset: less }));
      return [...bypassed, ...[...counts, ...offsets].map(replacedBy)];
    }
    default:
      return bypassed;
  }
}

function withSimplerExpressions(plan: Logical, node: Logical): Logical[] {
  // The expressions of such an operator may be what keeps its rows few.
  if (node.op === "extension") return [];
  return scalarsOf(node)
    .flatMap((scalar) => simpler(scalar).map((other) => mapScalars(node, (same) => (same === scalar ? other : same))))
    .map((smaller) => rewritePlan(plan, (other) => (other === node ? smaller : other)));
}

/** Removes operators and parts of expressions, and lowers limits, for as long as a test stays true. */
export function shrinkPlan(plan: Logical, holds: (smaller: Logical) => boolean): Logical {
  let attempts = 0;
  const passes = (other: Logical): boolean =>
    outerColumns(other).isEmpty && feedsItsLeaves(other) && attempts++ < MOST_ATTEMPTS && holds(other);
  for (let current = plan; ; ) {
    const nodes = changeableNodes(current);
    const smaller =
      nodes.flatMap((node) => simplifiedAt(current, node)).find(passes) ??
      nodes.flatMap((node) => withSimplerExpressions(current, node)).find(passes);
    if (!smaller) return current;
    current = smaller;
  }
}

// Decides one claim that two plans agree, by asking the solver for a database on which they do not.
import {
  type Column,
  type Logical,
  nodesWithSubqueries,
  type Output,
  orderColumns,
  outerColumns,
  type Scalar,
  satisfies,
  scalarsOf,
  subexpressionsOf,
  type TableSchema,
} from "../../algebra/index.js";
import { isUnsupported, nodesOf, partition, unsupported } from "../../support/index.js";
import type { Dataset } from "../dataset.js";
import type { Difference } from "../outcome.js";
import { bagsDiffer } from "./bags.js";
import { datasetOf, isPlain, variablesOf } from "./models.js";
import { sortsBefore } from "./ordering.js";
import { cellsIn, type Scope } from "./scope.js";
import { type Clock, solve, withShareOf } from "./solver.js";
import { SymbolicDatabase } from "./tables.js";
import { NO, type Term, YES } from "./terms.js";

export interface Claim {
  /** Equivalent plans raise the same errors. A rewrite may drop an error or settle a tie, and has to keep the order of the rows. */
  readonly kind: "equivalence" | "rewrite";
  readonly left: Output;
  readonly right: Output;
  readonly tables: readonly TableSchema[];
  readonly rowsPerTable: number;
  /** Predicates that stand for any predicate on their columns, with the columns whose NULL makes them NULL. */
  readonly arbitrary?: ReadonlyMap<Scalar, readonly Column[]>;
  /** The interpreter's word on a database that the solver proposes. Without it, no counterexample is worked out. */
  differenceOn?(dataset: Dataset): Difference | undefined;
}

export type Decision =
  | { readonly verdict: "proved"; readonly assumptions: readonly string[] }
  | { readonly verdict: "refuted"; readonly dataset: Dataset; readonly difference: Difference }
  | { readonly verdict: "inconclusive"; readonly cause: "encoding" | "solver" | "unconfirmed"; readonly reason: string };

const ASSUMPTIONS = {
  overflow: "No arithmetic overflows.",
  earlierOverflow: "The arithmetic that the plan has before the rewrite does not overflow, wherever the rule moves it.",
  errors:
    "Subqueries and the inputs of limits run to their end, so an error counts even if it comes after the rows that are needed.",
  earlierErrors:
    "The plan raises no error before the rewrite, even with its subqueries and the inputs of its joins and limits run to their end.",
  ties: "Where both queries choose among tied rows, the rows are not compared; under an outermost LIMIT, their number is.",
  earlierTies:
    "Where the plan chooses among tied rows before the rewrite, the rows are not compared; under an outermost LIMIT, their number is.",
  order: "Results are bags: the order of their rows is not compared.",
  forms: "Results are compared by value: 1.0 equals 1.00.",
};

/** Most counterexamples need no more, and the solver finds them far sooner among so few. */
const FEW_ROWS = 2;
/** Bounds on a counterexample's numbers, which are tried in turn. */
const PLAIN_NUMBERS = [9, 100_000];

function encodeSide(plan: Output, alsoCompared: readonly Column[], database: SymbolicDatabase) {
  const scope = database.scopeFor(plan);
  const { terms } = scope;
  const rows = scope.rowsOf(plan, scope);
  let top: Logical = plan;
  while (top.op === "output" || top.op === "project") top = top.inputs[0];
  const tiesIn = (isTop: boolean): Term =>
    terms.some(scope.ties.filter(({ node }) => (node === top && node.op === "limit") === isTop).map(({ when }) => when));
  return {
    scope,
    rows,
    bag: rows.map(({ present, tuple }) => ({ present, cells: cellsIn(tuple, [...plan.columns, ...alsoCompared], scope) })),
    count: terms.count(rows.map(({ present }) => present)),
    fails: terms.some(scope.errors),
    tiesAtTop: tiesIn(true),
    tiesBelow: tiesIn(false),
  };
}

type Side = ReturnType<typeof encodeSide>;

/** The parts whose errors may go unseen, as when an empty input of a join spares the other. A rule need not preserve that luck. */
export function sparedParts(plan: Logical): Logical[] {
  // The condition of any other apply holds guards, which a rule has to respect.
  const sparing = nodesOf(plan).filter(
    (node) => node.op === "join" || node.op === "limit" || (node.op === "apply" && node.kind === "inner"),
  );
  return sparing.flatMap(({ inputs }): readonly Logical[] => inputs).filter((part) => outerColumns(part).isEmpty);
}

function hasLatentError(plan: Logical, database: SymbolicDatabase): Term {
  const scope = database.scopeFor(plan);
  for (const part of sparedParts(plan)) scope.rowsOf(part, scope);
  return scope.terms.some(scope.errors);
}

/** Whether the right plan's order allows two rows to come as the left plan's forbids. */
function losesOrder({ left, right }: Claim, { rows, scope }: Side): Term {
  const { terms } = scope;
  if (satisfies(right.order, left.order)) return NO;
  if (rows.some(({ tuple }) => orderColumns(left.order).some(({ id }) => !tuple.has(id))))
    unsupported("an order by other columns");
  return terms.some(
    rows.flatMap((a) =>
      rows.map((b) =>
        terms.and(a.present, b.present, sortsBefore(a, b, left.order, scope), terms.not(sortsBefore(a, b, right.order, scope))),
      ),
    ),
  );
}

/**
 * A rule may move arithmetic to where it sees more rows, as PostgreSQL does. But an operator that the rule brings in must not
 * overflow: `a - b < 0` is no way to say `a < b`.
 */
function addsOverflow({ left }: Claim, before: Side, after: Side): Term {
  const { terms } = after.scope;
  const parts = nodesWithSubqueries(left).flatMap((node) => scalarsOf(node).flatMap(subexpressionsOf));
  const written = new Set(parts.flatMap((part) => (part.kind === "call" ? [part.name] : [])));
  const [moved, added] = partition(after.scope.overflows, ({ operator }) => written.has(operator));
  const some = (overflows: Scope["overflows"]): Term => terms.some(overflows.map(({ when }) => when));
  return terms.and(some(added), terms.not(some([...before.scope.overflows, ...moved])));
}

/** What a counterexample has to satisfy, and what may excuse it. */
function encodeClaim(claim: Claim) {
  const database = new SymbolicDatabase(claim.tables, claim.rowsPerTable, claim.arbitrary);
  const { terms, uninterpreted } = database.encoding;
  const isRewrite = claim.kind === "rewrite";
  // To sort by the same columns keeps the order only if each row keeps its values in them.
  const sortKeys = isRewrite && satisfies(claim.right.order, claim.left.order) ? orderColumns(claim.left.order) : [];
  const [left, right] = [claim.left, claim.right].map((plan) => encodeSide(plan, sortKeys, database));
  const rowsDiffer = bagsDiffer(left.bag, right.bag, database.encoding);
  const failsBefore = isRewrite ? terms.or(left.fails, hasLatentError(claim.left, database)) : left.fails;
  const differ = isRewrite
    ? terms.and(
        terms.not(failsBefore),
        terms.or(right.fails, rowsDiffer, losesOrder(claim, right), addsOverflow(claim, left, right)),
      )
    : terms.ifElse(left.fails, terms.not(right.fails), terms.or(right.fails, rowsDiffer));
  const isOpen = ({ tiesAtTop, tiesBelow }: Side): Term =>
    terms.or(tiesBelow, terms.and(tiesAtTop, terms.equal(left.count, right.count)));
  const readsRowIds = [claim.left, claim.right]
    .flatMap(nodesWithSubqueries)
    .some((node) => node.op === "fetch" || node.op === "extension" || (node.op === "scan" && node.rowId));
  const computes = left.scope.overflows.length + right.scope.overflows.length + uninterpreted.size > 0;
  const applies = {
    overflow: !isRewrite && computes,
    earlierOverflow: isRewrite && computes,
    errors: !isRewrite && terms.or(left.fails, right.fails) !== NO,
    earlierErrors: isRewrite && failsBefore !== NO,
    order: !isRewrite && claim.left.order.length + claim.right.order.length > 0,
    forms: [left, right].some(({ bag }) => bag.some(({ cells }) => cells.some(({ form }) => form.integer !== 0n))),
  };
  return {
    database,
    violation: terms.and(database.isValid, readsRowIds ? YES : database.isSorted, differ),
    isExcused: isRewrite ? isOpen(left) : terms.and(isOpen(left), isOpen(right)),
    hasTies: terms.or(left.tiesAtTop, left.tiesBelow, right.tiesAtTop, right.tiesBelow),
    assumptions: (Object.keys(applies) as (keyof typeof applies)[])
      .filter((name) => applies[name])
      .map((name) => ASSUMPTIONS[name]),
  };
}

export async function decide(claim: Claim, clock: Clock): Promise<Decision> {
  try {
    if (!claim.differenceOn || claim.rowsPerTable <= FEW_ROWS) return await search(claim, clock);
    const few = await withShareOf(clock, 0.2, (part) => search({ ...claim, rowsPerTable: FEW_ROWS }, part));
    if (few.verdict === "refuted") return few;
    const decision = await search(claim, clock);
    const isTooHard = few.verdict === "proved" && decision.verdict === "inconclusive" && decision.cause === "solver";
    return isTooHard
      ? { ...decision, reason: `${decision.reason}, though there is a proof for ${FEW_ROWS} rows a table` }
      : decision;
  } catch (error) {
    if (!isUnsupported(error)) throw error;
    return { verdict: "inconclusive", cause: "encoding", reason: error.reason.replace(/is not supported/, "cannot be encoded") };
  }
}

async function search(claim: Claim, clock: Clock): Promise<Decision> {
  const { database, violation, isExcused, hasTies, assumptions } = encodeClaim(claim);
  const { terms, uninterpreted } = database.encoding;
  const ask = (...conditions: Term[]) =>
    solve(terms, terms.and(violation, ...conditions), clock, claim.differenceOn ? variablesOf(database) : []);

  const answer = await ask(terms.not(isExcused));
  if (answer.status === "undecided") return { verdict: "inconclusive", cause: "solver", reason: answer.reason };
  if (answer.status === "impossible") {
    const needsExcuse = isExcused !== NO && (claim.kind === "rewrite" || (await ask(isExcused)).status !== "impossible");
    const excuse = claim.kind === "rewrite" ? ASSUMPTIONS.earlierTies : ASSUMPTIONS.ties;
    return { verdict: "proved", assumptions: needsExcuse ? [...assumptions, excuse] : assumptions };
  }

  const { differenceOn } = claim;
  for (const largest of differenceOn ? [...PLAIN_NUMBERS, undefined] : []) {
    const found = largest === undefined ? answer : await ask(terms.not(hasTies), isPlain(database, largest));
    const proposed = found.status === "possible" ? datasetOf(database, found.model) : undefined;
    const dataset = proposed && differenceOn?.(proposed) && proposed.shrunk((smaller) => !!differenceOn(smaller));
    const difference = dataset && differenceOn?.(dataset);
    if (difference) return { verdict: "refuted", dataset, difference };
  }
  const doubts = [
    ...(uninterpreted.size > 0 ? [`what it assumed of ${[...uninterpreted].join(", ")}`] : []),
    ...(hasTies === NO ? [] : ["how it broke ties"]),
  ];
  const reason = `the solver found a difference that the interpreter did not confirm${doubts.length > 0 ? `; it may lie in ${doubts.join(", or in ")}` : ""}`;
  return { verdict: "inconclusive", cause: "unconfirmed", reason };
}

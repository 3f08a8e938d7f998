// Hints are obeyed by throwing out the candidates that go against them, whichever rule made those.
import { aliasesOf, HINTED_ALGORITHMS, type Hint, type HintedJoin, type Logical, nodesWithSubqueries } from "../algebra/index.js";
import { didYouMean, fail, nodesOf } from "../support/index.js";
import type { Winner } from "./costing.js";
import type { Candidate } from "./group.js";

const holds = (whole: readonly string[], part: readonly string[]): boolean => part.every((alias) => whole.includes(alias));
const isSame = (a: readonly string[], b: readonly string[]): boolean => a.length === b.length && holds(a, b);

function isTheJoin({ expression: { node } }: Candidate, { aliases }: HintedJoin): boolean {
  return node.op === "join" && isSame(aliasesOf(node), aliases) && node.inputs.every((input) => aliasesOf(input).length > 0);
}

function obeys(candidate: Candidate, hinted: HintedJoin): boolean {
  const { aliases, algorithm, first } = hinted;
  const {
    expression,
    groups,
    implementation: { operator },
  } = candidate;
  const ownFirst = groups.length > 0 ? aliasesOf(groups[0].reference) : [];
  if (isTheJoin(candidate, hinted))
    return (!algorithm || HINTED_ALGORITHMS[algorithm].ops.includes(operator.op)) && (!first || isSame(first, ownFirst));
  const separatesThem = aliases.some((alias) => ownFirst.includes(alias)) && !holds(ownFirst, aliases);
  return !(separatesThem && holds(aliasesOf(expression.node), aliases));
}

export function obeysHints(candidate: Candidate, hints: readonly Hint[]): boolean {
  return (
    hints.length === 0 ||
    candidate.expression.node.op !== "join" ||
    hints.every(({ joins }) => joins.every((join) => obeys(candidate, join)))
  );
}

/** A plan can go against no hint and still lack one's join, if the tables meet in a union, say. */
export function meetsHints(winner: Winner, hints: readonly Hint[]): boolean {
  const isMet = (hinted: HintedJoin): boolean =>
    nodesOf(winner).some(({ step }) => step.candidate && isTheJoin(step.candidate, hinted));
  return hints.every(({ joins }) => joins.every(isMet));
}

function refuse({ text }: Hint, reason: string): never {
  return fail("invalidParameterValue", `the hint ${text} cannot be met: ${reason}`);
}

export function checkHintedAliases(hints: readonly Hint[], written: Logical, normalized: Logical): void {
  for (const hint of hints) {
    const known = nodesWithSubqueries(written).flatMap((node) => (node.op === "scan" ? [node.alias] : []));
    for (const alias of hint.joins.flatMap(({ aliases }) => aliases)) {
      const scans = aliasesOf(normalized).filter((other) => other === alias).length;
      if (!known.includes(alias)) refuse(hint, `no table has the alias "${alias}"${didYouMean(alias, known)}`);
      if (scans === 0) refuse(hint, `a rewrite has removed "${alias}", which the result does not need`);
      if (scans > 1) refuse(hint, `the plan reads ${scans} tables as "${alias}"`);
    }
  }
}

/** Finds the first hint at fault by planning with fewer. */
export function explainUnmetHint(hints: readonly Hint[], canMeet: (hints: readonly Hint[]) => boolean): never {
  const at = hints.findIndex((_, index) => index === hints.length - 1 || !canMeet(hints.slice(0, index + 1)));
  const hint = hints[at];
  if (at > 0 && canMeet([hint]))
    refuse(
      hint,
      `it conflicts with ${hints
        .slice(0, at)
        .map(({ text }) => text)
        .join(" ")}`,
    );
  if (!canMeet([{ ...hint, joins: hint.joins.map(({ aliases }) => ({ aliases })) }]))
    refuse(hint, "no join order that keeps the query's meaning groups the tables so; an outer join or a subquery is in the way");
  const { algorithm } = hint.joins[0];
  return refuse(
    hint,
    algorithm
      ? `a ${algorithm} join needs ${HINTED_ALGORITHMS[algorithm].needs}, and its rule switched on`
      : "the join space does not have the inputs that way round",
  );
}

// The language of hints: `Leading((a b) (c d)) HashJoin(a b)`.
import type { Hint, HintedJoin, JoinAlgorithm } from "../algebra/index.js";
import { didYouMean, fail } from "../support/index.js";

const ALGORITHMS = new Map<string, JoinAlgorithm>([
  ["HashJoin", "hash"],
  ["MergeJoin", "merge"],
  ["NestLoop", "nested loop"],
  ["LookupJoin", "lookup"],
  ["BandJoin", "band"],
]);
const NAMES = ["Leading", ...ALGORITHMS.keys()];
const TOKEN = /"(?:[^"]|"")+"|[()"]|[^\s(),"]+/g;

/** An alias, or a list in parentheses. */
type Item = string | Item[];

function refuse(reason: string): never {
  return fail("syntaxError", `invalid hint: ${reason}`);
}

function aliasesIn(item: Item): string[] {
  return typeof item === "string" ? [item] : item.flatMap(aliasesIn);
}

/** A list is joined from left to right. */
function joinsIn(item: Item): HintedJoin[] {
  if (typeof item === "string") return [];
  const own = item
    .slice(1)
    .map((_, at) => ({ aliases: aliasesIn(item.slice(0, at + 2)), first: aliasesIn(item.slice(0, at + 1)) }));
  return [...item.flatMap(joinsIn), ...own];
}

function hintFrom(word: string, list: Item[], text: string): Hint {
  const name =
    NAMES.find((known) => known.toLowerCase() === word.toLowerCase()) ??
    refuse(`there is no "${word}"${didYouMean(word, NAMES) || `; there are ${NAMES.join(", ")}`}`);
  const aliases = aliasesIn(list);
  if (aliases.length < 2) refuse(`${text} needs two or more aliases`);
  if (new Set(aliases).size < aliases.length) refuse(`${text} names an alias twice`);
  const algorithm = ALGORITHMS.get(name);
  if (algorithm && list.some(Array.isArray)) refuse(`${text} takes a plain list; give the order with Leading`);
  return { text, joins: algorithm ? [{ aliases, algorithm }] : joinsIn(list) };
}

export function parseHints(text: string): Hint[] {
  const tokens = [...text.matchAll(TOKEN)];
  let at = 0;
  const readList = (): Item[] => {
    const items: Item[] = [];
    for (;;) {
      const [token] = tokens[at++] ?? refuse('a ")" is missing');
      if (token === ")") return items.length > 0 ? items : refuse("a list is empty");
      if (token === '"') refuse("a quoted name is not closed");
      // As in SQL, a name keeps its case only in quotes.
      const isQuoted = token.startsWith('"');
      items.push(
        token === "("
          ? readList()
          : isQuoted
            ? token.slice(1, -1).replaceAll('""', '"')
            : token.replace(/[A-Z]/g, (c) => c.toLowerCase()),
      );
    }
  };
  const hints: Hint[] = [];
  while (at < tokens.length) {
    const { 0: word, index: start } = tokens[at++];
    if (tokens[at++]?.[0] !== "(") refuse(`expected "(" after "${word}"`);
    const list = readList();
    hints.push(hintFrom(word, list, text.slice(start, tokens[at - 1].index + 1)));
  }
  return hints;
}

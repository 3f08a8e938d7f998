import { fail } from "../errors.js";

const compiled = new Map<string, (text: string) => boolean>();
const MAX_COMPILED = 1000;

export function like(text: string, pattern: string): boolean {
  let matches = compiled.get(pattern);
  if (!matches) {
    if (compiled.size >= MAX_COMPILED) compiled.clear();
    matches = compile(pattern);
    compiled.set(pattern, matches);
  }
  return matches(text);
}

/** Finds the pieces between `%` signs one after another, each as early as possible, so it never backtracks. */
function compile(pattern: string): (text: string) => boolean {
  const pieces = [""];
  for (const [token] of pattern.matchAll(/\\?./gsu)) {
    if (token === "\\") fail("invalidEscapeSequence", "LIKE pattern must not end with escape character");
    if (token === "%") pieces.push("");
    else pieces[pieces.length - 1] += token === "_" ? "." : token.replace(/^\\/, "").replace(/[$()*+./?[\\\]^{|}]/, "\\$&");
  }
  pieces[0] = `^${pieces[0]}`;
  pieces[pieces.length - 1] += "$";
  const searches = pieces.filter((piece) => piece !== "^" && piece !== "$").map((piece) => new RegExp(piece, "gsu"));
  return (text) => {
    let position = 0;
    for (const search of searches) {
      search.lastIndex = position;
      if (!search.test(text)) return false;
      position = search.lastIndex;
    }
    return true;
  };
}

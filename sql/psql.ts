// What psql takes out of a script before the server parses it: its own commands, and the rows that follow COPY.
import { fail } from "../support/index.js";

export interface CopyData {
  /** Whole lines, without the `\.` that ends them. */
  readonly text: string;
  readonly firstLine: number;
  readonly lines: number;
}

const COMMAND = /^\\(?:(?:un)?restrict|connect|c|set|encoding|echo|timing)\b.*/;
const COPY = /\bCOPY\s(?:"[^"]*"|[^;"'])*?\bFROM\s+stdin\b(?:'[^']*'|[^;'])*;/;
const QUOTED =
  /--.*|\/\*[\s\S]*?\*\/|\bE'[^'\\]*(?:(?:\\[\s\S]|'')[^'\\]*)*'|'[^']*'|"[^"]*"|(?<![\w$])(?<tag>\$\w*\$)[\s\S]*?\k<tag>/;

function countLines(text: string): number {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  return lines;
}

/** Empty lines stay in the place of what is taken out, so that errors keep their places. */
export function splitPsqlScript(script: string): { sql: string; copied: CopyData[] } {
  const copied: CopyData[] = [];
  if (!/^\\|\bstdin\b/im.test(script)) return { sql: script, copied };
  const tokens = new RegExp(`${QUOTED.source}|(?<command>${COMMAND.source})|(?<copy>${COPY.source})`, "gim");
  const endOfData = /\n\\\.\r?(?=\n|$)/g;
  let [sql, from, line] = ["", 0, 1];
  const keepUpTo = (end: number): void => {
    const part = script.slice(from, end);
    [sql, line] = [sql + part, line + countLines(part)];
  };
  for (let token = tokens.exec(script); token; token = tokens.exec(script)) {
    if (token.groups?.command) {
      keepUpTo(token.index);
      from = tokens.lastIndex;
    } else if (token.groups?.copy) {
      const start = script.indexOf("\n", tokens.lastIndex) + 1 || script.length;
      keepUpTo(start);
      endOfData.lastIndex = start - 1;
      const end =
        endOfData.exec(script) ??
        fail("badFileFormat", "the rows of COPY do not end in a line with \\.; is the file cut short?", { line });
      const text = script.slice(start, end.index + 1);
      const lines = countLines(text);
      copied.push({ text, firstLine: line, lines });
      [sql, line] = [sql + "\n".repeat(lines), line + lines];
      from = tokens.lastIndex = endOfData.lastIndex;
    }
  }
  return { sql: sql + script.slice(from), copied };
}

// Files as text, whatever editor or spreadsheet saved them.
import stripJsonComments from "strip-json-comments";
import { claimHeap, useSetting, type Warn } from "../storage/index.js";
import { fail, messageOf } from "../support/index.js";

/** A string cannot be much longer. */
export const MAX_TEXT_BYTES = 500 * 2 ** 20;

/** It keeps no list of the matches, which could fill the heap. */
function countOf(text: string, pattern: RegExp): number {
  let count = 0;
  while (pattern.test(text)) count++;
  return count;
}

const lineAt = (text: string, position: number): number => 1 + countOf(text.slice(0, position), /\n/g);

/** Without a byte-order mark, UTF-16 shows by the zero byte of its first character. */
function markedEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe && third === 0 && fourth === 0) || (first === 0 && second === 0))
    fail("badFileFormat", "the file is UTF-32, or not text; convert it to UTF-8");
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return first === 0xef && second === 0xbb && third === 0xbf ? "utf-8" : undefined;
}

function decoderFor(encoding: string, fatal: boolean): (bytes: Uint8Array) => string {
  try {
    const decoder = new TextDecoder(encoding, { fatal });
    // Unless it streams, Node takes Windows-1252 for Latin-1, which lacks € and curly quotes.
    return (bytes) => decoder.decode(bytes, { stream: !encoding.startsWith("utf") }) + decoder.decode();
  } catch {
    return fail("invalidParameterValue", `there is no encoding "${encoding}"`);
  }
}

/** UTF-8 or UTF-16. A file that is neither is taken to be Windows-1252, with a warning. */
export function decodeText(bytes: Uint8Array, warn: Warn, given?: string): string {
  if (bytes.length > MAX_TEXT_BYTES) fail("programLimitExceeded", `a text file can have at most ${MAX_TEXT_BYTES / 2 ** 20} MB`);
  claimHeap(2 * bytes.length);
  const known = markedEncoding(bytes) ?? given;
  const decode = decoderFor(known ?? "utf-8", true);
  try {
    return decode(bytes).replace(/^\uFEFF+/, "");
  } catch {
    claimHeap(4 * bytes.length);
    const lossy = decoderFor(known ?? "utf-8", false)(bytes);
    const [line, advice] = [
      lineAt(lossy, lossy.indexOf("\uFFFD")),
      `save it as UTF-8, or for CSV ${useSetting("encoding", "LABEL")}`,
    ];
    const isPartlyUtf8 = countOf(lossy, /[^\0-\x7f\uFFFD]/g) >= countOf(lossy, /\uFFFD/g);
    if (known || isPartlyUtf8)
      fail("badFileFormat", `the text is not valid ${(known ?? "utf-8").toUpperCase()}; ${advice}`, { line });
    warn(`line ${line} is not UTF-8, so the file is read as Windows-1252; if it is not that either, ${advice}`);
    return decoderFor("windows-1252", false)(bytes);
  }
}

/** It may have comments and trailing commas. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(/\/[/*]|,\s*[\]}]/.test(text) ? stripJsonComments(text, { trailingCommas: true }) : text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    return fail("badFileFormat", `invalid JSON: ${messageOf(error)}`, {
      line: position ? lineAt(text, Number(position)) : undefined,
    });
  }
}

export function warnOnConsole(message: string): void {
  console.warn(`warning: ${message}`);
}

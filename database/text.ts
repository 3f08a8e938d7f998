import { fail, messageOf } from "../algebra/index.js";

function lineAt(text: string, position: number): number {
  return text.slice(0, position).split("\n").length;
}

/** UTF-8, or UTF-16 with a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    return fail("badFileFormat", `the text is not valid ${encoding.toUpperCase()}; convert the file to UTF-8`, {
      line: lineAt(lossy, lossy.indexOf("\uFFFD")),
    });
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    return fail("badFileFormat", `invalid JSON: ${messageOf(error)}`, {
      line: position ? lineAt(text, Number(position)) : undefined,
    });
  }
}

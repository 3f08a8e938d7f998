// A bytea and a uuid are held as PostgreSQL prints them, since those texts are equal and ordered as the values are.

const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

export function byteaOf(bytes: Iterable<number>): string {
  return `\\x${Array.from(bytes, (byte) => HEX_PAIRS[byte]).join("")}`;
}

export const hexOf = (bytea: string): string => bytea.slice("\\x".length);

export function bytesOfBytea(bytea: string): Uint8Array {
  return Uint8Array.from(hexOf(bytea).match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

/** Reads hexadecimal digits after `\x`, or text with octal escapes. */
export function parseBytea(text: string): string | undefined {
  if (text.startsWith("\\x")) {
    const digits = hexOf(text).replace(/\s/g, "").toLowerCase();
    return digits.length % 2 === 0 && !/[^\da-f]/.test(digits) ? `\\x${digits}` : undefined;
  }
  const parts: string[] = text.match(/\\[0-3][0-7]{2}|\\\\?|[^\\]+/g) ?? [];
  const bytesOf = (part: string): number[] =>
    /^\\\d/.test(part) ? [Number.parseInt(part.slice(1), 8)] : [...new TextEncoder().encode(part.replace("\\\\", "\\"))];
  return parts.includes("\\") ? undefined : byteaOf(parts.flatMap(bytesOf));
}

export function parseUuid(text: string): string | undefined {
  const bare = text.replace(/^\{(.*)\}$/, "$1").toLowerCase();
  if (!/^([\da-f]{4}-?){7}[\da-f]{4}$/.test(bare)) return undefined;
  return bare.replaceAll("-", "").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

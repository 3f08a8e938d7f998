// Text is counted in code points, not in JavaScript's units.

export function lengthOf(text: string): number {
  return /[\ud800-\udfff]/.test(text) ? [...text].length : text.length;
}

export function sliceOf(text: string, from: number, to?: number): string {
  return /[\ud800-\udfff]/.test(text) ? [...text].slice(from, to).join("") : text.slice(from, to);
}

export function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}

export function withPadding(text: string, length: number): string {
  return text + " ".repeat(Math.max(0, length - lengthOf(text)));
}

// Collation C knows the case of ASCII letters only.
export const upper = (text: string): string => text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
export const lower = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

import { readdirSync, readFileSync } from "node:fs";

export const PAGES = ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []))];

export function blocksOf(page: string, language: string): string[] {
  const fenced = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms");
  return [...readFileSync(page, "utf8").matchAll(fenced)].map(([, text]) => text);
}

/** Each with its page. */
export function samplesIn(language: string): [page: string, text: string][] {
  return PAGES.flatMap((page) => blocksOf(page, language).map((text): [string, string] => [page, text]));
}

/** The words of a shell command, without their quotes. */
export function wordsOf(command: string): string[] {
  return (command.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replaceAll('"', ""));
}

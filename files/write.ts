import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/** Text that a spreadsheet would run as a formula gets a `'` in front. */
export function defuseFormula(text: string): string {
  return text.replace(/^(?=[=+\-@\t\r])/, "'");
}

/** It is written aside and then moved, so that a failure leaves the old file whole. */
export async function writeWhole(file: string, text: string | Uint8Array): Promise<void> {
  const aside = `${file}.${process.pid}.new`;
  await mkdir(dirname(file), { recursive: true });
  try {
    await writeFile(aside, text);
    await rename(aside, file);
  } finally {
    await rm(aside, { force: true });
  }
}

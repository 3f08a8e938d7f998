import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The path of one of this package's own files. Bundling moves the code, so paths start from the package's root. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("cascades-lab/package.json")), path);
}

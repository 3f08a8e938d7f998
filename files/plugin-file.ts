import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { registerFunction } from "../algebra/index.js";
import type { Plugin } from "../database/index.js";
import type { Rule } from "../memo/index.js";
import { fail, messageOf } from "../support/index.js";
import { packageFile } from "./package-file.js";

/** A plugin gets this very package under its name, wherever the file is and whatever is installed beside it. */
const ALIASES = {
  "cascades-lab/testing": packageFile("dist/property-tests/index.js"),
  "cascades-lab": packageFile("dist/index.js"),
};
const PLUGIN_KEYS: readonly string[] = ["rules", "costModel", "estimator", "functions"] satisfies (keyof Plugin)[];

/** Runs a TypeScript or JavaScript file, and reads its default export. */
export async function loadPlugin(file: string): Promise<Plugin> {
  if (!existsSync(file)) fail("undefinedFile", "there is no such plugin", { file });
  const { createJiti } = await import("jiti");
  const module = await createJiti(import.meta.url, { alias: ALIASES, fsCache: false, interopDefault: false })
    .import<{ default?: unknown }>(resolve(file))
    .catch((error) => fail("invalidRule", `cannot load the plugin: ${messageOf(error)}`, { file }));
  const exported = module.default;
  if (Array.isArray(exported)) return { rules: exported };
  const keys = typeof exported === "object" && exported !== null ? Object.keys(exported) : [];
  if (keys.includes("pattern")) return { rules: [exported as Rule] };
  if (keys.length > 0 && keys.every((key) => PLUGIN_KEYS.includes(key))) {
    for (const definition of (exported as Plugin).functions ?? []) registerFunction(definition);
    return exported as Plugin;
  }
  return fail(
    "invalidRule",
    `a plugin's default export is a rule, an array of rules, or an object with ${PLUGIN_KEYS.join(", ")}`,
    { file },
  );
}

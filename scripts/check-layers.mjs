// A folder imports only from the layers before its own, and only through an index.ts.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const CORE = [
  "support",
  "algebra",
  "sql",
  "storage",
  "stats",
  "cost",
  "memo",
  "toolkit",
  "rules",
  "executor",
  "database",
  "extensions",
];
const LAYERS = [...CORE, "files", "engines", "property-tests", "benchmarks", "viewer", "cli"];
/** The only core files that may use Node's modules; the rest must run in a browser. */
const DISK_FILES = [
  "database/disk.ts",
  "database/folder.ts",
  "database/folder-layout.ts",
  "storage/heap.ts",
  "storage/parquet/library.ts",
  "executor/memory/temporary-file.ts",
];
const ONLY_PUBLIC = "a rule imports only other rules and toolkit/index.js, as a user's could";

function objection(file, specifier) {
  const [layer] = file.split("/");
  if (specifier.startsWith("node:")) return CORE.includes(layer) && !DISK_FILES.includes(file) && "the core uses no Node module";
  if (layer === "extensions" && specifier.startsWith("."))
    return (
      !posix.join(posix.dirname(file), specifier).startsWith("extensions/") && 'an extension imports the core as "cascades-lab"'
    );
  if (!specifier.startsWith(".")) return layer === "rules" && ONLY_PUBLIC;
  const [target, ...rest] = posix.join(posix.dirname(file), specifier).split("/");
  if (target === layer) return false;
  if (layer === "rules") return [target, ...rest].join("/") !== "toolkit/index.js" && ONLY_PUBLIC;
  if (!LAYERS.slice(0, LAYERS.indexOf(layer)).includes(target)) return `${target} is not a layer before ${layer}`;
  return rest.at(-1) !== "index.js" && `go through ${target}/index.js`;
}

const sources = LAYERS.filter((layer) => existsSync(layer))
  .flatMap((layer) => readdirSync(layer, { recursive: true }).map((name) => `${layer}/${name.replaceAll("\\", "/")}`))
  .filter((file) => file.endsWith(".ts") && !/\.(test|fixture)\.ts$/.test(file));

if (!readFileSync("index.ts", "utf8").includes('export * from "./toolkit/index.js"')) {
  console.error("index.ts must export all of toolkit/index.js");
  process.exitCode = 1;
}

for (const file of sources) {
  for (const [, specifier] of readFileSync(file, "utf8").matchAll(/(?:from |import\(?\s?)"([^"]+)"/g)) {
    const reason = objection(file, specifier);
    if (!reason) continue;
    console.error(`${file} imports ${specifier}: ${reason}`);
    process.exitCode = 1;
  }
}

// Writes the JavaScript in dist/. Loading hundreds of modules one by one would take most of a short run, so they are bundled.
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
/** These are slow to load from their own many files, and none of their objects reaches a user. */
const INLINED = ["zod", "string-width", "csv-parse", "csv-stringify", "pure-rand", "fastest-levenshtein", "strip-json-comments"];
const STATIC = "dist/viewer/static";
const common = { bundle: true, format: "esm", target: "es2023", logLevel: "error", metafile: true };

rmSync("dist/chunks", { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...common,
    platform: "node",
    entryPoints: [
      ...["index.ts", "property-tests/index.ts", "benchmarks/public.ts", "engines/public.ts", "extensions/index.ts"],
      "files/models/index.ts",
      "cli/main.ts",
      // Worker threads and child processes.
      ...["benchmarks/comparison/workers.ts", "files/models/relay.ts"],
      ...["benchmarks/measurements/peak-memory.ts", "benchmarks/measurements/fresh-process.ts"],
      ...readdirSync("examples")
        .filter((name) => /^[^.]+\.ts$/.test(name))
        .map((name) => `examples/${name}`),
    ],
    outdir: "dist",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    sourcemap: true,
    external: [
      manifest.name,
      ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter((name) => !INLINED.includes(name)),
    ],
  }),
  build({
    ...common,
    outdir: STATIC,
    minify: true,
    format: "iife",
    entryPoints: ["viewer/browser/standalone.ts", "viewer/browser/style.css"],
  }),
  build({
    ...common,
    outdir: STATIC,
    minify: true,
    entryPoints: ["viewer/browser/playground.ts", "viewer/browser/worker.ts"],
    define: { STARTING_RULE: JSON.stringify(readFileSync("examples/tutorial/wrong-rule.ts", "utf8")) },
    alias: { [manifest.name]: "./index.ts", "csv-parse/sync": "csv-parse/browser/esm/sync" },
    // What touches the disk is imported only on demand, as the solver is, and a page never asks for it.
    external: [
      "node:*",
      "./folder.js",
      "./temporary-file.js",
      "hyparquet",
      "hyparquet-compressors",
      "@bokuweb/zstd-wasm",
      "z3-solver",
    ],
  }),
]);

const packages = new Set(
  results.flatMap(({ metafile }) =>
    Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  ),
);
const licenceOf = (folder) =>
  readdirSync(folder)
    .filter((name) => /^licen[cs]e/i.test(name))
    .map((name) => `${folder.replace(/.*node_modules\//, "")}\n\n${readFileSync(join(folder, name), "utf8")}`);
writeFileSync(join(STATIC, "licences.txt"), [...packages].sort().flatMap(licenceOf).join("\n\n"));
copyFileSync(
  join(dirname(createRequire(import.meta.url).resolve("libpg-query")), "libpg-query.wasm"),
  join(STATIC, "libpg-query.wasm"),
);
chmodSync(manifest.bin.cascades, 0o755);

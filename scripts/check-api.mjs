// Checks that every export is documented, and mentions only types that can be imported.
// Then compares the declarations with their snapshots in api/ and with the reference. With --update, it rewrites those.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { entryPoints, sourceOf, typesMentionedBy } from "./declarations.mjs";
import { REFERENCE, reference } from "./reference.mjs";

const localBuild = process.argv.includes("--update");
const silent = { default: { logLevel: "none" } };

function complain(message) {
  console.error(message);
  process.exitCode = 1;
}

/** With the members of namespaces, under names such as `build.scan`. */
const flattened = (exports) =>
  exports.flatMap((each) => [each, ...each.members.map((member) => ({ ...member, name: `${each.name}.${member.name}` }))]);

// API Extractor has such checks too, but it sees one entry point at a time, and does not look into objects such as `build`.
for (const { specifier, exports } of entryPoints) {
  const importable = new Set(flattened([...entryPoints[0].exports, ...exports]).map(({ symbol }) => symbol));
  for (const { name, symbol, comment } of flattened(exports)) {
    if (!comment) complain(`${sourceOf(symbol)}: ${name} is exported without a doc comment`);
    for (const type of typesMentionedBy(symbol))
      if (!importable.has(type)) complain(`${sourceOf(type)}: ${name} mentions ${type.name}, which ${specifier} does not export`);
  }
}

if (localBuild) writeFileSync(REFERENCE, reference());
else if (readFileSync(REFERENCE, "utf8") !== reference()) complain(`${REFERENCE} is out of date; run \`npm run docs\``);

mkdirSync("api", { recursive: true });
for (const { name, types } of entryPoints) {
  const configObject = {
    projectFolder: resolve("."),
    mainEntryPointFilePath: types,
    newlineKind: "lf",
    compiler: {
      overrideTsconfig: {
        files: [types],
        compilerOptions: { module: "nodenext", target: "es2023", skipLibCheck: true },
      },
    },
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: resolve("api"),
      reportTempFolder: resolve("node_modules/.cache/api"),
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: resolve("package.json") });
  const messageCallback = (message) => {
    message.handled = true;
  };
  if (Extractor.invoke(config, { localBuild, messageCallback }).apiReportChanged && !localBuild)
    complain(`api/${name}.api.md is out of date; if the change is meant, run \`npm run api -- --update\``);
}

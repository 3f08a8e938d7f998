// Compares the published declarations with their snapshots in api/. With --update, it rewrites those.
import { mkdirSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const localBuild = process.argv.includes("--update");
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const silent = { default: { logLevel: "none" } };
mkdirSync("api", { recursive: true });

for (const [entry, { types }] of Object.entries(exports).filter(([, target]) => target.types)) {
  const name = entry === "." ? "index" : basename(entry);
  const configObject = {
    projectFolder: resolve("."),
    mainEntryPointFilePath: resolve(types),
    newlineKind: "lf",
    compiler: {
      overrideTsconfig: {
        files: [resolve(types)],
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
  if (Extractor.invoke(config, { localBuild, messageCallback }).apiReportChanged && !localBuild) {
    console.error(`api/${name}.api.md is out of date; if the change is meant, run \`npm run api -- --update\``);
    process.exitCode = 1;
  }
}

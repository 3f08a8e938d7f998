import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const BUILT = ["node_modules", "dist"];
const OTHER_PROJECTS = "**/*.{browser,engines,long}.test.ts";

/** The unit tests that run as many random cases as FUZZ_SCALE says. */
const PROPERTY_SUITES = readdirSync(source("."), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !BUILT.includes(entry.name) && !entry.name.startsWith("."))
  .flatMap(({ name }) => readdirSync(source(name), { recursive: true, encoding: "utf8" }).map((file) => `${name}/${file}`))
  .filter((file) => /\/[^./]+\.test\.ts$/.test(file) && readFileSync(source(file), "utf8").includes("effort("));

export default defineConfig({
  // The examples import the package by its name, as users do.
  resolve: {
    alias: {
      "cascades-lab/testing": source("property-tests/index.ts"),
      "cascades-lab/benchmarks": source("benchmarks/public.ts"),
      "cascades-lab/engines": source("engines/public.ts"),
      "cascades-lab/extensions": source("extensions/index.ts"),
      "cascades-lab/models": source("files/models/index.ts"),
      "cascades-lab": source("index.ts"),
    },
  },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: "100%",
    // `npm test` runs the first. The others take long, or need Chromium, or PostgreSQL, Java and Python.
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["**/*.test.ts"],
          exclude: [...BUILT, OTHER_PROJECTS],
          env: { FUZZ_SCALE: process.env.FUZZ_SCALE ?? "0.125" },
        },
      },
      {
        extends: true,
        test: { name: "long", include: ["**/*.long.test.ts", ...PROPERTY_SUITES], exclude: BUILT, testTimeout: 600_000 },
      },
      { extends: true, test: { name: "browser", include: ["**/*.browser.test.ts"], exclude: BUILT } },
      {
        extends: true,
        test: { name: "engines", include: ["**/*.engines.test.ts"], exclude: BUILT, testTimeout: 600_000, hookTimeout: 600_000 },
      },
    ],
  },
});

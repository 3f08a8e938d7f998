import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const BUILT = ["node_modules", "dist"];

export default defineConfig({
  // The examples import the package by its name, as users do.
  resolve: {
    alias: {
      "cascades-lab/testing": source("property-tests/index.ts"),
      "cascades-lab/benchmarks": source("benchmarks/public.ts"),
      "cascades-lab/engines": source("engines/public.ts"),
      "cascades-lab": source("index.ts"),
    },
  },
  test: {
    testTimeout: 120_000,
    isolate: false,
    maxWorkers: "100%",
    // `npm test` runs the first. The others need Chromium, or PostgreSQL, Java and Python.
    projects: [
      { extends: true, test: { name: "unit", include: ["**/*.test.ts"], exclude: [...BUILT, "**/*.{browser,engines}.test.ts"] } },
      { extends: true, test: { name: "browser", include: ["**/*.browser.test.ts"], exclude: BUILT } },
      {
        extends: true,
        test: { name: "engines", include: ["**/*.engines.test.ts"], exclude: BUILT, testTimeout: 600_000, hookTimeout: 600_000 },
      },
    ],
  },
});

import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  // The examples import the package by its name, as users do.
  resolve: {
    alias: {
      "cascades-lab/testing": source("property-tests/index.ts"),
      "cascades-lab/benchmarks": source("benchmarks/public.ts"),
      "cascades-lab": source("index.ts"),
    },
  },
  test: {
    include: ["**/*.test.ts"],
    exclude: ["node_modules", "dist", "**/*.browser.test.ts"],
    testTimeout: 120_000,
    isolate: false,
  },
});

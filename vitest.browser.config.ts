import { defineConfig } from "vitest/config";

// These need Chromium, so `npm test` leaves them out.
export default defineConfig({
  test: { include: ["**/*.browser.test.ts"], exclude: ["node_modules", "dist"], testTimeout: 120_000 },
});

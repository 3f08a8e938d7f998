import { expect, test } from "vitest";
import { withPostgres } from "../index.js";

test("a failed connection is a clear error that does not show the password", async () => {
  const error = await withPostgres("postgres://me:hunter2@/db?host=/nonexistent-cascades-folder", async () => {}).catch(
    (thrown) => thrown,
  );
  expect([error.code, error.stack.includes("hunter2")]).toEqual(["58000", false]);
});

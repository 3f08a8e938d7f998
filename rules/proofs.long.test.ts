import { expect, test } from "vitest";
import { proveInstances } from "../property-tests/proofs/prove-rule.js";
import { defaultRules, textbookRules } from "./index.js";
import { PROOF_BOUNDS, PROVED_RULES } from "./proofs.js";
import { checkOptionsFor } from "./simplification/templates.fixture.js";

test.each(PROVED_RULES)("%s is proved on plans that it fires on", async (name) => {
  const rule = [...defaultRules, ...textbookRules].find((known) => known.name === name);
  const { schema, plans } = checkOptionsFor(rule);
  const { verdict, report } = await proveInstances(rule, { schema, plans, ...PROOF_BOUNDS, timeoutMs: 60_000 });
  expect(verdict, report).toBe("proved");
});

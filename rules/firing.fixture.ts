// Tests that a rule fires on one query and not on another, and that both get the interpreter's rows.
import { describe, expect, test } from "vitest";
import type { Database } from "../database/index.js";
import { bagOf } from "../property-tests/sample-databases.js";
import { defaultRules, textbookRules } from "./index.js";

export function fires(db: Database, name: string, sql: string): boolean {
  const rules = defaultRules.some((rule) => rule.name === name) ? defaultRules : textbookRules;
  const workers = rules.find((rule) => rule.name === name)?.family === "distribution" ? 3 : 1;
  const memoryBytes = name.endsWith("TopRanks") ? undefined : 1000;
  // With pruning, a rule that cannot win is not even asked.
  const { plan, search } = db.optimize(sql, { rules, memoryBytes, workers, pruning: false });
  expect(bagOf(db.execute(plan))).toEqual(bagOf(db.interpret(sql)));
  return search.rules.some((rule) => rule.name === name && rule.produced > 0);
}

/** By a rule's name: a query on which it fires, then one or more near misses. */
export function testFiring(db: Database, cases: Record<string, readonly string[]>): void {
  describe.each(Object.entries(cases))("%s", (name, [hit, ...misses]) => {
    test(`fires on ${hit}`, () => expect(fires(db, name, hit)).toBe(true));
    for (const miss of misses) test(`does not on ${miss}`, () => expect(fires(db, name, miss)).toBe(false));
  });
}

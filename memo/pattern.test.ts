import { expect, test } from "vitest";
import { defineRule, match } from "./index.js";

const define = (pattern) => () => defineRule({ name: "Never", pattern, rewrite: () => undefined });

test.each([
  [match.oneOf(), "its list of operators is empty"],
  [match.filter(match.join([])), "its list of kinds is empty"],
  [match.oneOf("join", "fitler"), 'there is no operator "fitler"; did you mean "filter"?'],
  [match.oneOf("constructor"), 'there is no operator "constructor"'],
  [match.limit(match.output()), '"output" is the root of a query, and never an input'],
  [{ ops: ["filter"], inputs: [match.any(), match.any()] }, '"filter" has 1 input, not 2'],
  [match.apply("full"), '"apply" is never of the kind full'],
  [match.setOperation("inner"), '"set-operation" is never of the kind inner'],
  [{ ...match.filter(), kinds: ["left"] }, '"filter" is never of the kind left'],
])("pattern %# is refused", (pattern, reason) => {
  expect(define(pattern)).toThrow(`the pattern of rule "Never" can never match: ${reason}`);
});

test("an input that is no pattern is refused", () => {
  expect(define(match.filter(match.join))).toThrow("pattern.inputs.0: expected a pattern made with `match`");
});

test.each([match.joinLike("full"), match.apply(["full", "left"]), match.filter(match.oneOf("output", "scan")), match.any()])(
  "pattern %# can match in one way, which is enough",
  (pattern) => expect(define(pattern)).not.toThrow(),
);

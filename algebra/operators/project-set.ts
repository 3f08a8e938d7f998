// Set-returning functions such as `unnest`, in an operator that is defined as a user's would be.
import { unlessItFails } from "../../support/index.js";
import { resolveSetFunction, type SetFunctionName } from "../functions/sets.js";
import type { LogicalOperatorDefinition } from "../plan/logical.js";
import { evaluateConstant } from "../scalar/evaluate.js";
import { formatColumn, formatScalar } from "../scalar/format.js";
import { type Column, literal, type Scalar } from "../scalar/scalar.js";
import { call } from "../scalar/typing.js";
import { type Datum, hashKey } from "../values/datum.js";

/** A call of a set-returning function, and the column that receives its values. */
export interface SetCall {
  readonly name: SetFunctionName;
  readonly args: readonly Scalar[];
  readonly column: Column;
}

/** Repeats each input row for each value of some set-returning calls. They run side by side, and the shorter are padded with NULL. */
export interface ProjectSet {
  readonly calls: readonly SetCall[];
  /** Numbers the repetitions of each input row from 1, as WITH ORDINALITY does. */
  readonly position: Column;
}

const functionOf = ({ name, args }: SetCall) =>
  resolveSetFunction(
    name,
    args.map(({ type }) => type),
  );

/** For the arguments that one input row gives each call, the tuples of the calls' values and their position. */
export function repetitions(calls: readonly SetCall[]): (args: readonly (readonly Datum[])[]) => Generator<Datum[]> {
  const functions = calls.map(functionOf);
  return function* (args) {
    const sets = functions.map(({ run }, at) =>
      (args[at].includes(null) ? [] : run(...(args[at] as never[])))[Symbol.iterator](),
    );
    for (let position = 1; ; position++) {
      const results = sets.map((set) => set.next());
      if (results.every(({ done }) => done)) return;
      yield [...results.map(({ value }) => value ?? null), position];
    }
  };
}

/** PostgreSQL's guesses, for arguments that are not constants. */
const USUAL_COUNTS = { unnest: 10, generate_subscripts: 10, generate_series: 1000 };

function expectedCount(call: SetCall): number {
  const args = unlessItFails(() => call.args.map(evaluateConstant));
  const count = args?.includes(null) ? 0 : args && functionOf(call).count(...(args as never[]));
  return count !== undefined && Number.isFinite(count) ? Math.max(0, count) : USUAL_COUNTS[call.name];
}

/** Only a series can fail, by a step of zero. */
function mayStandStill({ args: [, , step] }: SetCall): boolean {
  return step !== undefined && !unlessItFails(() => hashKey(evaluateConstant(step)));
}

export function describeSetCalls({ calls }: ProjectSet): string {
  return calls
    .map(({ name, args, column }) => `${formatColumn(column)} := ${name}(${args.map(formatScalar).join(", ")})`)
    .join(", ");
}

export const PROJECT_SET: LogicalOperatorDefinition<ProjectSet> = {
  name: "ProjectSet",
  inputs: 1,
  newColumns: ({ calls, position }) => [...calls.map(({ column }) => column), position],
  notNullColumns: (_, { position }) => [position],
  canFailWith: ({ calls }) => calls.some(mayStandStill),
  rows: ([input], { calls }) => input * Math.max(...calls.map(expectedCount)),
  describe: describeSetCalls,
  *evaluate([rows], { calls, position }, evaluate) {
    const [ids, tuplesFor] = [[...calls.map(({ column }) => column.id), position.id], repetitions(calls)];
    for (const row of rows)
      for (const tuple of tuplesFor(calls.map(({ args }) => args.map((arg) => evaluate(arg, row)))))
        yield new Map([...row, ...ids.map((id, at) => [id, tuple[at]] as const)]);
  },
  randomSettings([columns], pick, factory) {
    const integers = [...columns.filter(({ type }) => type === "integer"), literal(2, "integer")];
    const items = pick([[pick(integers)], [pick(integers), pick(integers)], [pick(integers), literal(null, "integer")]]);
    const length = call("least", [pick(integers), literal(3, "integer")]);
    const calls: SetCall[] = [
      { name: "unnest", args: [call("array", items)], column: factory.create("element", "integer") },
      { name: "generate_series", args: [literal(1, "integer"), length], column: factory.create("n", "integer") },
    ];
    return { calls: pick([[calls[0]], [calls[1]], calls]), position: factory.create("position", "bigint") };
  },
};

import { describeSetCalls, PROJECT_SET, RECURSIVE_UNION, recursion, repetitions, WORKING_TABLE } from "../algebra/index.js";
import { defineLogicalOperator } from "../memo/index.js";

/** WITH RECURSIVE: `create` and `match` for its nodes, and what an algorithm for it needs. */
export const recursiveUnion = { ...defineLogicalOperator(RECURSIVE_UNION), ...recursion };

/** The leaf through which the step of a recursive query reads the round before. */
export const workingTable = defineLogicalOperator(WORKING_TABLE);

/** Set-returning functions such as `unnest`: `create` and `match` for their nodes, and what an algorithm for them needs. */
export const projectSet = { ...defineLogicalOperator(PROJECT_SET), repetitions, describe: describeSetCalls };

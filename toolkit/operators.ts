import { describeSetCalls, PROJECT_SET, RECURSIVE_UNION, recursion, repetitions, WORKING_TABLE } from "../algebra/index.js";
import { defineLogicalOperator } from "../memo/index.js";

/** WITH RECURSIVE: `create` and `match` for its nodes. */
export const recursiveUnion = defineLogicalOperator(RECURSIVE_UNION);

/** The leaf through which the step of a recursive query reads the round before. */
export const workingTable = defineLogicalOperator(WORKING_TABLE);

/** What an algorithm for a recursive query needs. */
export const rounds = {
  /** The value of the supplied column `round`, from the values of each column of the working table. */
  pack: recursion.pack,
  /** The values of each column of the working table, from the value of `round`. */
  unpack: recursion.unpack,
  /** Raises an error once a recursion has had so many rounds or rows that it is likely to be endless. */
  checkLength: recursion.checkLength,
};

/** Set-returning functions such as `unnest`: `create` and `match` for their nodes. */
export const projectSet = defineLogicalOperator(PROJECT_SET);

/** What an algorithm for set-returning functions needs. */
export const setCalls = {
  /** For the arguments that one input row gives each call, the tuples of the calls' values and their position. */
  repetitions,
  /** The calls as a plan's text shows them. */
  describe: describeSetCalls,
};

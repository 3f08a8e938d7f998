import fc from "fast-check";

/** The work spent on shrinking is counted, not timed, so that a seed gives the same result on every machine. */
const MAX_SHRINK_ATTEMPTS = 1500;

interface Effort {
  readonly seed: number;
  readonly runs: number;
  /** Ends the search before all the runs are done. */
  hasSeenEnough?(): boolean;
}

/** A value for which `fails` is true, shrunk by fast-check. An exception in `fails` is passed on. */
export function findFailure<T>(
  arbitrary: fc.Arbitrary<T>,
  fails: (value: T) => boolean,
  { seed, runs, hasSeenEnough }: Effort,
): T | undefined {
  let found: T | undefined;
  let shrinkAttempts = 0;
  const faults: unknown[] = [];
  const holds = (value: T): boolean => {
    if (faults.length > 0 || (found === undefined ? hasSeenEnough?.() : shrinkAttempts++ > MAX_SHRINK_ATTEMPTS))
      throw new fc.PreconditionFailure(true);
    try {
      if (!fails(value)) return true;
      found = value;
      return false;
    } catch (error) {
      faults.push(error);
      throw new fc.PreconditionFailure(true);
    }
  };
  fc.check(fc.property(arbitrary, holds), { seed, numRuns: runs });
  if (faults.length > 0) throw faults[0];
  return found;
}

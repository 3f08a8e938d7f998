import benny from "benny";

/** How long benny goes on sampling one case, once it has its fewest samples. */
const SECONDS_PER_CASE = 0.1;
const FEWEST_SAMPLES = 3;

/** The median time of an action, in milliseconds. The action may be asynchronous. */
export async function medianMilliseconds(action: () => unknown): Promise<number> {
  const options = { minSamples: FEWEST_SAMPLES, minTime: 0.005, maxTime: SECONDS_PER_CASE, delay: 0 };
  // benny announces every suite on standard output, which is for results.
  const { log } = console;
  console.log = () => {};
  try {
    const { results } = await benny.suite("", benny.add("", action, options));
    return results[0].details.median * 1000;
  } finally {
    console.log = log;
  }
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

export function percentile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(fraction * values.length) - 1)];
}

const WARM_UP_MILLISECONDS = 15_000;

/** Repeats an action until the JIT compiler has done its work, as it soon has in any real use. */
export function warmUp(action: () => unknown): void {
  for (const end = performance.now() + WARM_UP_MILLISECONDS; performance.now() < end; ) action();
}

const FEWEST_SAMPLES = 3;

interface Timing {
  /** The median. */
  readonly milliseconds: number;
  /** Half the width of the mean's 95% confidence interval, as a share of the mean. */
  readonly margin: number;
}

/** benny goes on sampling for so many seconds once it has its fewest samples. The action may be asynchronous. */
export async function timed(action: () => unknown, seconds: number): Promise<Timing> {
  const { default: benny } = await import("benny");
  const options = { minSamples: FEWEST_SAMPLES, minTime: seconds / 20, maxTime: seconds, delay: 0 };
  // benny announces every suite on standard output, which is for results.
  const { log } = console;
  console.log = () => {};
  try {
    const [{ details }] = (await benny.suite("", benny.add("", action, options))).results;
    return { milliseconds: details.median * 1000, margin: details.relativeMarginOfError / 100 };
  } finally {
    console.log = log;
  }
}

/** What takes so long varies little, and is not worth waiting for again. */
const LONG_MILLISECONDS = 1000;

/** The first run only warms up: it may build indexes and statistics. */
export async function medianMilliseconds(action: () => unknown): Promise<number> {
  await action();
  const started = performance.now();
  await action();
  const once = performance.now() - started;
  return once > LONG_MILLISECONDS ? once : (await timed(action, 0.1)).milliseconds;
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

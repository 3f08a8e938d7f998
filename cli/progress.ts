import type { BenchmarkOptions } from "../benchmarks/index.js";

/** On standard error. Where that is no terminal, it is a line every ten seconds. */
export async function progressBar(): Promise<{ update: NonNullable<BenchmarkOptions["onProgress"]>; stop(): void }> {
  const { SingleBar } = (await import("cli-progress")).default;
  const bar = new SingleBar({
    format: "{bar} {percentage}% {label}",
    noTTYOutput: true,
    notTTYSchedule: 10_000,
    linewrap: null,
    clearOnComplete: true,
  });
  return {
    update({ done, total, label }) {
      const payload = { label: label.replace(/\p{Cc}/gu, " ") };
      if (bar.isActive) bar.update(done, payload);
      else bar.start(total, done, payload);
    },
    stop: () => bar.stop(),
  };
}

/** One line on a terminal, which the next replaces. Elsewhere, nothing. */
export function statusLine(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r\x1b[K${text.replace(/\p{Cc}/gu, " ").slice(0, (stderr.columns || 80) - 1)}`);
}

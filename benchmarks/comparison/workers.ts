// Spreads the untimed work over threads. Each runs this file, with a copy of the database of its own.

import { once } from "node:events";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { packageFile } from "../../files/index.js";
import { fail } from "../../support/index.js";
import type { QueryResult } from "../report/format.js";
import { Measurer } from "./measurer.js";
import type { BenchmarkSettings } from "./options.js";

export interface Planner {
  plan(index: number): Promise<QueryResult>;
  close(): Promise<unknown>;
}

export function startWorker(settings: BenchmarkSettings, signal?: AbortSignal): Planner {
  try {
    structuredClone(settings);
  } catch {
    fail(
      "invalidParameterValue",
      "with several jobs, rules and models must be given by name or as a plugin's path, since threads cannot share functions",
    );
  }
  const worker = new Worker(packageFile("dist/benchmarks/comparison/workers.js"), { workerData: { benchmark: settings } });
  return {
    async plan(index) {
      worker.postMessage(index);
      return (await once(worker, "message", { signal }))[0];
    },
    close: () => worker.terminate(),
  };
}

if (workerData?.benchmark) {
  // The main thread has already warned of whatever is odd about the files.
  console.warn = () => {};
  const measurer = await Measurer.open(workerData.benchmark);
  parentPort?.on("message", async (index: number) => parentPort?.postMessage(await measurer.plan(index)));
}

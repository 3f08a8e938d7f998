// The Python process that runs Spark.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { packageFile } from "../../files/index.js";

/** It is Python source, so it is not among the compiled files. */
const BRIDGE = packageFile("engines/spark/bridge.py");
export const LOOPBACK = "127.0.0.1";
const SECONDS_TO_STOP = 20;

/** Files that Spark has been told to read, by their number, with the names of their columns. */
export interface Frame {
  readonly frame: number;
  readonly names: readonly string[];
}

/** For each column of a table, SQL over a frame. */
export interface Selection {
  readonly frame: number;
  readonly columns: readonly string[];
}

export interface Bridge {
  ask<T>(action: "start" | "read" | "define" | "run", request: object): Promise<T>;
  close(): Promise<void>;
}

export function startBridge(python: string, folder: string, isLocal: boolean): Bridge {
  const env = {
    ...process.env,
    PYSPARK_PYTHON: python,
    SPARK_SCALA_VERSION: "2.13",
    TZ: "UTC",
    ...(isLocal && { SPARK_LOCAL_IP: LOOPBACK }),
  };
  const child = spawn(python, [BRIDGE, folder], { cwd: folder, env, stdio: ["pipe", "ignore", "pipe", "pipe"] });
  const answers = createInterface({ input: child.stdio[3] as Readable })[Symbol.asyncIterator]();
  // The JVM shares standard error, so this waits for it too. It exits when Python does.
  const closed = new Promise((done) => child.once("close", done).once("error", done));
  const kill = (): unknown => child.kill("SIGKILL");
  let log = "";
  child.stderr?.on("data", (chunk) => {
    log = (log + chunk).slice(-1000);
  });
  child.stdin?.on("error", () => {});
  return {
    async ask(action, request) {
      child.stdin?.write(`${JSON.stringify([action, request])}\n`);
      const { value, done } = await answers.next();
      const { result, error } = done ? { result: undefined, error: `it has exited, after printing\n${log}` } : JSON.parse(value);
      if (error !== undefined) throw new Error(error);
      return result;
    },
    async close() {
      const timer = setTimeout(kill, 1000 * SECONDS_TO_STOP);
      child.stdin?.end();
      await closed;
      clearTimeout(timer);
    },
  };
}

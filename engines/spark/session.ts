import { spawn } from "node:child_process";
import { appendFile, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import type { TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { packageFile } from "../../files/index.js";
import { plainName } from "../export/blocks.js";
import { type Session, textChunks } from "../session.js";
import { SPARK_SEMANTICS, sparkDialect, sparkExpressions } from "./dialect.js";
import { pythonWithSpark } from "./install.js";

/** It is Python source, so it is not among the compiled files. */
const BRIDGE = packageFile("engines/spark/bridge.py");
const LOOPBACK = "127.0.0.1";
/** An empty field is NULL anyway. With any `nullValue` that can occur, `""` would be too. */
const STANDARD_CSV = { header: true, multiLine: true, escape: '"', mode: "FAILFAST", nullValue: "\0", emptyValue: "" };
const SECONDS_TO_STOP = 20;

interface Bridge {
  ask<T>(action: "start" | "read" | "run", request: object): Promise<T>;
  close(): Promise<void>;
}

function startBridge(python: string, folder: string, isLocal: boolean): Bridge {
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

/** As JSON lines of texts, under the columns' positions. */
async function writeRows(database: Database, table: TableSchema, path: string): Promise<void> {
  await writeFile(path, "");
  for (const chunk of textChunks(database, table))
    await appendFile(path, chunk[0].map((_, row) => `${JSON.stringify({ ...chunk.map((texts) => texts[row]) })}\n`).join(""));
}

export async function openSpark(
  database: Database,
  master: string,
  notify: (message: string) => void,
  seconds = 0,
): Promise<Session> {
  const python = await pythonWithSpark(notify);
  const folder = await mkdtemp(join(tmpdir(), "cascades-spark-"));
  const isLocal = master.startsWith("local");
  const bridge = startBridge(python, folder, isLocal);
  const close = (): Promise<void> => bridge.close().finally(() => rm(folder, { recursive: true, force: true }));
  const { quoteName } = sparkDialect;
  let copies = 0;

  async function load(table: TableSchema): Promise<void> {
    const file = database.sourceFile(table.name);
    const columns = table.columns.map(
      (column, at) =>
        `CAST(${quoteName(file ? column.name : `${at}`)} AS ${sparkExpressions.typeName(column) ?? "string"}) AS ${quoteName(column.name)}`,
    );
    const path = file ? resolve(file) : join(folder, `${plainName(table.name, copies++)}.json`);
    const format = !file ? "json" : /\.parquet$/i.test(file) ? "parquet" : "csv";
    if (!file) await writeRows(database, table, path);
    // Spark takes a path as a pattern.
    await bridge.ask("read", {
      view: quoteName(table.name),
      path: path.replace(/[{}[\]*?]/g, "\\$&"),
      format,
      options: format === "csv" ? STANDARD_CSV : {},
      schema: file ? null : table.columns.map((_, at) => `\`${at}\` string`).join(),
      columns,
    });
  }

  try {
    const addresses = isLocal ? { "spark.driver.host": LOOPBACK, "spark.driver.bindAddress": LOOPBACK } : {};
    const settings = {
      ...SPARK_SEMANTICS,
      ...addresses,
      "spark.master": master,
      "spark.ui.enabled": "false",
      "spark.local.dir": folder,
    };
    const version = await bridge.ask<string>("start", { settings });
    return {
      version: `Spark ${version}`,
      load,
      close,
      run: (sql, pinned = []) => bridge.ask("run", { sql, settings: pinned, seconds }),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

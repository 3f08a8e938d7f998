import { execFileSync, spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import type { TypeName } from "../../../algebra/index.js";
import type { Database } from "../../../database/index.js";
import { packageFile } from "../../../files/index.js";
import type { Peer, PeerOptions } from "./peer.js";

/** The harness is Java source, so it is not among the compiled files. */
const HARNESS = packageFile("benchmarks/measurements/peers/calcite");
const TYPE_NAMES: Partial<Record<TypeName, string>> = { text: "VARCHAR", numeric: "DECIMAL", "double precision": "DOUBLE" };
const DEFAULT_SECONDS = 2;

function buildHarness(): string {
  const [classes, libraries] = [join(HARNESS, "target", "classes"), join(HARNESS, "target", "libraries.txt")];
  if (!existsSync(join(classes, "CalcitePeer.class")) || !existsSync(libraries)) {
    execFileSync("mvn", ["--quiet", "--batch-mode", "compile", "dependency:build-classpath", `-Dmdep.outputFile=${libraries}`], {
      cwd: HARNESS,
      stdio: ["ignore", 2, 2],
    });
  }
  return [classes, readFileSync(libraries, "utf8")].join(delimiter);
}

export async function calcitePeer(database: Database, { seconds = DEFAULT_SECONDS, execute }: PeerOptions): Promise<Peer> {
  if (execute) throw new Error("its harness only plans");
  const classPath = buildHarness();
  const java = spawn("java", ["-cp", classPath, "CalcitePeer"], { stdio: ["pipe", "pipe", "ignore"] });
  await new Promise((resolve, reject) => java.once("spawn", resolve).once("error", reject));
  const answers = createInterface({ input: java.stdout })[Symbol.asyncIterator]();
  const send = (message: unknown): unknown => java.stdin.write(`${JSON.stringify(message)}\n`);
  const tables = database.tables.map(({ name, columns }) => ({
    name,
    rows: database.catalog.statistics(name)?.rows ?? 1000,
    columns: columns.map((column) => ({ name: column.name, type: TYPE_NAMES[column.type] ?? column.type.toUpperCase() })),
  }));
  send({ seconds, tables });

  async function time(sql: string): Promise<number | undefined> {
    send(sql.trim().replace(/;$/, ""));
    const { value: answer = "the JVM has exited" } = await answers.next();
    if (answer === "timeout") return undefined;
    if (Number.isNaN(Number(answer))) throw new Error(answer);
    return Number(answer);
  }
  const version = /calcite-core-([\d.]+)\.jar/.exec(classPath)?.[1];
  return { planners: [{ name: `Calcite ${version}, ${seconds} s limit`, time }], close: async () => void java.kill() };
}

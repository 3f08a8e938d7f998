// The manual's shell commands, in a folder that has the files and a server that has the table that they speak of.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startServer } from "../benchmarks/postgres-server.js";
import { withPostgres } from "../engines/index.js";
import { samplesIn, wordsOf } from "./samples.fixture.js";

const SCHEMA = "CREATE TABLE book (id integer, pages integer); INSERT INTO book VALUES (1, 100), (2, 100)";
const QUERY = "SELECT count(*) FROM book a JOIN book b ON a.pages = b.pages";
const { connection, stop } = startServer();
afterAll(stop);
await withPostgres(connection, async (run) => {
  for (const statement of [...SCHEMA.split(";"), "ANALYZE"]) await run(statement);
});

const samples = samplesIn("sh").filter(([, text]) => text.includes("npx cascades"));

test.each(samples)("the commands in %s run (%#)", async (_, text) => {
  const cwd = mkdtempSync(join(tmpdir(), "cascades-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, "query.sql"), QUERY);
  if (!text.includes("--from")) {
    mkdirSync(join(cwd, "mine", "queries"), { recursive: true });
    writeFileSync(join(cwd, "mine", "schema.sql"), SCHEMA);
    writeFileSync(join(cwd, "mine", "queries", "pairs.sql"), QUERY);
  }
  for (const line of text.trim().split("\n")) {
    const [command, target] = line
      .replace(/ +# .*/, "")
      .replace("FOLDER", "mine")
      .replace(/postgres:\/\/\S+/, connection)
      .split(" > ");
    const child = spawn(process.execPath, [resolve("dist/cli/main.js"), ...wordsOf(command).slice(2)], { cwd });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) child[stream].on("data", (chunk) => (output[stream] += chunk));
    child.stdout.on("data", () => output.stdout.startsWith("http://127.0.0.1") && child.kill());
    const [code] = await once(child, "close");
    expect(code ?? (child.killed ? 0 : "a signal"), `${line}\n${output.stderr}`).toBe(0);
    if (target) writeFileSync(join(cwd, target), output.stdout);
  }
});

// A throwaway PostgreSQL server. It listens only on a socket in its own temporary folder.
import { execFileSync } from "node:child_process";
import { appendFileSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

interface Server {
  readonly connection: string;
  stop(): void;
}

const DEBIAN_ROOT = "/usr/lib/postgresql";
/** PostgreSQL refuses to run as root. */
const NOBODY = { uid: 65534, gid: 65534 };

function findPrograms(): string {
  const versions = existsSync(DEBIAN_ROOT) ? readdirSync(DEBIAN_ROOT).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = [...(process.env.PATH ?? "").split(delimiter), ...versions.map((version) => join(DEBIAN_ROOT, version, "bin"))];
  const found = folders.find((folder) => existsSync(join(folder, "initdb")));
  if (!found) throw new Error("initdb is not installed; install PostgreSQL, or pass --postgres with a connection string");
  return found;
}

export function startServer(): Server {
  const programs = findPrograms();
  const folder = mkdtempSync(join(tmpdir(), "cascades-pg-"));
  const owner = process.getuid?.() === 0 ? NOBODY : undefined;
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const run = (program: string, ...args: string[]): unknown =>
    execFileSync(join(programs, program), ["-D", join(folder, "data"), ...args], { ...owner, cwd: folder, stdio: "pipe" });
  const interrupt = (): never => process.exit(130);
  const stop = (): void => {
    process.off("exit", stop).off("SIGINT", interrupt).off("SIGTERM", interrupt);
    if (existsSync(join(folder, "data", "postmaster.pid"))) run("pg_ctl", "stop", "--mode=immediate");
    rmSync(folder, { recursive: true, force: true });
  };
  process.on("exit", stop).on("SIGINT", interrupt).on("SIGTERM", interrupt);
  run("initdb", "--username=bench", "--auth=trust", "--locale=C", "--encoding=UTF8", "--no-sync");
  appendFileSync(
    join(folder, "data", "postgresql.conf"),
    `listen_addresses = ''\nunix_socket_directories = '${folder.replaceAll("'", "''")}'\nfsync = off\n`,
  );
  run("pg_ctl", "start", "--wait", "--log", join(folder, "log"));
  return { connection: `postgres://bench@${encodeURIComponent(folder)}/postgres`, stop };
}

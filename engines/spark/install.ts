// Finds a Python that has Spark, or installs one.
import { execFile } from "node:child_process";
import { homedir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { fail, messageOf } from "../../support/index.js";

const VERSION = "4.3.0";
const run = promisify(execFile);

function succeeds(program: string, ...args: string[]): Promise<boolean> {
  return run(program, args).then(
    () => true,
    () => false,
  );
}

const hasSpark = (python: string): Promise<boolean> =>
  succeeds(python, "-c", "import pyspark; assert int(pyspark.__version__.split('.')[0]) >= 4");

export async function pythonWithSpark(notify: (message: string) => void): Promise<string> {
  const { JAVA_HOME, PYSPARK_PYTHON: python = "python3", XDG_CACHE_HOME } = process.env;
  if (!(await succeeds(JAVA_HOME ? join(JAVA_HOME, "bin", "java") : "java", "-version")))
    fail("undefinedObject", "Spark needs Java 17 or later; install it, or set JAVA_HOME");
  const folder = join(XDG_CACHE_HOME || join(homedir(), ".cache"), "cascades-lab", `pyspark-${VERSION}`);
  const cached = join(folder, process.platform === "win32" ? "Scripts" : "bin", "python");
  for (const candidate of [python, cached]) if (await hasSpark(candidate)) return candidate;
  notify(`found no Spark 4, so installing pyspark ${VERSION} (about 500 MB) into ${folder}`);
  try {
    await run(python, ["-m", "venv", folder]);
    await run(cached, ["-m", "pip", "install", "--quiet", `pyspark==${VERSION}`]);
    return cached;
  } catch (error) {
    // A package index's address can hold a password.
    return fail(
      "engineFailure",
      `cannot install Spark, which needs Python 3.10 or later: ${messageOf(error).replace(/\/\/[^/@\s]+@/g, "//")}`,
    );
  }
}

// Installs the package into empty folders, from its tarball and from git, and uses its command, its library and its types.
// It also follows the links of the installed pages.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const PROGRAM = `
import { defaultRules, openDatabase, type PhysicalPlan } from "cascades-lab";
import { runBenchmark } from "cascades-lab/benchmarks";
import { exportPlan, openEngine } from "cascades-lab/engines";
import { checkRule } from "cascades-lab/testing";

const db = await openDatabase("items.csv");
const plan: PhysicalPlan = db.optimize("SELECT sum(n) FROM items").plan;
const missing = await openEngine("duckdb", db).catch((error: Error) => error.message);
console.log(db.execute(plan).rows[0][0], checkRule(defaultRules[1], { runs: 5 }).passed,
  exportPlan("postgres", db, plan).sql.length > 0, typeof runBenchmark, missing);
`;

const scratch = mkdtempSync(join(tmpdir(), "cascades-package-"));
const runIn = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

/** The relative links and images of a Markdown page that lead to no file. */
function deadLinksOf(page) {
  const prose = readFileSync(page, "utf8").replace(/^```.*?^```/gms, "");
  return [...prose.matchAll(/(?:\]\(|^\[[^\]]+\]: |\b(?:src|href)=")(?![a-z]+:)([^\s)#"]+)/gm)]
    .filter(([, path]) => !existsSync(join(dirname(page), decodeURI(path))))
    .map(([, path]) => `${page}: ${path}`);
}

function checkFiles(installed) {
  const files = readdirSync(installed, { recursive: true }).filter((name) => !name.startsWith("node_modules"));
  const pages = files.filter((name) => name.endsWith(".md")).map((name) => join(installed, name));
  assert(pages.length > 1, "the manual was not installed");
  assert.deepEqual(pages.flatMap(deadLinksOf), []);
  assert(!files.some((name) => /\.(test|fixture)\.ts$/.test(name)), "tests were installed");
}

function tryInstalling(name, source) {
  const folder = join(scratch, name);
  const run = (...command) => runIn(folder, ...command);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(join(folder, "items.csv"), "n\n1\n2\n");
  writeFileSync(join(folder, "main.ts"), PROGRAM);
  run("npm", "install", "--no-audit", "--no-fund", source);
  assert(!existsSync(join(folder, "node_modules", "pg")), "an optional dependency was installed");
  checkFiles(join(folder, "node_modules", "cascades-lab"));
  const cascades = join(folder, "node_modules", ".bin", "cascades");
  assert.equal(run(cascades, "run", "--db", "items.csv", "--format", "csv", "SELECT sum(n) FROM items"), "sum\n3\n");
  assert.match(
    run(cascades, "check", "--plugin", "node_modules/cascades-lab/examples/tutorial/right-rule.ts", "--runs", "5"),
    /kept their rows/,
  );
  execFileSync(resolve("node_modules/.bin/tsc"), ["--strict", "--module", "nodenext", "--target", "es2022", "main.ts"], {
    cwd: folder,
    stdio: "inherit",
  });
  assert.match(run(process.execPath, "main.js"), /^3 true true function this needs the package "@duckdb\/node-api"/);
  console.log(`the package works when installed from ${name}`);
}

try {
  const tarball = runIn(".", "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1);
  tryInstalling("a tarball", join(scratch, tarball));
  // A repository of the files as they are now, committed or not.
  const repository = join(scratch, "repository.git");
  const git = (...args) =>
    runIn(".", "git", `--git-dir=${repository}`, "--work-tree=.", "-c", "user.name=check", "-c", "user.email=", ...args);
  runIn(".", "git", "init", "--quiet", "--bare", repository);
  git("add", "--all");
  git("commit", "--quiet", "--message=The working tree");
  tryInstalling("git", `git+${pathToFileURL(repository)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

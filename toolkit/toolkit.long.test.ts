// The toolkit as a user meets it: through the built package's name and declarations.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { demoWorkload } from "../benchmarks/index.js";

const project = mkdtempSync(join(tmpdir(), "toolkit-"));
afterAll(() => rmSync(project, { recursive: true }));

function write(name: string, text: string): void {
  mkdirSync(dirname(join(project, name)), { recursive: true });
  writeFileSync(join(project, name), text);
}

function typeErrors(file: string): string {
  const options = "--noEmit --strict --skipLibCheck --module nodenext --target es2023".split(" ");
  return spawnSync(resolve("node_modules/.bin/tsc"), [...options, file], { cwd: project, encoding: "utf8" }).stdout;
}

write("package.json", '{ "type": "module" }');
mkdirSync(join(project, "node_modules"));
symlinkSync(resolve("."), join(project, "node_modules/cascades-lab"), "junction");

test("copies of all built-in rules compile against the package, and find the same plans", () => {
  for (const name of readdirSync("rules", { recursive: true, encoding: "utf8" }).filter((file) => /(?<!\.test)\.ts$/.test(file)))
    write(`rules/${name}`, readFileSync(`rules/${name}`, "utf8").replaceAll(/(\.\.\/)+toolkit\/index\.js/g, "cascades-lab"));
  const { database, queries } = demoWorkload();
  write("schema.sql", database.schemaSql);
  write("statistics.json", JSON.stringify(database.analyze()));
  write(
    "main.ts",
    `import { defaultRules, openDatabase } from "cascades-lab";
     import { defaultRules as copies } from "./rules/index.js";
     const db = await openDatabase(".");
     const queries = ${JSON.stringify(queries.map(({ sql }) => sql))};
     console.log(JSON.stringify([defaultRules, copies].map((rules) => queries.map((sql) => db.explain(sql, { rules })))));`,
  );
  expect(typeErrors("main.ts")).toBe("");
  const outfile = join(project, "main.js");
  buildSync({ entryPoints: [join(project, "main.ts")], outfile, bundle: true, format: "esm", external: ["cascades-lab"] });
  const [original, copied] = JSON.parse(execFileSync(process.execPath, [outfile], { cwd: project, encoding: "utf8" }));
  expect(original).toHaveLength(queries.length);
  expect(copied).toEqual(original);
});

const PREAMBLE = `import { defaultRules, defineRule, type Filter, type ImplementationRule, match, type RewriteRule } from "cascades-lab";
  const [name, pattern] = ["Mine", match.filter()];`;

test("defineRule tells the kinds of rule apart", () => {
  write(
    "right.ts",
    `${PREAMBLE}
     const rewrites: RewriteRule[] = [
       defineRule({ name, pattern, rewrite: (node) => node.predicates.length === 0 && node.inputs[0] }),
       defineRule<Filter>({ name, pattern, phase: "prepare", rewrite: (node) => node }),
     ];
     const implementations: ImplementationRule[] = [
       defineRule({ name, pattern, implement: ({ predicates }) => ({ operator: { op: "filter", predicates } }) }),
       defineRule<Filter>({ name, pattern, implement: () => undefined }),
     ];
     defaultRules.map((rule) => defineRule({ ...rule, promise: 1 }));`,
  );
  expect(typeErrors("right.ts")).toBe("");
});

test.each([
  ["name, rewrite: (node) => node.predicates", /'readonly Scalar\[\]' is not assignable to type 'RuleResult<Logical>'/],
  ['name, phase: "normalise", rewrite: (node) => node', /Did you mean '"normalize"'/],
  ["name, onse: true, rewrite: (node) => node", /'onse' does not exist/],
  ["name, rewrit: () => undefined", /Did you mean to write 'rewrite'/],
  ["rewrite: (node) => node", /Property 'name' is missing/],
  ['name, promise: "high", rewrite: (node) => node', /'string' is not assignable to type 'number'/],
  ['name, implement: ({ predicates }) => ({ operator: { op: "filtr", predicates } })', /'"filtr"' is not assignable/],
  ["name, asIs: true, implement: () => undefined", /'asIs' does not exist/],
])("the type error for { %s } is about that mistake", (fields, message) => {
  write("wrong.ts", `${PREAMBLE} defineRule({ pattern, ${fields} });`);
  const errors = typeErrors("wrong.ts");
  expect(errors).toMatch(message);
  expect(errors.match(/error TS/g)).toHaveLength(1);
  expect(errors).not.toMatch(fields.includes("implement") ? /rewrite/i : /implement/i);
});

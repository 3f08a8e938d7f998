// No file of algebra/ or memo/ imports itself by way of others, not even for a type.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** A subquery is an expression that holds a plan, so these two types cannot but name each other. */
const ALLOWED = "algebra/scalar/scalar.ts imports algebra/plan/logical.ts";

const importsOf = (file) =>
  [...readFileSync(file, "utf8").matchAll(/from "(\.[^"]+)\.js"/g)]
    .map(([, path]) => `${posix.join(posix.dirname(file), path)}.ts`)
    .filter((other) => `${file} imports ${other}` !== ALLOWED);

const cleared = new Set();
function visit(file, path) {
  if (path.includes(file)) {
    console.error(`these files import each other in a circle: ${path.slice(path.indexOf(file)).join(", ")}`);
    process.exitCode = 1;
  } else if (!cleared.has(file)) {
    for (const other of importsOf(file)) visit(other, [...path, file]);
    cleared.add(file);
  }
}

for (const folder of ["algebra", "memo"])
  for (const name of readdirSync(folder, { recursive: true }))
    if (/(?<!\.test)\.ts$/.test(name)) visit(`${folder}/${name.replaceAll("\\", "/")}`, []);

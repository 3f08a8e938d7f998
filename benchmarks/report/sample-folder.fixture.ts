import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const MARKUP = "<img src=x onerror=alert(1)>";
export const FORMULA = "=1+1";

/** A workload for tests, with names that a page or a spreadsheet would like to run. The caller removes it. */
export function sampleFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "cascades-"));
  const table = `"</script>${MARKUP}"`;
  const rows = (count: number): string => Array.from({ length: count }, (_, id) => `(${id}, ${id % 50})`).join();
  const queries = {
    [MARKUP]: `SELECT count(*) FROM ${table}, t WHERE ${table}.k = t.k AND t.id < 9`,
    [FORMULA]: "SELECT count(*) FROM t a, t b, t c WHERE a.k = b.k AND b.id = c.id AND c.k = 3 AND a.id < 40",
    broken: "SELECT nothing FROM t",
    ties: "SELECT k, id FROM t ORDER BY k LIMIT 3",
  };
  mkdirSync(join(folder, "queries"));
  writeFileSync(
    join(folder, "schema.sql"),
    ["t", table].map((name) => `CREATE TABLE ${name} (id integer, k integer); INSERT INTO ${name} VALUES ${rows(100)};`).join(""),
  );
  for (const [name, sql] of Object.entries(queries)) writeFileSync(join(folder, "queries", `${name}.sql`), sql);
  return folder;
}

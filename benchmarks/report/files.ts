import { join } from "node:path";
import { stringify } from "csv-stringify/sync";
import { readJsonFile } from "../../database/index.js";
import { defuseFormula, writeWhole } from "../../files/index.js";
import { validate } from "../../support/index.js";
import { type Report, reportFormat } from "./format.js";
import { markdownOf } from "./markdown.js";
import { FIELDS, rowsOf } from "./tables.js";

function csvOf(report: Report): string {
  const rows = rowsOf(report).map(({ query, measurement }) => [
    query.workload,
    ...FIELDS.map((field) => field.value(measurement, query)),
  ]);
  return stringify([["workload", ...FIELDS.map(({ key }) => key)], ...rows], { cast: { string: defuseFormula } });
}

/** Writes report.json, report.csv, report.md and report.html into a folder, which is made if need be. */
export async function writeReport(report: Report, folder: string): Promise<void> {
  await writeWhole(join(folder, "report.json"), `${JSON.stringify(report)}\n`);
  await writeWhole(join(folder, "report.csv"), csvOf(report));
  await writeWhole(join(folder, "report.md"), markdownOf(report));
  // The chart library is slow to load, and nothing else needs it.
  const { pageOf } = await import("./page.js");
  await writeWhole(join(folder, "report.html"), pageOf(report));
}

/** Reads and checks a report.json that `writeReport` wrote. */
export function readReport(file: string): Promise<Report> {
  return readJsonFile(file, (json) => validate(reportFormat, json, "report"));
}

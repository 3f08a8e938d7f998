import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { arrayOf, formatDatum, type TableSchema } from "../../algebra/index.js";
import type { Database } from "../../database/index.js";
import { fail, messageOf } from "../../support/index.js";
import { plainName } from "../export/blocks.js";
import { EngineNames } from "../export/names.js";
import type { Session } from "../session.js";
import { LOOPBACK, type Selection, startBridge } from "./bridge.js";
import { REFUSAL } from "./columns.js";
import { copyRows, lackIn } from "./copies.js";
import { MAX_ROUNDS, SPARK_SEMANTICS, sparkDialect } from "./dialect.js";
import { isHidden, readFiles } from "./files.js";
import { pythonWithSpark } from "./install.js";

/** A text, or the texts of an array's elements. */
type Answer = string | null | (string | null)[];

const textOf = (value: Answer): string | null => (Array.isArray(value) ? formatDatum(arrayOf(value), "text[]") : value);

/** By the name of Spark's error. */
const LACKS: Record<string, string> = {
  UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY: "cannot run this subquery, which reads the outer query where it does not allow that",
  RECURSION_LEVEL_LIMIT_EXCEEDED: `ends a recursion after ${MAX_ROUNDS} rounds; this one may be endless, or a filter keeps its LIMIT from stopping it`,
  RECURSION_ROW_LIMIT_EXCEEDED: "cannot hold all the rows of this recursion, which may be endless",
  COLLECTION_SIZE_LIMIT_EXCEEDED: "makes a series as one array, and this one is too long",
};

/** Some of what Spark lacks shows only when it runs. */
function refuseOrRethrow(error: unknown, sql: string, version: string): never {
  const own = new RegExp(`USER_RAISED_EXCEPTION\\] (${REFUSAL}.*?)(?: SQLSTATE.*)?$`, "m").exec(messageOf(error));
  if (own) fail("featureNotSupported", own[1]);
  const lack = Object.keys(LACKS).find((condition) => messageOf(error).includes(`[${condition}`));
  if (lack) fail("featureNotSupported", `Spark ${LACKS[lack]}`);
  if (version.startsWith("4.0.") && /^ *WITH RECURSIVE /m.test(sql))
    fail("featureNotSupported", `Spark ${version} has no WITH RECURSIVE, which came with 4.1`);
  throw error;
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

  /** Spark reads the files itself, unless we have the rows and it would not get the same. */
  async function selectionsFor(table: TableSchema): Promise<Selection[]> {
    const files = database.filesOf(table.name);
    if (files && !(files.isRead && files.parts.some(isHidden))) {
      const { selections, isExact } = await readFiles(bridge, table, files);
      if (!files.isRead || (isExact && !table.columns.some((column) => lackIn(database, table, column)))) return selections;
    }
    return [await copyRows(bridge, database, table, join(folder, `${plainName(table.name, copies++)}.json`))];
  }

  async function load(table: TableSchema): Promise<void> {
    const names = new EngineNames(sparkDialect, database.tables);
    await bridge.ask("define", {
      view: quoteName(names.table(table)),
      names: table.columns.map(({ name }) => names.column(table, name)),
      selections: await selectionsFor(table),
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
      run: (sql, pinned = []) =>
        bridge.ask<Answer[][]>("run", { sql, settings: pinned, seconds }).then(
          (rows) => rows.map((row) => row.map(textOf)),
          (error) => refuseOrRethrow(error, sql, version),
        ),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

import { isPhysicalJoin, limitOn, type PhysicalPlan } from "../../algebra/index.js";
import type { Dialect } from "../export/dialect.js";
import { sparkExpressions } from "./expressions.js";
import { sparkSetCalls } from "./set-calls.js";

/** Each round of a recursion is a job that builds on all before it, so Spark cannot go as deep as we do. */
export const MAX_ROUNDS = 100;

/** The settings that results rely on. A cluster's defaults may differ. */
export const SPARK_SEMANTICS = {
  // Errors in place of NULLs, of lost digits and of lost files.
  "spark.sql.ansi.enabled": "true",
  "spark.sql.decimalOperations.allowPrecisionLoss": "false",
  "spark.sql.legacy.decimal.retainFractionDigitsOnTruncate": "true",
  "spark.sql.files.ignoreCorruptFiles": "false",
  "spark.sql.files.ignoreMissingFiles": "false",
  // How SQL text is read. No `${…}` is replaced inside a name.
  "spark.sql.caseSensitive": "true",
  "spark.sql.variable.substitute": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.ansi.enforceReservedKeywords": "false",
  "spark.sql.legacy.ctePrecedencePolicy": "CORRECTED",
  // NULL where SQL has it.
  "spark.sql.legacy.statisticalAggregate": "false",
  "spark.sql.legacy.nullInEmptyListBehavior": "false",
  "spark.sql.legacy.followThreeValuedLogicInArrayExists": "true",
  // UTC, and the Gregorian calendar for all times.
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.timestampType": "TIMESTAMP_LTZ",
  "spark.sql.legacy.timeParserPolicy": "CORRECTED",
  "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
  "spark.sql.parquet.int96RebaseModeInRead": "CORRECTED",
  "spark.sql.parquet.int96TimestampConversion": "false",
  "spark.sql.cteRecursionLevelLimit": `${MAX_ROUNDS}`,
  "spark.sql.cteRecursionRowLimit": `${limitOn("rows of a recursive query, which may be endless")}`,
  // Nanoseconds and the values in folders' names arrive as they are written.
  "spark.sql.legacy.parquet.nanosAsLong": "true",
  "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
};

const REORDERING_RULES = ["ReorderJoin", "PushDownLeftSemiAntiJoin", "PushLeftSemiLeftAntiThroughJoin"];

const NO_PLANNING = {
  "spark.sql.adaptive.enabled": "false",
  "spark.sql.cbo.joinReorder.enabled": "false",
  "spark.sql.autoBroadcastJoinThreshold": "-1",
  "spark.sql.optimizer.excludedRules": REORDERING_RULES.map((rule) => `org.apache.spark.sql.catalyst.optimizer.${rule}`).join(),
};

function hintFor(join: PhysicalPlan, names: readonly string[]): string {
  // A semi or anti join can build only on the side that it tests.
  const build = isPhysicalJoin(join) && /^right-(semi|anti)$/.test(join.kind) ? 0 : 1;
  const copied = join.inputs.findLastIndex(({ placement }) => placement === "everywhere");
  if (copied >= 0 && (build === 1 || copied === 0)) return `BROADCAST(${names[copied]})`;
  if (join.op === "merge-join") return `MERGE(${names[build]})`;
  return `${isPhysicalJoin(join) && join.keys.length > 0 ? "SHUFFLE_HASH" : "BROADCAST"}(${names[build]})`;
}

export const sparkDialect: Dialect = {
  expressions: sparkExpressions,
  recursion: {
    isLazy: false,
    lackFor({ distinct, isPlain, isCorrelated }) {
      if (distinct) return "it has only UNION ALL in a recursion";
      if (isCorrelated) return "a recursion cannot read an outer query there";
      return isPlain ? undefined : "a step must read the round before just once there, under only joins, filters and projections";
    },
  },
  setCalls: sparkSetCalls,
  quoteName: (name) => `\`${name.replaceAll("`", "``")}\``,
  joinKeywords: { semi: "LEFT SEMI", anti: "LEFT ANTI" },
  materialized: "",
  hintFor,
  // Spark splits aggregates and limits by itself.
  lacks: ["indexes", "ImplementDisjunctiveHashJoin", "FetchWideColumnsLate", "distribution"],
  defaultWorkers: 4,
  settingsFor(plan) {
    const partitions = plan.op === "output" && plan.workers ? { "spark.sql.shuffle.partitions": plan.workers } : {};
    return Object.entries({ ...SPARK_SEMANTICS, ...NO_PLANNING, ...partitions }).map(([name, value]) => `SET ${name}=${value}`);
  },
};

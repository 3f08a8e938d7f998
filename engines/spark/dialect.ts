import { isInteger, isPhysicalJoin, type PhysicalPlan } from "../../algebra/index.js";
import type { Dialect, Term } from "../export/dialect.js";
import { FixedScaleExpressions, MAX_DIGITS } from "../export/fixed-scale.js";

/** Errors in place of NULLs and of lost digits, and no `${…}` replaced inside a name. */
export const SPARK_SEMANTICS = {
  "spark.sql.ansi.enabled": "true",
  "spark.sql.decimalOperations.allowPrecisionLoss": "false",
  "spark.sql.legacy.decimal.retainFractionDigitsOnTruncate": "true",
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.variable.substitute": "false",
};

const REORDERING_RULES = ["ReorderJoin", "PushDownLeftSemiAntiJoin", "PushLeftSemiLeftAntiThroughJoin"];

const NO_PLANNING = {
  "spark.sql.adaptive.enabled": "false",
  "spark.sql.cbo.joinReorder.enabled": "false",
  "spark.sql.autoBroadcastJoinThreshold": "-1",
  "spark.sql.optimizer.excludedRules": REORDERING_RULES.map((rule) => `org.apache.spark.sql.catalyst.optimizer.${rule}`).join(),
};

/** At their widest, two decimals have a quotient with at least 18 digits after the point. */
const widest = ({ sql, type, scale = 0 }: Term): string =>
  type === "numeric" ? `CAST(${sql} AS decimal(${MAX_DIGITS}, ${scale}))` : sql;

export const sparkExpressions = new FixedScaleExpressions({
  name: "Spark",
  types: { text: "string", real: "float", "double precision": "double", timestamp: "timestamp_ntz" },
  quoteText: (text) =>
    `'${text.replace(/['\\$\n\r]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}'`,
  divide: (a, b) => `${widest(a)} ${isInteger(a.type) ? "div" : "/"} ${widest(b)}`,
  remainder: (a, b) => `(${a.sql} % ${b.sql})`,
  roundHalfEven: (sql) => `rint(${sql})`,
  daysBetween: (start, end) => `datediff(${end}, ${start})`,
});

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

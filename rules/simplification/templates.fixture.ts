// Random queries of the kinds that this folder's rules are for, which the general generators seldom meet by chance.
import type fc from "fast-check";
import { type Logical, outerColumns } from "../../algebra/index.js";
import { settingsFrom } from "../../database/index.js";
import { matchesTree, Optimizer, type Rule } from "../../memo/index.js";
import { fromChoices } from "../../property-tests/arbitraries/choices.js";
import type { RuleCheckOptions } from "../../property-tests/index.js";
import { databaseFrom } from "../../property-tests/sample-databases.js";
import { nodesOf } from "../../support/index.js";
import { defaultRules } from "../index.js";
import { rowList, SCHEMA } from "./cases.fixture.js";

const OP = "{=|<>|<|<=|>|>=|IS NOT DISTINCT FROM}";
const K = "{0|1|2|3}";
const JOIN = "{JOIN|JOIN|LEFT JOIN|RIGHT JOIN|FULL JOIN}";
const TEST = `{a = ${K}|a = ${K}|b < ${K}|a IS NULL|a = b}`;
const RESULT = "{0|1|1|NULL|b}";
const TRUTH = `{true|false|NULL|${TEST}}`;
const DECIMAL = "{1.0|0.5|1.5|-0.5|2.00|1.4::float8|2::real|1e30|NULL::numeric}";
const MOMENT = "{TIMESTAMP|TIMESTAMPTZ} '{1999-12-31|2000-01-01|2020-01-01|2020-01-02|2020-02-29} {00:00|12:00}'";
const CALL = "{sum|min|max|count|avg}({|DISTINCT }";
const ROW_TEST = (length: number): string => `(a, {b|b|b + 1}) {IN|NOT IN} ({|(1, NULL), |(2, 5000000000), }${rowList(length)})`;
const PARENTS = `{parent|parent|(SELECT * FROM parent WHERE v ${OP} 1)|(SELECT id + 0 AS other, id, coalesce(v, 7) AS v FROM parent)}`;
const GROUPS = "(SELECT a, {sum|max}(b) AS m FROM r {|||WHERE b > 0} GROUP BY a{|||, b})";

/** By a rule's name. `{a|b}` stands for either. */
export const TEMPLATES: Partial<Record<string, string>> = {
  RecognizeNullSafeEquality: `SELECT * FROM r ${JOIN} s ON {||NOT} ({b = 1 OR||} {a = d OR a IS NULL {AND|AND|OR} d IS NULL
    |n IS NULL AND a IS NULL OR n = a|coalesce(a = d, {a|b} IS NULL AND d IS NULL)|a = d OR coalesce(d, a) IS NULL
    |CASE WHEN a IS NULL THEN d IS NULL ELSE a {=|=|<>|<=} d END|CASE WHEN a = d OR a IS NULL AND d IS NULL THEN 1 ELSE 0 END = ${K}})`,
  SimplifyCaseInPredicate: `SELECT * FROM r WHERE {||NOT|b = 2 OR} ({CASE WHEN ${TEST} THEN ${RESULT} WHEN ${TEST} THEN ${RESULT}
    ELSE {0|1} END {${OP} ${K}|IS NULL|IN (0, 2)|NOT IN (1, NULL)|> 0.5}|CASE WHEN ${TEST} THEN ${TRUTH} ELSE {true|${TEST}} END {|IS TRUE|IS NOT FALSE}
    |coalesce(${TEST}, {true|false})})`,
  UnwrapCastInComparison: `SELECT * FROM parent WHERE {|NOT} ({v ${OP} ${DECIMAL}|${DECIMAL} ${OP} v::bigint|v IN (${DECIMAL}, ${DECIMAL})
    |day ${OP} ${MOMENT}|day BETWEEN ${MOMENT} AND ${MOMENT}|day IN (${MOMENT}, ${MOMENT})}) {||IS NULL}`,
  CollectInList: `SELECT * FROM r WHERE {|NOT} ({a = ${K} OR ${TEST} OR {${K} = a|a IN (1, NULL)}
    |a <> ${K} AND ${TEST} AND {a <> ${K}|a NOT IN (2, 3)}}) {||IS NULL}`,
  FoldValues: `SELECT {*|x + 1|6 / x|count(*), sum(x)} FROM ({VALUES (${K}), (NULL), (2)|SELECT 1 UNION ALL SELECT 2.0}) v (x) WHERE x ${OP} ${K}`,
  RemoveLimitOfNoRows: "SELECT * FROM r ORDER BY a, b LIMIT {0|1} OFFSET {0|1}",
  PropagateConstants: `{SELECT * FROM s WHERE {c|d|n} = ${K} AND {c ${OP} d + 1|n ${OP} c|n::text = '1.0'|d IS NULL|c = ${K}}
    |SELECT * FROM (SELECT * FROM r WHERE a = ${K}) r ${JOIN} s ON a ${OP} d ${JOIN} parent ON v > a}`,
  LookUpLongRowList: `SELECT * FROM {r|(SELECT c AS a, v AS b FROM s ${JOIN} parent ON d = id) x} WHERE ${ROW_TEST(17)} {|OR b = 3|AND a > 0}`,
  LookUpRowList: `SELECT * FROM {r|(SELECT parent_id AS a, w AS b FROM child) c|(SELECT x AS a, z AS b FROM pair) p} WHERE ${ROW_TEST(4)} {|OR b = 3|AND a > 0}`,
  RemoveAggregateOfSingleRows: `SELECT ${CALL}{c|d|n|c::real}) {|FILTER (WHERE c > 0)}, count(*) FROM s {|WHERE d > 0} GROUP BY d`,
  RemoveAggregateOfGroupingColumn: `SELECT ${CALL}{d|d + 1|1}), count(*) FROM s GROUP BY d{|, c}`,
  RemoveDistinctInAggregate: `SELECT {sum|count|max}(DISTINCT {x|y|z}) FROM pair {||LEFT JOIN r ON a = z} {|GROUP BY x|GROUP BY y}`,
  ComputeGroupingColumnLate:
    "SELECT h, {count(*)|sum(h)} FROM (SELECT *, {a + 1|a + b|7|a} AS h FROM r) x GROUP BY {a, |a, b, |}h",
  MergeAggregates: `SELECT {sum|sum|min|max}({m|m|b}) FROM (SELECT a, b, ${CALL}c) {|FILTER (WHERE d > 0)} AS m FROM r, s GROUP BY a, b) g {|GROUP BY a}`,
  IgnoreDuplicates: `{SELECT {DISTINCT a|max(a)|count(DISTINCT a)|count(a)} FROM|SELECT * FROM parent, LATERAL (SELECT v {IN|NOT IN} (SELECT a FROM r LEFT JOIN s ON a = c)) l,}
    {r ${JOIN} s ON a = c {|${JOIN} child ON w = {b|d}}|(SELECT DISTINCT a FROM r UNION {|ALL} SELECT d FROM s) u}`,
  InlineConstantRow: `SELECT * FROM (r JOIN (SELECT {1|NULL::integer} AS k) p ON {a ${OP} k|true}) ${JOIN} s ON d = {k|b}`,
  RemoveSelfJoin: `{SELECT {*|p.v, q.v|q.id} FROM ${PARENTS} p {|${JOIN} r ON a = p.{id|v}} ${JOIN} ${PARENTS} q ON p.id = q.id {|AND q.v ${OP} {1|p.v}}
      {|${JOIN} parent o ON o.id = {p|q}.id|${JOIN} s ON d = q.v}
    |SELECT * FROM r ${JOIN} ${PARENTS} p ON a = p.id ${JOIN} (${PARENTS} q {JOIN|LEFT JOIN} s ON c = q.v) ON q.id = {a|p.id}
    |SELECT * FROM {|r LEFT JOIN} s p {|ON a = p.c} WHERE {|NOT|p.c = 1 OR} EXISTS (SELECT FROM s q WHERE q.d = p.d {|AND q.c > 0|AND q.n <> p.c})
    |SELECT p.id, (p.id, p.v) {IN|NOT IN} (SELECT id, {v|1} FROM ${PARENTS} q), (SELECT v FROM parent WHERE id = p.id) FROM {parent p|r LEFT JOIN parent p ON a = id}
    |SELECT * FROM pair p ${JOIN} pair q ON p.x = q.x AND {p.y = q.y|p.y = 1 AND q.y = {1|2}|p.z = q.z}
    |SELECT * FROM ${GROUPS} p ${JOIN} ${GROUPS} q ON p.a = q.a
    |WITH w AS {|MATERIALIZED} ${GROUPS} SELECT {*|q.m} FROM w p ${JOIN} w q ON p.a = q.a {|WHERE q.m > 0}}`,
  ReadKeyFromForeignKey: `SELECT id, w FROM {child|r LEFT JOIN child ON a = w} JOIN parent ON id = parent_id {|${JOIN} s ON d = id}`,
  ComputeGroupingColumnEarly: `SELECT count(*), sum(c) FROM r ${JOIN} s ON a = c GROUP BY {b + 1|coalesce(b, 1)|CASE WHEN b < 1 THEN 9 ELSE -b END|d IS NULL}`,
};

export const database = databaseFrom(SCHEMA);

function isValid(sql: string): boolean {
  try {
    return Boolean(database.bind(sql));
  } catch {
    return false;
  }
}

/** The ways to read a template that are valid SQL. */
export function queriesFrom(template: string): fc.Arbitrary<string> {
  const expanded = fromChoices((choices) => {
    let sql = template;
    while (sql.includes("{")) sql = sql.replace(/\{([^{}]*)\}/g, (_, options: string) => choices.pick(options.split("|")));
    return sql;
  }, template.split("{").length);
  return expanded.filter(isValid);
}

/** Parts of the rule's queries, as all the other rules leave them. */
export function checkOptionsFor(rule: Rule): RuleCheckOptions {
  const template = TEMPLATES[rule.name];
  if (!template) return {};
  const settings = settingsFrom({ rules: defaultRules.filter((other) => other !== rule) });
  const partOf = (sql: string): Logical => {
    const plan = new Optimizer(database.bind(sql), database.catalog, settings).normalized();
    return (
      nodesOf(plan).find((node) => matchesTree(rule.pattern, node) && node.op !== "project" && outerColumns(node).isEmpty) ?? plan
    );
  };
  return { schema: SCHEMA, plans: queriesFrom(template).map(partOf) };
}

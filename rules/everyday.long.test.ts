// Everyday queries that have a cheap plan and a ruinous one.
import { describe, expect, test } from "vitest";
import { planToJson } from "../database/index.js";
import { bagOf, databaseFrom } from "../property-tests/sample-databases.js";
import { nodesOf } from "../support/index.js";

const setup = (rows) => `
  CREATE TABLE sale (id integer PRIMARY KEY, shop integer, buyer integer, cents integer, code text, opens integer, closes integer);
  CREATE INDEX ON sale (shop, cents); CREATE INDEX ON sale (buyer); CREATE INDEX ON sale (code);
  INSERT INTO sale SELECT n, nullif(n % 50, 7), nullif(n * 7 % (${rows} / 2), 3), n * 13 % 1001, 'c' || n, nullif(n, 5),
    CASE WHEN n = 2 THEN ${rows} ELSE nullif(n + n % 3, 9) END FROM generate_series(1, ${rows}) n;
  INSERT INTO sale (id, code) VALUES (-1, 'c%1'), (-2, 'c\u{10ffff}x'), (-3, '\ud7ffa'), (-4, '\ue000');
  CREATE TABLE few (k integer, x integer);
  INSERT INTO few VALUES (1, 14), (2, 2), (2, 2), (NULL, 21), (99, NULL);`;
const [large, small] = [20_000, 24].map((rows) => databaseFrom(setup(rows)));

/** Rows that the scans of a plan yield, and pairs that its joins test. */
function workOf(sql) {
  const text = large.explain(sql, { analyze: true });
  const total = (pattern) => [...text.matchAll(pattern)].reduce((sum, [, count]) => sum + Number(count.replaceAll(",", "")), 0);
  return total(/table-scan .*? actual=([\d,]+)/g) + total(/(?:fetched|pairs)=([\d,]+)/g);
}

const KINDS = ["JOIN", "LEFT JOIN", "FULL JOIN"];
const onEveryKind = (left, on) => [
  ...KINDS.map((kind) => `SELECT count(*), sum(s.id) FROM ${left} ${kind} sale s ON ${on}`),
  ...["", "NOT"].map((not) => `SELECT count(*) FROM ${left} WHERE ${not} EXISTS (SELECT FROM sale s WHERE ${on})`),
  `SELECT EXISTS (SELECT FROM sale s WHERE ${on}) FROM ${left}`,
];
const ranked = (call, over, test) => `SELECT n FROM (SELECT ${call}() OVER (${over}) AS n FROM sale) w WHERE ${test}`;

const SPARING = [
  ...[
    "id IN (3, 3, 17, NULL)",
    "buyer IS NULL",
    "shop IN (1, 2) AND cents IN (13, 26)",
    "shop IS NULL AND cents < 100",
    "id < 3 OR id BETWEEN 2 AND 9 OR id = 15",
    "id = 2 OR buyer = 2 OR code = 'c11'",
    "code LIKE 'c123_%'",
    "code LIKE 'c\\%%'",
    "code LIKE 'c\u{10ffff}%'",
    "starts_with(code, '\ud7ff')",
    "id > (SELECT max(x) * 1000 FROM few)",
  ].map((test) => `SELECT id FROM sale WHERE ${test}`),
  "SELECT shop, cents FROM sale WHERE (shop, cents) > (3, 20) ORDER BY shop, cents LIMIT 3",
  "SELECT shop, cents FROM sale WHERE (shop, cents) <= (9, 20) ORDER BY shop DESC, cents DESC LIMIT 3",
  "SELECT id FROM sale WHERE (buyer, id) > (4, 2) ORDER BY buyer, id DESC LIMIT 3 OFFSET 1",
  "SELECT max(id), min(id) FROM (SELECT id FROM sale UNION ALL SELECT buyer FROM sale) u",
  "SELECT min(buyer), max(buyer), max(id) FROM sale",
  "SELECT k, (SELECT max(cents) FROM sale WHERE shop = k) FROM few",
  "SELECT k, cents FROM few, LATERAL (SELECT cents FROM sale WHERE shop = k ORDER BY cents DESC LIMIT 2) s",
  "SELECT k FROM few WHERE EXISTS (SELECT FROM sale WHERE shop = k)",
  "SELECT k FROM few WHERE NOT EXISTS (SELECT FROM sale a JOIN sale b ON a.buyer = b.id WHERE a.id = k)",
  "SELECT k, cents FROM few JOIN (SELECT id, cents FROM sale UNION ALL SELECT buyer, -cents FROM sale) u ON id = k",
  "SELECT k, total FROM few LEFT JOIN (SELECT buyer, sum(cents) AS total FROM sale GROUP BY buyer) g ON buyer = x",
  "SELECT DISTINCT ON (buyer) buyer FROM sale ORDER BY buyer DESC LIMIT 3",
  "SELECT count(*) FROM (SELECT k FROM few WHERE k > x + 5) f FULL JOIN (SELECT 1) o ON true",
  "SELECT count(*) FROM (SELECT opens, count(*) FROM sale GROUP BY opens) g JOIN few ON k = opens WHERE k > x + 5",
  ...["row_number", "rank", "dense_rank"].map((call) => ranked(call, "ORDER BY buyer", "n IN (1, 3, 4)")),
  ...["s.id BETWEEN k AND k + 2", "s.id = k OR s.buyer = x", "s.shop = k AND s.cents BETWEEN x - 1 AND x + 20"].flatMap((on) =>
    onEveryKind("few", on).filter((sql) => !sql.includes("FULL")),
  ),
];

const LINEAR = [
  ...[
    "t.opens = s.closes OR t.closes = s.opens",
    "t.opens = s.closes OR t.closes IS NULL",
    "t.opens < s.closes AND s.opens < t.closes",
  ].flatMap((on) => onEveryKind("sale t", on)),
  ...["> ALL", "<= ALL", "< ANY", "<> ANY"].flatMap((test) => [
    `SELECT opens ${test} (SELECT closes FROM sale) FROM sale`,
    `SELECT count(*) FROM sale WHERE opens ${test} (SELECT id - 30000 FROM sale)`,
  ]),
  "SELECT count(*) FROM sale t WHERE opens >= ALL (SELECT closes FROM sale s WHERE s.id % 2 = t.id % 2 AND s.id > 9)",
  "SELECT count(*) FROM sale t JOIN sale s ON s.id % 2 = t.id % 2 AND s.opens BETWEEN t.closes AND t.closes + 1",
  "SELECT count(*) FROM sale t WHERE EXISTS (SELECT FROM sale s WHERE s.opens = t.id AND NOT EXISTS (SELECT FROM sale u WHERE u.closes = s.id AND u.cents > t.cents))",
];

test.each(SPARING)("reads a small part of the table: %s", (sql) => expect(workOf(sql)).toBeLessThan(2000));
test.each(LINEAR)("takes linear work: %s", (sql) => expect(workOf(sql)).toBeLessThan(400_000));

const RANKS = ["row_number", "rank", "dense_rank"].flatMap((call) =>
  ["n <= 2", "3 > n AND n <> 1", "n = 0"].map((test) => ranked(call, "PARTITION BY id % 3 ORDER BY buyer % 2 DESC", test)),
);

test.each(RANKS)("needs no sort: %s", (sql) =>
  expect(nodesOf(large.optimize(sql).plan).map(({ op }) => op)).not.toContain("sort"),
);

describe.each([...SPARING, ...LINEAR, ...RANKS])("%s", (sql) => {
  test("has the interpreter's rows under the large table's plan, saved and loaded, and under others", () => {
    const [expected, { plan }] = [bagOf(small.interpret(sql)), large.optimize(sql)];
    expect(bagOf(small.execute(small.loadPlan(planToJson(plan))))).toEqual(expected);
    // A group keeps the estimate of its first expression, which need not be the one chosen.
    expect(Math.abs(large.recost(plan).cost / plan.cost - 1)).toBeLessThan(0.1);
    const plans = small.optimize(sql).memo.plans();
    for (let seed = 0; seed < 8; seed++) expect(bagOf(small.execute(plans.sample(seed)))).toEqual(expected);
  });
});

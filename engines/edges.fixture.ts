// The edges of an export: names, long decimals, infinities, and the types beyond numbers, texts and dates.
import { arrayType, enumType } from "../algebra/index.js";
import { Database } from "../database/database.js";
import { Store } from "../database/store.js";

export function edgeDatabase(): Database {
  const store = new Store();
  const mood = enumType({ name: "mood", labels: ["sad", "it's \\ok", "happy"] });
  const size = enumType({ name: '"My Shop".size', labels: ["S", "M", "L"] });
  const types = { id: "integer", mood, moods: arrayType(mood), size } as const;
  store.define({ name: "e", columns: Object.entries(types).map(([name, type]) => ({ name, type })) });
  const long = ["1", "2"].map((end) => ({ name: "é".repeat(40) + end, type: "integer" as const }));
  store.define({ name: "wide", columns: long });
  const database = new Database(store);
  database.exec(String.raw`
    INSERT INTO e VALUES (1, 'happy', '{happy,sad,NULL}', 'S'), (2, 'sad', '{}', 'L'), (3, 'it''s \ok', NULL, 'M'), (4, NULL, '{sad}', NULL);
    INSERT INTO wide VALUES (1, 2);
    CREATE TABLE c (a integer, "A" integer, xmin smallint, v integer, item integer, at integer); INSERT INTO c VALUES (1, 2, 32767, 5, 6, 7), (3, 4, 0, 8, 9, 0);
    CREATE TABLE "C" (a integer); INSERT INTO "C" VALUES (9);
    CREATE TABLE w_2 (a integer); CREATE TABLE "W_3" (a integer); INSERT INTO w_2 VALUES (100); INSERT INTO "W_3" VALUES (200);
    CREATE TABLE m (price numeric(15, 2), qty numeric(18, 4), rate numeric(10, 6));
    INSERT INTO m VALUES (1000000, 1000, 1.1), (-9876543210987.65, 4096.5, -0.25), (19.99, 0.125, 1234.567891), (NULL, 1, 1);
    CREATE TABLE d (id integer, d date, s timestamp, z timestamptz, t time);
    INSERT INTO d VALUES (1, 'infinity', '-infinity', 'infinity', '24:00'), (2, '0044-03-15 BC', '0001-01-01 01:02:03.5 BC', '0044-03-15 10:00+00 BC', '00:00:00.25'),
      (3, '12345-01-01', '2020-02-29 23:59:59', '2020-02-29 23:30-02', '13:14:15'), (4, NULL, NULL, NULL, NULL);
    CREATE TABLE v (id integer, u uuid, b bytea, j jsonb, i integer[], t varchar(9)[], n numeric(5, 2)[], bs bytea[], zs timestamptz[]);
    INSERT INTO v VALUES
      (1, 'ffffffff-0000-0000-0000-000000000001', '\x00ff5c27', '{"a":  1}', '{3,NULL,1}', ARRAY['a,b', 'NULL', NULL, '', ' "\''', '[B]'], '{1.5}', ARRAY['\x5c00'::bytea], '{infinity,2020-01-01}'),
      (2, '0fffffff-0000-0000-0000-000000000001', '\x', 'null', '{}', '{}', '{}', NULL, NULL),
      (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL), (4, '7fffffff-0000-0000-0000-000000000001', '\x80', '[]', '{3,2,2}', '{b,B}', '{2.25,NULL}', '{}', '{}');`);
  return database;
}

/** Each is compared with the interpreter, on DuckDB and on PostgreSQL. */
export const EDGE_QUERIES = [
  'SELECT c.*, "C".a, xmin + 1, wide.* FROM c, "C", wide',
  "SELECT v / 4.0, item = ANY (ARRAY[a, 6]), array_remove(ARRAY[item, a], item), array_sort(ARRAY[at, a]) FROM c",
  'WITH w AS MATERIALIZED (SELECT a FROM c) SELECT * FROM w, w_2, "W_3"',
  "SELECT a, (SELECT a FROM c WHERE a = o.a INTERSECT SELECT a FROM c WHERE a <= o.a), (SELECT a FROM c EXCEPT SELECT a FROM c WHERE a <> o.a) FROM c o",
  "SELECT a, EXISTS (SELECT FROM w_2 WHERE o.a IN (SELECT 3)), (SELECT count(*) FROM c x FULL JOIN w_2 y ON x.a = y.a WHERE x.a < o.a) FROM c o",
  "SELECT price * qty * rate, price * price, price * qty + rate, qty - price, price % rate FROM m",
  "SELECT sum(price * qty * rate), round(avg(price / qty), 5), round(sum(price / qty * rate * qty)), round(avg(price * qty) / avg(rate)) FROM m",
  "SELECT round((price / qty) / (qty / rate), 1), round((price / qty) * (qty / rate)), round(price / (rate / 4)), price / qty > rate FROM m",
  "SELECT *, d::text, d + 1, s::date = '-infinity', z::date, z::timestamp, s::timestamptz, d < z, isfinite(z), t::text, t > '12:00' FROM d",
  "SELECT extract(year FROM d), extract(year FROM z), d - DATE '0001-01-01 BC', extract(hour FROM t), z::time, extract(day FROM z) FROM d WHERE id > 1",
  "SELECT date_trunc('month', z), date_trunc('week', s), date_trunc('year', s) = '-infinity', z AT TIME ZONE 'UTC' FROM d",
  "SELECT min(z), max(t), max(d), min(s) FROM d WHERE z > '2020-03-01 03:00+02'",
  "SELECT *, u::text, b::text, b || '\\x01', length(b), encode(b, 'hex'), j IS NULL, u > '7fffffff-0000-0000-0000-000000000000' FROM v",
  "SELECT count(j), min(u), max(b), max(i), min(t), count(DISTINCT i) FROM v",
  "SELECT i, b FROM v ORDER BY i DESC",
  "SELECT i[1], i[-1], i[id], i[2:], i[-1:2], i[1:-1], i[3:2], t[1], n[1] * 2, cardinality(i), array_length(i, 1), array_lower(i, id), array_ndims(t) FROM v",
  "SELECT i || i, i || id, id || i, array_append(t, NULL), ARRAY[id, NULL], i::bigint[], i::text[], t = '{b,B}', i < '{3,2,9}', (n || 0.125)[2] FROM v",
  "SELECT 3 = ANY (i), id = ANY (i), 0 < ALL (i), 'a' > ANY (t), NULL::integer = ANY (i), i @> '{3}', i @> '{NULL}', i <@ '{2,3}', i && '{1,NULL}' FROM v",
  "SELECT array_sort(i), array_sort(t, true), array_sort(i, false, true), array_position(i, NULL), array_remove(i, 2), array_remove(i, NULL), 2 = ANY (array_sort(i)) FROM v",
  "SELECT array_to_string(t, '-'), array_to_string(i, '', '*'), string_to_array(t[1], ','), string_to_array(t[2], NULL, 'L'), string_to_array(t[4], ','), string_to_array(t[1], '') FROM v",
  "SELECT x.id, y.id FROM v x LEFT JOIN v y ON y.id = ANY (x.i) OR x.u = y.u",
  "SELECT *, mood::text, mood > 'sad', mood IN ('happy', 'sad'), greatest(size, 'M'), mood = ANY (moods), array_sort(moods), moods::text[], moods[1] FROM e",
  "SELECT mood, rank() OVER (ORDER BY size) FROM e ORDER BY mood",
  "SELECT min(mood), max(size), coalesce(max(mood) FILTER (WHERE id > 3), 'happy') FROM e",
];

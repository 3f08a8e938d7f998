import { expect, test } from "vitest";
import { loadCompressors } from "../storage/parquet/library.js";
import { contentsOf, parquetOf } from "./folder.fixture.js";

const UUID = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";

/** A table whose parts have one row each. */
async function columnOf(values, declared) {
  const files = { "schema.sql": declared && `CREATE TABLE t (v ${declared})` };
  for (const [at, value] of values.entries()) files[`t/part-${at}.parquet`] = await parquetOf(`SELECT ${value} AS v`);
  const { columns, rows, warnings } = await contentsOf(files);
  return { type: columns.t.slice("v ".length), values: rows.t.flat(), warnings };
}

test.each([
  ["18446744073709551615::ubigint", "numeric(20, 0)", "18446744073709551615"],
  ["4294967295::uinteger", "bigint", 4294967295],
  ["time '01:02:03.5'", "time", "01:02:03.5"],
  ["timestamptz '2020-01-02 03:04:05+02'", "timestamp", "2020-01-02 01:04:05"],
  ["timestamp_ns '2020-01-02 03:04:05.000001999'", "timestamp", "2020-01-02 03:04:05.000002"],
  ["date 'infinity'", "date", "infinity"],
  ["interval '1 month 2 days 3 seconds'", "interval", "1 mon 2 days 00:00:03"],
  ["'\\xFF\\x00'::blob", "bytea", "\\xff00"],
  [`uuid '${UUID}'`, "text", UUID],
  ["[1, NULL]", "integer[]", "{1,NULL}"],
  ["[]::text[]", "text[]", "{}"],
  ["NULL::text[]", "text[]", null],
  ["[[1], [], NULL]", "json", "[[1],[],null]"],
  ["{a: 1.50, b: {c: NULL::text}, d: ['x']}", "json", '{"a":1.50,"b":{"c":null},"d":["x"]}'],
  ["map {1: 'a', 2: NULL}", "json", '{"1":"a","2":null}'],
])("Parquet's %s is %s", async (written, type, value) => {
  expect(await columnOf([written])).toEqual({ type, values: [value], warnings: [] });
});

test.each([
  [`uuid '${UUID}'`, "uuid", UUID],
  [`unhex('${UUID.replaceAll("-", "")}')`, "uuid", UUID],
  [`'${UUID}'::blob`, "uuid", UUID],
  ["'abc'::blob", "text", "abc"],
  ["'\\x01\\xFF'::blob", "geometry", "\\x01ff"],
  ["timestamptz '2020-01-02 03:04:05+02'", "timestamptz", "2020-01-02 01:04:05+00"],
  ["[1, 2]", "jsonb", "[1,2]"],
  ["[1, 2]", "bigint[]", "{1,2}"],
])("Parquet's %s can be declared as %s", async (written, type, value) => {
  expect(await columnOf([written], type)).toEqual({ type, values: [value], warnings: [] });
});

test.each([
  ["1.5", "integer", 2, /1.5 in column "v", row 1, is read as 2/],
  ["1.239", "numeric(5, 2)", "1.24", /is read as 1.24/],
  ["timestamp '2020-01-02 03:04:05'", "date", "2020-01-02", /to fit the type date/],
  ["'a\\xFF'::blob", "text", "a\uFFFD", /"v" has bytes that are not UTF-8/],
])("%s is changed by the type %s, with a warning", async (written, type, value, warning) => {
  expect(await columnOf([written], type)).toEqual({ type, values: [value], warnings: [expect.stringMatching(warning)] });
});

test.each([
  ["1", "3000000000", "bigint", [1, 3e9]],
  ["10", "2.5::double", "double precision", [10, 2.5]],
  ["1.5", "123.549", "numeric(6, 3)", ["1.500", "123.549"]],
  ["9007199254740993", "0.5::double", "numeric", ["9007199254740993", "0.5"]],
  ["date '2020-01-02'", "timestamp '2020-01-02 03:04:05'", "timestamp", ["2020-01-02 00:00:00", "2020-01-02 03:04:05"]],
  ["NULL", "'a'", "text", [null, "a"]],
  ["[]::integer[]", "['a']", "text[]", ["{}", "{a}"]],
])("parts with %s and %s make a column of %s, in either order", async (first, second, type, values) => {
  expect(await columnOf([first, second])).toEqual({ type, values, warnings: [] });
  expect(await columnOf([second, first])).toEqual({ type, values: values.toReversed(), warnings: [] });
});

test("parts that no type holds are refused or pointed out", async () => {
  await expect(columnOf(["1", "'a'"])).rejects.toThrow(/"v" is text here, but integer in .*part-0.*part-1/);
  expect(await columnOf(["9007199254740993", "'nan'::double"])).toMatchObject({
    values: [2 ** 53, Number.NaN],
    warnings: [expect.stringMatching(/9007199254740993 in column "v", row 1 of t\/part-0/)],
  });
});

test("the columns of parts are matched by name", async () => {
  const [first, second] = [await parquetOf("SELECT 1 AS a, 2 AS b"), await parquetOf('SELECT 3 AS c, 4 AS "B", 5 AS a')];
  const { rows, warnings } = await contentsOf({ "t/1.parquet": first, "t/2.parquet": second });
  expect(rows.t).toEqual([
    [1, 2, null],
    [5, 4, 3],
  ]);
  expect(warnings).toEqual([expect.stringMatching(/"c" is missing from 1 of 2 parts/)]);
});

test("an empty LZ4 page, which Arrow writes for a column of NULLs, is read", async () => {
  expect((await loadCompressors(["LZ4_RAW"])).LZ4_RAW(Uint8Array.of(0), 0)).toHaveLength(0);
});

test("long names are cut as SQL cuts them, and numbered if they would become one", async () => {
  const [long, other] = ["x".repeat(70), "é".repeat(40)];
  const { db, warnings } = await contentsOf({ "t.csv": `${long}a,${long}b,${other}\n1,2,3\n` });
  expect(db.query(`SELECT ${"x".repeat(61)}_2, "${other}" FROM t`).rows).toEqual([[2, 3]]);
  expect(() => db.query(`SELECT ${long}b FROM t`)).toThrow(/does not exist/);
  expect(warnings).toHaveLength(2);
});

// PGlite takes seconds to start.
import { describe, expect, test } from "vitest";
import { effort } from "../property-tests/sample-databases.js";
import { testEdges } from "./behaviour.fixture.js";
import { testEmbeddedEngine } from "./embedded.fixture.js";
import { testGenerators } from "./generators.fixture.js";

testEmbeddedEngine("pglite", effort(60));

describe("recursions and sets", () => void testGenerators("pglite"));

describe("edges", () => {
  const bothRows = testEdges("pglite");

  test.each([
    "SELECT ARRAY[i, i], (ARRAY[i, i])[2][1], array_sort(ARRAY[ARRAY[id, 1], ARRAY[2, NULL]], id > 2), t::varchar(1)[], i::text FROM v",
    "SELECT z AT TIME ZONE 'Europe/Paris', s AT TIME ZONE INTERVAL '2 hours', date_trunc('day', z, 'Asia/Tokyo'), z - s, t + (t - '01:00'::time), d + t, t::time(0), z::text FROM d WHERE id = 3",
    "SELECT encode(b, 'base64'), decode(encode(b, 'hex'), 'hex'), u::text::uuid, to_timestamp(id), make_time(id, 2, 3.5) FROM v",
  ])("%s", async (sql) => {
    const [theirs, ours] = await bothRows(sql);
    expect(theirs).toEqual(ours);
  });
});

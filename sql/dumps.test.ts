import { expect, test } from "vitest";
import { emptyDatabase } from "../database/index.js";

const DUMP = String.raw`
\restrict abc
SET statement_timeout = 0;
SELECT pg_catalog.set_config('search_path', '', false);
CREATE SCHEMA shop;
ALTER SCHEMA shop OWNER TO me;
CREATE TYPE shop.mood AS ENUM ('ok');
CREATE FUNCTION shop.touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;
CREATE TABLE public.sale (id integer NOT NULL);
CREATE TABLE shop.buyer (
    id integer NOT NULL, name character varying(20) DEFAULT 'x
\connect is text here'::character varying, mood shop.mood, tags text[], seen timestamp with time zone DEFAULT now(),
    CONSTRAINT known CHECK (((name)::text SIMILAR TO 'a'::text))
);
ALTER TABLE shop.buyer OWNER TO me;
CREATE SEQUENCE shop.buyer_id_seq AS integer START WITH 1;
ALTER SEQUENCE shop.buyer_id_seq OWNED BY shop.buyer.id;
CREATE TABLE shop.sale (buyer_id integer, other_id integer);
CREATE VIEW shop.moods AS SELECT buyer.mood FROM shop.buyer;
CREATE VIEW shop.more_moods AS SELECT * FROM shop.moods;
CREATE VIEW shop.names AS SELECT buyer.name FROM shop.buyer;
ALTER TABLE ONLY shop.buyer ALTER COLUMN id SET DEFAULT nextval('shop.buyer_id_seq'::regclass);
ALTER TABLE ONLY shop.buyer ADD CONSTRAINT buyer_pkey PRIMARY KEY (id);
CREATE UNIQUE INDEX some ON shop.buyer USING btree (name) WHERE (id > 5);
ALTER TABLE ONLY shop.sale ADD CONSTRAINT a FOREIGN KEY (buyer_id) REFERENCES shop.buyer(id) ON DELETE CASCADE DEFERRABLE;
ALTER TABLE ONLY shop.sale ADD CONSTRAINT b FOREIGN KEY (other_id) REFERENCES shop.buyer(id) NOT VALID;
GRANT ALL ON SCHEMA public TO PUBLIC;
\unrestrict abc`
  .replace("INDEX some", "INDEX partly")
  .replaceAll("\n", "\r\n");

const [db, skipped] = [emptyDatabase(), []];
db.exec(DUMP, { onSkip: (message) => skipped.push(message) });

test("a dump's tables and keys load, and what is left out is told", () => {
  expect(db.table("buyer")).toMatchObject({ primaryKey: ["id"] });
  expect(db.table("buyer").columns[1].default).toContain("connect is text");
  expect(db.table("shop.sale").foreignKeys).toEqual([{ columns: ["buyer_id"], table: "buyer", referencedColumns: ["id"] }]);
  expect(skipped).toEqual(
    [/CREATE FUNCTION/, /SIMILAR TO/, /partial index/, /NOT VALID/].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(() => emptyDatabase().exec(DUMP)).toThrow("CREATE FUNCTION is not supported (line 8");
});

test("names may be qualified, and enums and sequences work", () => {
  db.exec("INSERT INTO shop.buyer (id, name, seen) VALUES (1, 'a', NULL); INSERT INTO shop.sale VALUES (1, 9)");
  expect(db.query("SELECT name FROM shop.sale JOIN (SELECT * FROM buyer) b ON b.id = sale.buyer_id").rows).toEqual([["a"]]);
  expect(db.query("SELECT count(*) FROM sale").rows).toEqual([[0]]);
  expect(() => db.query("SELECT * FROM other.buyer")).toThrow(/does not exist/);
  db.exec("SELECT setval('shop.buyer_id_seq', 4); INSERT INTO buyer (name, mood) VALUES ('b', 'ok')");
  expect(db.query("SELECT id FROM buyer WHERE mood = 'ok'").rows).toEqual([[5]]);
});

test("a schema comes back from its SQL", () => {
  const copy = emptyDatabase();
  copy.exec(db.schemaSql);
  expect(copy.schemaSql).toBe(db.schemaSql);
  expect(copy.query("SELECT * FROM shop.names, shop.sale").columns).toHaveLength(3);
});

test("a statement that changes rows is never skipped", () => {
  expect(() => emptyDatabase().exec("CREATE TABLE t (a integer); DELETE FROM t", { onSkip: () => {} })).toThrow(/DELETE/);
});

test("IN lists are read as pg_dump spells them", () => {
  const tests = [
    "'b'::varchar::text = ANY ((ARRAY['a'::varchar, 'b'::varchar])::text[])",
    "1 <> ALL (ARRAY[2, NULL])",
    "1 <> ALL (ARRAY[1, NULL])",
    "2 > ALL (ARRAY[1, 1.5])",
    "2 < ANY (ARRAY[1, 2])",
    "NULL::integer = ANY (ARRAY[]::integer[])",
  ];
  expect(emptyDatabase().query(`SELECT ${tests}`).rows).toEqual([[true, null, false, true, false, false]]);
});

// A generated lending library. It is skewed (a few readers and books have most loans) and correlated (an author keeps
// to one genre, and readers borrow at their own branch), which is what makes join orders differ and estimates miss.

import type { Datum } from "../algebra/index.js";
import { databaseOf, emptyDatabase } from "../database/index.js";
import { ColumnTable } from "../storage/index.js";
import { seededRandom } from "../support/index.js";
import { DEMO_QUERIES } from "./demo-queries.js";
import type { Workload } from "./workload.js";

const SCHEMA = `
CREATE TABLE town (id integer PRIMARY KEY, name text NOT NULL, region text NOT NULL);
CREATE TABLE branch (id integer PRIMARY KEY, town_id integer NOT NULL REFERENCES town, opened integer NOT NULL);
CREATE TABLE reader (id integer PRIMARY KEY, branch_id integer NOT NULL REFERENCES branch, age integer);
CREATE TABLE author (id integer PRIMARY KEY, language text NOT NULL, born integer NOT NULL);
CREATE TABLE book (id integer PRIMARY KEY, author_id integer NOT NULL REFERENCES author, genre text NOT NULL, pages integer NOT NULL);
CREATE TABLE loan (
  id integer PRIMARY KEY,
  reader_id integer NOT NULL REFERENCES reader,
  book_id integer NOT NULL REFERENCES book,
  branch_id integer NOT NULL REFERENCES branch,
  days integer NOT NULL,
  fine numeric(6, 2)
);
CREATE INDEX ON loan (reader_id);`;

const SIZES = { town: 20, branch: 60, reader: 3000, author: 400, book: 4000, loan: 20_000 };
const REGIONS = ["south", "inland", "north", "coast"];
const LANGUAGES = ["English", "Spanish", "French", "Japanese", "Finnish"];
const GENRES = ["crime", "romance", "history", "science", "poetry"];

type Table = keyof typeof SIZES;

function rowMakers(sizes: typeof SIZES): Record<Table, (id: number) => Datum[]> {
  const random = seededRandom(1);
  const between = (low: number, high: number): number => low + Math.floor(random() * (high - low));
  const skewed = (count: number): number => Math.floor(count * random() ** 2.5);
  const homeOf = Array.from({ length: sizes.reader }, () => skewed(sizes.branch));
  return {
    town: (id) => [`Town ${id}`, REGIONS[Math.floor((id * REGIONS.length) / sizes.town)]],
    branch: () => [between(0, sizes.town), between(1950, 2020)],
    reader: (id) => [homeOf[id], random() < 0.05 ? null : between(8, 85)],
    author: () => [LANGUAGES[skewed(LANGUAGES.length)], between(1850, 2000)],
    book() {
      const author = skewed(sizes.author);
      return [author, GENRES[random() < 0.8 ? author % GENRES.length : skewed(GENRES.length)], between(60, 900)];
    },
    loan() {
      const [reader, days] = [skewed(sizes.reader), between(1, 60)];
      const [book, branch] = [skewed(sizes.book), random() < 0.9 ? homeOf[reader] : between(0, sizes.branch)];
      return [reader, book, branch, days, days > 28 ? { units: (days - 28) * 30, scale: 2 } : null];
    },
  };
}

/** `scale` multiplies the rows of every table. */
export function demoWorkload(scale = 1): Workload {
  const schema = emptyDatabase();
  schema.exec(SCHEMA);
  const sizes = Object.fromEntries(Object.entries(SIZES).map(([table, rows]) => [table, rows * scale])) as typeof SIZES;
  const makers = rowMakers(sizes);
  const database = databaseOf(schema.tables, ({ name, columns }) => {
    const rows = Array.from({ length: sizes[name as Table] }, (_, id) => makers[name as Table](id));
    return ColumnTable.of(
      columns.map((column) => column.name),
      columns.map((_, at) => rows.map((row, id) => (at === 0 ? id : row[at - 1]))),
      rows.length,
    );
  });
  return { name: "demo", database, queries: Object.entries(DEMO_QUERIES).map(([name, sql]) => ({ name, sql })) };
}

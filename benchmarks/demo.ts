// A generated lending library. It is skewed (a few readers and books have most loans) and correlated (an author keeps
// to one genre, and readers borrow at their own branch), which is what makes join orders differ and estimates miss.
import { emptyDatabase } from "../database/index.js";
import { seededRandom } from "./random.js";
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
);`;

export const DEMO_QUERY = `SELECT t.region, b.genre, count(*) AS loans, sum(l.fine) AS fines
FROM town t
JOIN branch br ON br.town_id = t.id
JOIN reader r ON r.branch_id = br.id
JOIN loan l ON l.reader_id = r.id
JOIN book b ON b.id = l.book_id
JOIN author a ON a.id = b.author_id
WHERE t.region IN ('north', 'coast') AND r.age < 25 AND a.language = 'Finnish'
GROUP BY t.region, b.genre
ORDER BY loans DESC, t.region, b.genre
LIMIT 5`;

const QUERIES = {
  "six-tables": DEMO_QUERY,
  "outer-join": "SELECT r.id, l.fine FROM reader r LEFT JOIN loan l ON l.reader_id = r.id WHERE l.fine > 9 AND r.age > 70",
  "never-borrowed": "SELECT count(*) FROM book b WHERE NOT EXISTS (SELECT 1 FROM loan l WHERE l.book_id = b.id)",
  "longer-than-usual":
    "SELECT count(*) FROM book b WHERE pages > (SELECT avg(pages) FROM book o WHERE o.author_id = b.author_id)",
  "shared-books":
    "SELECT count(*) FROM loan a JOIN loan b ON a.book_id = b.book_id JOIN reader r ON r.id = b.reader_id WHERE r.age < 20",
};

const SIZES = { town: 20, branch: 60, reader: 3000, author: 400, book: 4000, loan: 20_000 };
const REGIONS = ["south", "inland", "north", "coast"];
const LANGUAGES = ["English", "Spanish", "French", "Japanese", "Finnish"];
const GENRES = ["crime", "romance", "history", "science", "poetry"];

function inserts(): string {
  const random = seededRandom(1);
  const between = (low: number, high: number): number => low + Math.floor(random() * (high - low));
  const skewed = (count: number): number => Math.floor(count * random() ** 2.5);
  const homeOf = Array.from({ length: SIZES.reader }, () => skewed(SIZES.branch));
  const rowOf: Record<keyof typeof SIZES, (id: number) => (string | number)[]> = {
    town: (id) => [`'Town ${id}'`, `'${REGIONS[Math.floor((id * REGIONS.length) / SIZES.town)]}'`],
    branch: () => [between(0, SIZES.town), between(1950, 2020)],
    reader: (id) => [homeOf[id], random() < 0.05 ? "NULL" : between(8, 85)],
    author: () => [`'${LANGUAGES[skewed(LANGUAGES.length)]}'`, between(1850, 2000)],
    book() {
      const author = skewed(SIZES.author);
      return [author, `'${GENRES[random() < 0.8 ? author % GENRES.length : skewed(GENRES.length)]}'`, between(60, 900)];
    },
    loan() {
      const [reader, days] = [skewed(SIZES.reader), between(1, 60)];
      return [
        reader,
        skewed(SIZES.book),
        random() < 0.9 ? homeOf[reader] : between(0, SIZES.branch),
        days,
        days > 28 ? (days - 28) * 0.3 : "NULL",
      ];
    },
  };
  const tables = Object.keys(SIZES) as (keyof typeof SIZES)[];
  return tables
    .map(
      (table) =>
        `INSERT INTO ${table} VALUES ${Array.from({ length: SIZES[table] }, (_, id) => `(${id}, ${rowOf[table](id)})`)};`,
    )
    .join("\n");
}

export function demoWorkload(): Workload {
  const database = emptyDatabase();
  database.exec(SCHEMA + inserts());
  return { name: "demo", database, queries: Object.entries(QUERIES).map(([name, sql]) => ({ name, sql })) };
}

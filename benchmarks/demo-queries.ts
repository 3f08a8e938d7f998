// Queries on the demo database. Between them they give every family of rules something to do.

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

export const DEMO_QUERIES: Readonly<Record<string, string>> = {
  "six-tables": DEMO_QUERY,
  "two-selective-arms": `SELECT count(*) FROM author a, book b, loan l, reader r, branch br
    WHERE b.author_id = a.id AND l.book_id = b.id AND l.reader_id = r.id AND r.branch_id = br.id AND a.born > 1990 AND br.opened < 1955`,
  "away-from-home": `SELECT home.opened / 10 * 10 AS decade, count(*) FROM loan l JOIN reader r ON r.id = l.reader_id
    JOIN branch home ON home.id = r.branch_id JOIN branch used ON used.id = l.branch_id WHERE home.town_id <> used.town_id GROUP BY 1`,
  "shared-books":
    "SELECT count(*) FROM loan a JOIN loan b ON a.book_id = b.book_id JOIN reader r ON r.id = b.reader_id WHERE r.age < 20",
  "odd-ages": "SELECT count(*) FROM reader WHERE age = 21 OR age = 35 OR age = 49",
  "readers-in-company": "SELECT count(DISTINCT a.reader_id) FROM loan a JOIN loan b ON a.book_id = b.book_id WHERE a.days > 55",
  "with-query-used-twice":
    "WITH w AS (SELECT book_id, count(*) AS n FROM loan GROUP BY book_id) SELECT x.n - y.n FROM w x, w y WHERE x.book_id = 1 AND y.book_id = 2",
  "outer-join-made-inner":
    "SELECT r.id, l.fine FROM reader r LEFT JOIN loan l ON l.reader_id = r.id WHERE l.fine > 9 AND r.age > 70",
  "full-join-made-left":
    "SELECT count(*), count(b.id) FROM author a FULL JOIN book b ON b.author_id = a.id WHERE a.language = 'French'",
  "left-join-made-anti": "SELECT count(*) FROM reader r LEFT JOIN loan l ON l.reader_id = r.id WHERE l.reader_id IS NULL",
  "unused-joins": "SELECT sum(l.days) FROM loan l JOIN book b ON b.id = l.book_id LEFT JOIN reader r ON r.id = l.reader_id",
  "never-borrowed": "SELECT count(*) FROM book b WHERE b.pages > 880 AND NOT EXISTS (SELECT FROM loan l WHERE l.book_id = b.id)",
  "unusual-ages": "SELECT count(*) FROM reader WHERE age NOT IN (SELECT days FROM loan WHERE fine > 5)",
  "fined-or-young":
    "SELECT count(*) FROM reader r WHERE r.age < 12 OR EXISTS (SELECT FROM loan l WHERE l.reader_id = r.id AND l.fine > 8)",
  "longer-than-usual":
    "SELECT count(*) FROM book b WHERE genre = 'poetry' AND pages > (SELECT avg(pages) FROM book o WHERE o.author_id = b.author_id)",
  "older-branches": "SELECT b.id, (SELECT count(*) FROM branch o WHERE o.opened < b.opened) FROM branch b",
  "longest-by-author": `SELECT a.id, top.pages FROM author a,
    LATERAL (SELECT pages FROM book WHERE author_id = a.id ORDER BY pages DESC LIMIT 2) top WHERE a.born < 1860`,
  "filter-into-groups":
    "SELECT * FROM (SELECT branch_id, sum(fine) AS fines, avg(days) AS days FROM loan GROUP BY branch_id) totals WHERE branch_id = 7",
  "filter-into-window": `SELECT id, place FROM (SELECT id, genre, rank() OVER (PARTITION BY genre ORDER BY pages DESC) AS place FROM book) ranked
    WHERE genre = 'science' AND place <= 3`,
  "inferred-range":
    "SELECT count(*) FROM loan l JOIN book b ON b.id = l.book_id WHERE b.id BETWEEN 100 AND 120 AND b.pages > 100",
  "either-pair": `SELECT count(*) FROM book b, author a
    WHERE (a.id = b.author_id AND a.language = 'Finnish' AND b.genre = 'crime') OR (a.id = b.author_id AND a.born < 1855 AND b.pages > 800)`,
  contradiction:
    "SELECT count(*) FROM loan l JOIN book b ON b.id = l.book_id WHERE l.days > 30 + 1 AND l.days < 20 AND b.pages > 0",
  "dearest-loans":
    "SELECT l.id, l.fine, b.genre FROM loan l LEFT JOIN book b ON b.id = l.book_id ORDER BY l.days DESC, l.id LIMIT 10",
  "local-only":
    "SELECT count(*) FROM (SELECT reader_id FROM loan WHERE branch_id < 5 EXCEPT SELECT reader_id FROM loan WHERE branch_id >= 5) local",
  contemporaries:
    "SELECT count(*) FROM author a JOIN author b ON b.born BETWEEN a.born - 1 AND a.born + 1 WHERE a.language = 'Finnish'",
};

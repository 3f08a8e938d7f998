import fc from "fast-check";
import { expect, test } from "vitest";
import { formatType, toValue } from "../../algebra/index.js";
import { decodeText } from "../../database/index.js";
import { tablesOf } from "../../property-tests/arbitraries/schemas.js";
import { effort } from "../../property-tests/sample-databases.js";
import { readCsv } from "./read.js";

const [ITEM, WORDS] = tablesOf(
  "CREATE TABLE item (id integer, name text, price numeric(9, 2), made date, sold boolean); CREATE TABLE words (a text, b text)",
);

function read(text, table, settings = {}) {
  const warnings = [];
  const { columns, data } = readCsv(text, table, settings, (message) => warnings.push(message));
  const rows = Array.from({ length: data.length }, (_, row) =>
    columns.map(({ name, type }) => toValue(data.column(name)[row], type)),
  );
  return { rows, warnings, columns: columns.map((column) => `${column.name} ${formatType(column)}`) };
}

const ROWS = [
  [1, "a, b", "1234.50", "2020-01-02", true],
  [2000, "é", null, "2020-03-31", false],
];
const CLEAN = 'id,name,price,made,sold\n1,"a, b",1234.50,2020-01-02,true\n2000,é,,2020-03-31,false\n';
const WITH_HEADER = {
  clean: CLEAN,
  "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
  "a title and blank rows": `Stock,,,,\n\n${CLEAN.replace("\n2000", "\n,,,,\n2000")},,,,\n\n`,
  "a title with a comma": `Stock, as of May\n${CLEAN}`,
  "several lines of title": `# Stock\n# As of May\n${CLEAN}`,
  "unused columns": CLEAN.replaceAll("\n", ",,\n"),
  German: "sep=;\r\nID;Name;Price;Made;Sold\r\n1;a, b;1.234,50;02.01.2020;TRUE\r\n2000;é;;31.03.2020;FALSE",
  French: "id;name;price;made;sold\n1;a, b;1\u202f234,50;02/01/2020;yes\n2 000;é;NA;31/03/2020;no\n",
  American: ' id , name ,price,made,sold\n1,"a, b","1,234.50",1/2/2020,Yes\n"2,000",é,#N/A,3/31/2020,No\n',
  "tabs and month names": "id\tname\tprice\tmade\tsold\n1\ta, b\t1234.50\t2-Jan-2020\tt\n2000\té\t\\N\tMarch 31, 2020\tf\n",
  "spaces after commas": 'id, name, price, made, sold\n1, "a, b", 1234.50, 2020/01/02, true\n2000, é, NULL, 2020/03/31, false\n',
};
const HEADLESS = "1|a, b|1234.50|2020-01-02|t|\n2000|é||2020-03-31|f|\n";

test.each(Object.entries(WITH_HEADER))("%s reads the same, with a schema or without", (_, text) => {
  expect(read(text, ITEM).rows).toEqual(ROWS);
  expect(read(text)).toMatchObject({
    rows: ROWS,
    columns: ["id integer", "name text", "price numeric(38, 2)", "made date", "sold boolean"],
  });
});

test("a file may lack a header, and end its lines with the delimiter", () => {
  expect(read(HEADLESS, ITEM)).toMatchObject({ rows: ROWS, warnings: [] });
  expect(read(HEADLESS)).toMatchObject({ rows: ROWS, warnings: [expect.stringContaining("--header true")] });
});

test("types fit the whole file, and codes stay text", () => {
  const lines = Array.from({ length: 3000 }, (_, at) => `${at},${at},${at},${at},2020-01-02,`);
  const { columns, rows } = read(["a,b,c,d,e,__proto__", ...lines, "3000000000,007,1e-3,0.5,2020-01-02 3:04 PM,"].join("\n"));
  expect(columns).toEqual(["a bigint", "b text", "c double precision", "d numeric(38, 1)", "e timestamp", "__proto__ text"]);
  expect(rows.at(-1)).toEqual([3e9, "007", 0.001, "0.5", "2020-01-02 15:04:00", null]);
});

test.each([
  [
    "id,made\n1,\n2,01/02/2020\n",
    /column "made", "01\/02\/2020" could be .*--date-order.*line 3/,
    { dateOrder: "dmy" },
    [2, "2020-02-01"],
  ],
  ["id;price\n1;1.234\n", /column "price".*--decimal-separator.*line 2/, { decimalSeparator: "," }, [1, 1234]],
  ['id,price\n1,"1,234"\n', /could be 1234 or 1.234/, { decimalSeparator: "," }, [1, "1.234"]],
])("%j is ambiguous until a setting settles it", (text, message, settings, last) => {
  expect(() => read(text)).toThrow(message);
  expect(read(text, undefined, settings).rows.at(-1)).toEqual(last);
});

test("a row of totals or of units is pointed out", () => {
  expect(read("n,kg\n1,kg\n2,5\n3,6\nTotal,11\n").warnings).toEqual([
    'column "n" is read as text only because of "Total" on line 5',
    'column "kg" is read as text only because of "kg" on line 2',
  ]);
});

test("another column can settle the decimal separator", () => {
  expect(read("a;b\n1.234;0,5\n").rows).toEqual([[1234, "0.5"]]);
});

test.each([
  ["x,y\nu,v\n", WORDS, /header or a row; set --header.*line 1/],
  ['a,b\n"two\nlines",v\n"open,v\n', WORDS, /never closed \(line 4\)/],
  ["a,b\r\nu,v\ru,\0\n", WORDS, /NUL characters.*line 3/],
  ["a,b\nu,v,w\n", WORDS, /3 fields.*line 2/],
  ["a,a,b\nu,v,w\n", WORDS, /two columns named "a"/],
  [
    CLEAN.replace("2020-01-02", "13/01/2020").replace("2020-03-31", "03/31/2020"),
    ITEM,
    /"03\/31\/2020" is not written like.*line 3/,
  ],
  [CLEAN.replace("2020-01-02", "01/02/20"), ITEM, /"01\/02\/20" is not a valid date/],
  [CLEAN.replace("2000", "2.5"), ITEM, /"2.5" is not a valid integer/],
  [CLEAN.replace("id,name", "name,number"), ITEM, /lacks id/],
])("%j is refused", (text, table, message) => expect(() => read(text, table)).toThrow(message));

test("a word is NULL in text only where the file or a setting says so", () => {
  expect(read("n,t\n1,NA\n").rows).toEqual([[1, "NA"]]);
  expect(read('n,t\n1,"NA"\nNA,NA\n').rows).toEqual([
    [1, "NA"],
    [null, null],
  ]);
  expect(read("n,t\n1,NULL\n")).toMatchObject({ rows: [[1, "NULL"]], warnings: [expect.stringContaining("--null-text")] });
  expect(read("n,t\n1,?\n?,x\n", undefined, { nullText: "?" }).rows).toEqual([
    [1, null],
    [null, "x"],
  ]);
});

test("one column may hold decimal commas, and a blank row is NULL on request", () => {
  expect(read("price\n1,5\n\n2,5\n")).toMatchObject({
    rows: [["1.5"], ["2.5"]],
    warnings: [expect.stringContaining("--keep-blank-rows")],
  });
  expect(read("price\n1,5\n\n2,5\n", undefined, { keepBlankRows: true }).rows).toEqual([["1.5"], [null], ["2.5"]]);
});

test("each encoding gives the same text", () => {
  const [text, warnings] = ["a,“é” €", []];
  const little = Buffer.from(text, "utf16le");
  const files = [
    Buffer.from(`\uFEFF${text}`),
    little,
    Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
    Buffer.from("a,\x93\xe9\x94 \x80", "latin1"),
  ];
  expect(files.map((bytes) => decodeText(bytes, (message) => warnings.push(message)))).toEqual(files.map(() => text));
  expect(warnings).toEqual([expect.stringContaining("Windows-1252")]);
  expect(() => decodeText(Buffer.concat([Buffer.from("é\n"), Buffer.from([0xe9])]), () => {})).toThrow(/not valid UTF-8.*line 2/);
});

test("any text in quotes comes back as it was", () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab ,;|\t"\n\r1.é', "NULL") }).map((text) => `x${text}`);
  const property = fc.property(fc.array(fc.tuple(cell, cell)), fc.constantFrom(...",;|\t"), (rows, delimiter) => {
    const lines = [["a", "b"], ...rows].map((row) => row.map((text) => `"${text.replaceAll('"', '""')}"`).join(delimiter));
    expect(read(lines.join("\r\n"), WORDS).rows).toEqual(rows);
  });
  fc.assert(property, effort(300));
});

test("a damaged file is read, or refused with an error of ours", () => {
  const edit = fc.tuple(fc.nat(200), fc.nat(9), fc.string({ unit: fc.constantFrom(...',;|"\n\r 09.-/:e\0\\'), maxLength: 4 }));
  const property = fc.property(
    fc.constantFrom(HEADLESS, ...Object.values(WITH_HEADER)),
    fc.array(edit, { maxLength: 5 }),
    fc.constantFrom(ITEM, undefined),
    (text, edits, table) => {
      try {
        const { rows } = read(
          edits.reduce((sofar, [at, cut, added]) => sofar.slice(0, at) + added + sofar.slice(at + cut), text),
          table,
        );
        expect(rows.flat()).not.toContain(undefined);
      } catch (error) {
        expect(error.name, error.stack).toBe("CascadesError");
      }
    },
  );
  fc.assert(property, effort(1500));
});

test("a code that looks like a grouped number is pointed out, and does not settle other columns", () => {
  const { rows, warnings } = read("sku,price\n100.200.300,1.250\n100.200.301,2.500\n");
  expect(rows.map(([, price]) => price)).toEqual(["1.250", "2.500"]);
  expect(warnings).toEqual([expect.stringMatching(/"100.200.300" in column "sku", line 2, is read as 100200300/)]);
});

test.each(["1/13/24\n2/1/24", "13/02/2024\n02/13/2024"])("dates that stay text are pointed out: %j", (dates) => {
  expect(read(`day\n${dates}\n`).warnings).toContainEqual(expect.stringContaining("four digits of a year"));
});

test("delimiters inside quotes do not decide the file's", () => {
  expect(read('"a","b"\r\n"x","x\r"\r\n"x;\r;","x\n;a"', WORDS).rows[1]).toEqual(["x;\r;", "x\n;a"]);
});

test("a spreadsheet's error is NULL among numbers, with a warning, and refused under a schema", () => {
  expect(read("amount\n9\n#DIV/0!\n100\n")).toMatchObject({
    rows: [[9], [null], [100]],
    warnings: [expect.stringMatching(/"amount".*"#DIV\/0!" on line 3/)],
  });
  expect(() => read(CLEAN.replace("1234.50", "#DIV/0!"), ITEM)).toThrow(/"price", "#DIV\/0!".*line 2/);
});

test("a stray cell in the middle of a column is pointed out", () => {
  expect(read("n\n1\n2\ntbd\n3\n").warnings).toEqual(['column "n" is read as text only because of "tbd" on line 4']);
});

test("an exponent rounds no other value in silence", () => {
  expect(read("id\n9007199254740993\n1e3\n")).toEqual({
    columns: ["id bigint"],
    rows: [[9007199254740993n], [1000]],
    warnings: [],
  });
  expect(read("id\n9007199254740993\n1e-3\n").rows).toEqual([["9007199254740993.000"], ["0.001"]]);
  expect(read("id\n9007199254740993\ninf\n").warnings).toEqual([expect.stringMatching(/"9007199254740993".*is rounded/)]);
});

test("a column with zone offsets is text, unless it is declared timestamptz", () => {
  const text = "at\n2020-01-02 03:04:05+02\n2020-01-02T03:04:05Z\n";
  expect(read(text)).toMatchObject({ columns: ["at text"], warnings: [expect.stringContaining("timestamptz")] });
  expect(read(text, tablesOf("CREATE TABLE t (at timestamptz)")[0]).rows).toEqual([
    ["2020-01-02 01:04:05+00"],
    ["2020-01-02 03:04:05+00"],
  ]);
});

test("uuid, time, bytea, arrays and opaque types are read as PostgreSQL writes them", () => {
  const [table] = tablesOf("CREATE TABLE t (a uuid, b time, c bytea, d integer[], e jsonb)");
  const text = 'a,b,c,d,e\nA0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11,1:02 PM,\\x00ff,"{1,NULL}",null\n';
  expect(read(text, table).rows).toEqual([["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "13:02:00", "\\x00ff", "{1,NULL}", "null"]]);
  expect(() => read(text.replace("{1,NULL}", "[1, 2]"), table)).toThrow(/"d", "\[1, 2\]" is not an array.*braces.*line 2/);
});

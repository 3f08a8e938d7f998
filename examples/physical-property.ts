// A physical property with its enforcer. Counting compressed rows is nearly free, since a block's header has the number.
// The search weighs counting plain rows, compressing them first, and reading a table that is stored compressed.
import { defineEnforcer, definePhysicalOperator, definePhysicalProperty, match, openDatabase, orderProperty } from "cascades-lab";
import { checkRule } from "cascades-lab/testing";

const compressed = definePhysicalProperty({ name: "compressed", onlyIfAsked: true });

const compress = defineEnforcer(compressed, {
  name: "compress",
  keeps: [orderProperty],
  cost: ({ output }) => 0.02 * output.rows * output.width,
  // The reference executor has one form of rows, so here only the costs differ.
  executeBatches: ([batches]) => batches,
});

const compressedScan = definePhysicalOperator({
  name: "compressed-scan",
  pattern: match.scan(),
  settings: ({ table, rowId }) => table.name === "archive" && !rowId && { table: table.name },
  delivers: () => [compressed.of(true)],
  cost: ({ output }) => 0.001 * output.rows,
  executeBatches: (_, { table }, { readTable, columns }) => [readTable(table, columns)],
});

const countBlocks = definePhysicalOperator({
  name: "count-blocks",
  pattern: match.aggregate(),
  settings: ({ groupBy, aggregates }) =>
    groupBy.length === 0 &&
    aggregates.every(
      ({ name, argument, distinct, filter }) =>
        name === "count" && argument.kind === "literal" && argument.value !== null && !distinct && !filter,
    ) &&
    {},
  needs: () => [[compressed.of(true)]],
  cost: ({ inputs: [input] }) => 0.001 * input.rows,
  executeBatches([batches], _, { batch, columns }) {
    const count = [...batches].reduce((total, { length }) => total + length, 0);
    return [
      batch(
        columns,
        columns.map(() => [count]),
        1,
      ),
    ];
  },
});

const plugins = [compress, compressedScan, countBlocks];
console.log(checkRule(countBlocks, { runs: 20, enforcers: [compress] }).report);

const db = await openDatabase();
db.exec(`CREATE TABLE archive (days integer); INSERT INTO archive VALUES (7), (3), (14);
  CREATE TABLE loan (days integer); INSERT INTO loan VALUES (7), (21), (28)`);
for (const sql of ["SELECT count(*) FROM archive", "SELECT count(*) FROM loan WHERE days > 7"])
  console.log(db.explain(sql, { plugins }), JSON.stringify(db.query(sql, { plugins }).rows));

export { type Columns, ColumnTable } from "./column-table.js";
export { checkForeignKey, checkRows } from "./constraints.js";
export { readCsv } from "./csv.js";
export type { Warn } from "./header.js";
export { readParquet } from "./parquet.js";
export { type Ranges, SortedIndex } from "./sorted-index.js";
export { sortedRows } from "./sorted-rows.js";

export { type ColumnarRows, ColumnTable } from "./column-table.js";
export { checkForeignKey, checkRows } from "./constraints.js";
export { readCsv } from "./csv/read.js";
export { type CsvSettings, csvSettingsFormat, useSetting } from "./csv/settings.js";
export { type ReadTable, sqlName, type Warn } from "./header.js";
export { checkHeap } from "./heap.js";
export { readParquet } from "./parquet.js";
export { type RangeBatch, SortedIndex } from "./sorted-index.js";
export { sortedRows } from "./sorted-rows.js";

export { parseHints } from "./hints.js";
export { createTableSql, insertSql, quoteIdentifier } from "./print.js";
export { findTable, type Schema, type View } from "./scope.js";
export { loadParser } from "./source.js";
export { bindSql, type Drop, forEachStatement, type Statement } from "./statements.js";
export { findColumn } from "./tables.js";

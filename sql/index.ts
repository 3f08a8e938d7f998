export { parseHints } from "./hints.js";
export { createTableSql, insertSql, quoteIdentifier, schemaSql } from "./print.js";
export { findTable, type Schema, type View } from "./schema.js";
export { loadParser, splitScript } from "./source.js";
export { bindSql, type Drop, forEachStatement, type Statement } from "./statements.js";
export { findColumn } from "./tables.js";

export { withPostgres } from "./postgres/connection.js";
export { importPostgres } from "./postgres/import.js";

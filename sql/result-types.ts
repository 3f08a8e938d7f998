// The columns that CREATE TABLE AS makes of a query's result.
import { type ColumnSchema, declarationOf, elementType, formatType, isOpaque, type Output } from "../algebra/index.js";
import type { Schema } from "./schema.js";
import { spellType } from "./type-names.js";

export function resultColumns(query: Output, { types }: Schema): ColumnSchema[] {
  return query.columns.map((column) => {
    const { precision, scale, length, padded } = declarationOf(column) ?? {};
    const own = types.find(({ domain, declared }) => !domain && declared.type === (elementType(column.type) ?? column.type));
    return {
      name: column.name,
      type: column.type,
      ...(precision !== undefined && { precision, scale }),
      ...(length !== undefined && { length, ...(padded && { padded }) }),
      ...(own && { userType: spellType(own) }),
      ...(isOpaque(column.type) && { unsupportedType: formatType(column) }),
    };
  });
}

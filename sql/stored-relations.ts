// Tables and views in FROM.
import type { RangeVar } from "libpg-query";
import { checkLimit, scan } from "../algebra/index.js";
import { bindQuery } from "./query.js";
import { relationName } from "./relation-names.js";
import { findTable } from "./schema.js";
import { type Binder, type BoundQuery, type Relation, renameFields, rootScope } from "./scope.js";

export function bindStoredRelation(node: RangeVar, alias: string, binder: Binder): BoundQuery & Pick<Relation, "primaryKey"> {
  const name = relationName(node, binder.schema);
  binder.dependencies.add(name);
  const view = binder.schema.views.get(name);
  if (view) {
    const query = bindQuery(view.query, rootScope({ ...binder, source: view.source, parameters: [] }));
    return { ...query, fields: renameFields(query.fields, view.columnNames, name) };
  }
  const plan = scan(findTable(binder.schema, name), binder.factory, alias);
  checkLimit("tables in a query", binder.scans.push(plan));
  const primaryKey = plan.table.primaryKey && plan.columns.filter((column) => plan.table.primaryKey?.includes(column.name));
  return { plan, fields: plan.columns.map((column) => ({ name: column.name, value: column })), order: [], primaryKey };
}

// Tables and views in FROM.
import type { RangeVar } from "libpg-query";
import { checkLimit, scan } from "../algebra/index.js";
import { unsupported } from "../support/index.js";
import { bindQuery } from "./query.js";
import { relationName } from "./relation-names.js";
import { childrenOf, findTable, refuseSkipped } from "./schema.js";
import { type Binder, type BoundQuery, type Relation, renameFields, rootScope } from "./scope.js";

export function bindStoredRelation(node: RangeVar, alias: string, binder: Binder): BoundQuery & Pick<Relation, "primaryKey"> {
  const name = relationName(node, binder);
  binder.dependencies.add(name);
  const view = binder.schema.views.get(name);
  if (view) {
    const query = bindQuery(view.query ?? refuseSkipped(view), rootScope({ ...binder, source: view.source, parameters: [] }));
    return { ...query, fields: renameFields(query.fields, view.columnNames, name) };
  }
  const table = findTable(binder.schema, name);
  if (!node.inh && (table.partitioning || childrenOf(binder.schema, table).length > 0))
    unsupported(`ONLY on "${name}", which has partitions or children,`);
  const plan = scan(table, binder.factory, alias);
  checkLimit("tables in a query", binder.scans.push(plan));
  const primaryKey = plan.table.primaryKey && plan.columns.filter((column) => plan.table.primaryKey?.includes(column.name));
  return { plan, fields: plan.columns.map((column) => ({ name: column.name, value: column })), order: [], primaryKey };
}

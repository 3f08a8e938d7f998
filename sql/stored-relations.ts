// Tables and views in FROM.
import type { RangeVar } from "libpg-query";
import { checkLimit, qualifiedName, scan } from "../algebra/index.js";
import { bindQuery } from "./query.js";
import { relationName } from "./relation-names.js";
import { childrenOf, findTable, onlyOwnRows, refuseSkipped } from "./schema.js";
import { type Binder, type BoundQuery, type Relation, renameFields, rootScope } from "./scope.js";

export function bindStoredRelation(
  node: RangeVar,
  alias: string,
  binder: Binder,
): BoundQuery & Pick<Relation, "primaryKey" | "namespace"> {
  const name = relationName(node, binder);
  binder.dependencies.add(name);
  const view = binder.schema.views.get(name);
  if (view) {
    const query = bindQuery(view.query ?? refuseSkipped(view), rootScope({ ...binder, source: view.source, parameters: [] }));
    return { ...query, fields: renameFields(query.fields, view.columnNames, name), namespace: qualifiedName(view).schema };
  }
  const table = findTable(binder.schema, name);
  const isParent = table.partitioning || childrenOf(binder.schema, table).length > 0;
  const plan = scan(isParent && !node.inh ? onlyOwnRows(binder.schema, table) : table, binder.factory, alias);
  checkLimit("tables in a query", binder.scans.push(plan));
  const primaryKey = plan.table.primaryKey && plan.columns.filter((column) => plan.table.primaryKey?.includes(column.name));
  const fields = plan.columns.map((column) => ({ name: column.name, value: column }));
  return { plan, fields, order: [], primaryKey, namespace: qualifiedName(table).schema };
}

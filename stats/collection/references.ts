// Which columns hold the keys of which table: by a foreign key, or, to judge by their values, without one.
import { indexesOf, isInteger, uniqueKeysOf } from "../../algebra/index.js";
import { isSkewed, type TableAnalysis } from "./analysis.js";

export interface ColumnOf {
  readonly table: TableAnalysis;
  readonly name: string;
}

/** A key, and the columns that refer to it. */
export interface Family {
  readonly key: ColumnOf;
  readonly referrers: ColumnOf[];
}

/** What it takes to be a referrer: the share of its values that the key has, and of the key's values that it has. */
const EVIDENCE = { indexed: { contained: 0.8, covered: 0 }, other: { contained: 0.95, covered: 0.1 } };

const isKeyColumn = ({ table, name }: ColumnOf): boolean =>
  uniqueKeysOf(table.schema).some((key) => key.length === 1 && key[0] === name);
const holdsIntegers = ({ table, name }: ColumnOf): boolean =>
  table.schema.columns.some((column) => column.name === name && isInteger(column.type));

function declaredFamily({ table, name }: ColumnOf, families: readonly Family[]): Family | undefined {
  const foreignKey = table.schema.foreignKeys?.find(({ columns }) => columns.length === 1 && columns[0] === name);
  return families.find(({ key }) => key.table.schema.name === foreignKey?.table && key.name === foreignKey.referencedColumns[0]);
}

function apparentFamily(column: ColumnOf, families: readonly Family[]): Family | undefined {
  const { table, name } = column;
  if (!holdsIntegers(column) || !isSkewed(table.counted(name))) return undefined;
  const { histogram = [], distinct = 0 } = table.column(name);
  const needed = indexesOf(table.schema).some(([first]) => first === name) ? EVIDENCE.indexed : EVIDENCE.other;
  const [best] = families
    .filter(({ key }) => holdsIntegers(key) && distinct >= needed.covered * key.table.rows)
    .map((family) => {
      const keys = family.key.table.data.keyIndex([family.key.name]);
      // Serial numbers contain any small integers, so among those that fit, the name decides.
      const isNamed = name.toLowerCase().includes(family.key.table.schema.name.toLowerCase().replace(/s$/, ""));
      return { family, isNamed, contained: histogram.filter((value) => keys.hasValue(value)).length / histogram.length };
    })
    .filter(({ contained }) => contained >= needed.contained)
    .sort(
      (a, b) =>
        Number(b.isNamed) - Number(a.isNamed) || b.contained - a.contained || a.family.key.table.rows - b.family.key.table.rows,
    );
  return best?.family;
}

/** A referrer with less than this share of its key's values, as sales have of a calendar's days, is sparse. */
const SPARSE = 0.1;

export const hasSkew = ({ referrers }: Family): boolean => referrers.some(({ table, name }) => isSkewed(table.counted(name)));

/** A filter on the key's table may keep just the keys that are referred to, or none of them. */
function isSparse({ key, referrers }: Family): boolean {
  const mostUsed = Math.max(0, ...referrers.map(({ table, name }) => table.counted(name).distinct ?? 0));
  return mostUsed > 0 && mostUsed < SPARSE * key.table.rows;
}

/** Only those with skewed or sparse referrers. For the others, counts of distinct values tell a join's size well enough. */
export function unevenFamilies(tables: readonly TableAnalysis[]): Family[] {
  const columns = tables.flatMap((table) => table.schema.columns.map(({ name }) => ({ table, name })));
  const families = columns.filter(isKeyColumn).map((key): Family => ({ key, referrers: [] }));
  if (families.length === 0) return [];
  for (const column of columns)
    if (!isKeyColumn(column)) (declaredFamily(column, families) ?? apparentFamily(column, families))?.referrers.push(column);
  return families.filter((family) => hasSkew(family) || isSparse(family));
}

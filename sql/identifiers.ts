// Names, to and from SQL's spelling.
import { scanSync } from "libpg-query";
import { type Named, qualifiedName } from "../algebra/index.js";

export function quoteIdentifier(name: string): string {
  const isPlain = /^[a-z_][a-z0-9_]*$/.test(name) && scanSync(name).tokens[0].keywordKind === 0;
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

/** As SQL spells it under the default search path. */
export function spellName(named: Named): string {
  const { schema, name } = qualifiedName(named);
  return (schema === "public" ? [name] : [schema, name]).map(quoteIdentifier).join(".");
}

/** The names in a string such as `'app, "My Schema"'` or `'public."Seq"'`. */
export function identifiersIn(text: string): string[] {
  return [...text.matchAll(/"((?:[^"]|"")*)"|[^\s,."]+/g)].map(
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.toLowerCase(),
  );
}

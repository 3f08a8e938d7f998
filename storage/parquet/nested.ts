// Puts lists, maps and structs together from the columns of their leaves.
import type { SchemaTree } from "hyparquet";
import { arrayOf, type Datum, formatDatum, isNumber, type PresentDatum, type TypeName } from "../../algebra/index.js";
import { annotationOf, JSON_TYPE } from "./leaves.js";
import type { Levels } from "./pages.js";

const isLeaf = ({ children }: SchemaTree): boolean => children.length === 0;
const isRepeated = ({ element }: SchemaTree): boolean => element.repetition_type === "REPEATED";

/** The way from a field down to each of its leaves. */
export function leafPaths(field: SchemaTree): SchemaTree[][] {
  return isLeaf(field) ? [[field]] : field.children.flatMap(leafPaths).map((path) => [field, ...path]);
}

/** A list is a group around a repeated group around the element. Older files leave out one group, or both. */
function isWrapper(field: SchemaTree, parent?: SchemaTree): boolean {
  if (field.children.length !== 1) return false;
  if (/^(LIST|MAP)/.test(annotationOf(field.element))) return true;
  return (
    isRepeated(field) &&
    parent !== undefined &&
    annotationOf(parent.element) === "LIST" &&
    !/^array$|_tuple$/.test(field.element.name)
  );
}

export const isFlat = (field: SchemaTree): boolean => isLeaf(field) && !isRepeated(field);

export function isPlainList(field: SchemaTree): boolean {
  const [path] = leafPaths(field);
  return path.filter(isRepeated).length === 1 && path.every((step, at) => isLeaf(step) || isWrapper(step, path[at - 1]));
}

/** For a plain list. Its outer group, if optional, is a level that is empty for NULL. */
export function arrayFrom(field: SchemaTree, row: Levels): Datum {
  const items = field.element.repetition_type === "OPTIONAL" ? (row as Levels[])[0] : row;
  return items === undefined ? null : arrayOf(items as Datum[]);
}

function scalarJson(datum: PresentDatum, type: TypeName): string {
  const text = formatDatum(datum, type);
  return type === JSON_TYPE || type === "boolean" || (isNumber(type) && /\d$/.test(text)) ? text : JSON.stringify(text);
}

/** From a row of each leaf under a field, to the field's JSON text. */
type Writer = (leaves: readonly Levels[]) => string;

export function jsonWriter(field: SchemaTree, typeOf: (leaf: SchemaTree) => TypeName, parent?: SchemaTree): Writer {
  const isEntry =
    parent !== undefined && annotationOf(parent.element).startsWith("MAP") && isRepeated(field) && field.children.length === 2;
  const write = contentWriter(field, typeOf, isEntry, parent);
  if (!isRepeated(field) && (isLeaf(field) || field.element.repetition_type !== "OPTIONAL")) return write;
  return (leaves) => {
    const lists = leaves as Levels[][];
    const items = lists[0].map((_, at) => write(lists.map((list) => list[at])));
    return !isRepeated(field) ? (items[0] ?? "null") : isEntry ? `{${items.join()}}` : `[${items.join()}]`;
  };
}

function contentWriter(field: SchemaTree, typeOf: (leaf: SchemaTree) => TypeName, isEntry: boolean, parent?: SchemaTree): Writer {
  if (isLeaf(field)) {
    const type = typeOf(field);
    return ([value]) => (value === null ? "null" : scalarJson(value as PresentDatum, type));
  }
  let end = 0;
  const writers = field.children.map((child): Writer => {
    const [write, from, to] = [jsonWriter(child, typeOf, field), end, end + leafPaths(child).length];
    end = to;
    return (leaves) => write(leaves.slice(from, to));
  });
  if (isWrapper(field, parent)) return writers[0];
  const names = field.children.map(({ element }) => JSON.stringify(element.name));
  return (leaves) => {
    const texts = writers.map((write) => write(leaves));
    if (isEntry) return `${texts[0].startsWith('"') ? texts[0] : JSON.stringify(texts[0])}:${texts[1]}`;
    return `{${texts.map((text, at) => `${names[at]}:${text}`).join()}}`;
  };
}

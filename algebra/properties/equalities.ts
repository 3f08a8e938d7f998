import { flatten } from "../../support/index.js";
// Classes of columns that are known to be equal.
import { type Column, isVolatileCall, type Scalar } from "../scalar/scalar.js";
import { equalMeansIdentical } from "../values/types.js";
import { outputColumns } from "./columns.js";
import { derivedProperty } from "./derive.js";

/** The two sides of `a = b`, if both are bare columns. A cast may lose digits, and with them transitivity. */
export function equatedColumns(predicate: Scalar): readonly [Column, Column] | undefined {
  if (predicate.kind !== "compare" || predicate.operator !== "=") return undefined;
  const [left, right] = predicate.args;
  return left.kind === "column" && right.kind === "column" && left.id !== right.id ? [left, right] : undefined;
}

/** Whether equal inputs give an expression equal values. A cast to text, for one, tells 1.0 from 1.00. */
export function dependsOnValueAlone(scalar: Scalar): boolean {
  const onlyCompares = scalar.kind === "compare" || scalar.kind === "in" || scalar.kind === "is";
  const isSafe = (arg: Scalar): boolean =>
    arg.kind === "column" ? onlyCompares || equalMeansIdentical(arg.type) : dependsOnValueAlone(arg);
  return scalar.kind !== "subquery" && !isVolatileCall(scalar) && scalar.args.every(isSafe);
}

/** Columns that are all equal to each other. */
export type EqualityClass = readonly Column[];

/** Unites the classes that share a column. Members are in order of their ids. */
export function mergeClasses(classes: readonly EqualityClass[]): EqualityClass[] {
  if (classes.length === 0) return [];
  // A join on one equality, the commonest case, has nothing to merge.
  if (classes.length === 1 && classes[0].length === 2 && classes[0][0].id !== classes[0][1].id)
    return [inOrderOfIds(classes[0].slice())];
  const classOf = new Map<number, Column[]>();
  for (const columns of classes) {
    let merged: Column[] = [];
    for (const column of columns) {
      const other = classOf.get(column.id) ?? [column];
      if (other === merged) continue;
      const [smaller, larger] = other.length < merged.length ? [other, merged] : [merged, other];
      classOf.set(column.id, larger);
      for (const member of smaller) {
        larger.push(member);
        classOf.set(member.id, larger);
      }
      merged = larger;
    }
  }
  return [...new Set(classOf.values())].map(inOrderOfIds);
}

/** Most classes are pairs, and `sort` is slow to start. */
function inOrderOfIds(members: Column[]): Column[] {
  if (members.length > 2) return members.sort((a, b) => a.id - b.id);
  return members[0].id > members[members.length - 1].id ? members.reverse() : members;
}

export function equalitiesIn(predicates: readonly Scalar[]): EqualityClass[] {
  return predicates.map(equatedColumns).filter((pair) => pair !== undefined);
}

/** In every row of the plan, `=` is true between any two members of a class. An outer join's NULLs end that. */
export const equalityClasses = derivedProperty<readonly EqualityClass[]>((node, inputs) => {
  const visible = (classes: readonly EqualityClass[]): EqualityClass[] =>
    classes.map((members) => members.filter((column) => outputColumns(node).has(column))).filter((members) => members.length > 1);
  switch (node.op) {
    case "filter":
      return visible(mergeClasses([...inputs[0], ...equalitiesIn(node.predicates)]));
    case "join":
    case "apply":
    case "domain-join":
      if (node.kind === "inner") return visible(mergeClasses([...flatten(inputs), ...equalitiesIn(node.on)]));
      return node.kind === "full" ? [] : inputs[0];
    case "with":
      return inputs[1];
    case "extension":
    case "set-operation":
      return [];
    default:
      return visible(flatten(inputs));
  }
});

// A join that follows a foreign key finds nothing but the value that it came with.
import { build, defineRule, derive, type Join, type Logical, match, plans, scalars } from "../../toolkit/index.js";
import { followedForeignKey } from "../pruning.js";
import { equalMeansIdentical } from "./conditions.js";
import { type Replacement, rewriteJoinTrees } from "./join-trees.js";

const readsKeyAlone = (target: Logical, { on }: Join): boolean => target.op === "scan" && target.columns.length === on.length;

const mayGo = (node: Logical): boolean =>
  node.op === "join" && node.kind === "inner" && node.inputs.some((input) => readsKeyAlone(input, node));

function withoutTarget(join: Join): Replacement | undefined {
  for (const [source, target] of [join.inputs, join.inputs.toReversed()]) {
    const foreignKey = readsKeyAlone(target, join) && followedForeignKey(join, source, target);
    if (!foreignKey) continue;
    const key = join.on.flatMap((test) => scalars.equatedColumns(test) ?? []).filter((side) => derive.refersTo(side, target));
    if (!key.every((column, at) => column.type === foreignKey[at].type && equalMeansIdentical(column))) continue;
    const tests = foreignKey.map((column) => build.isNot(column, null));
    return { plan: build.filter(source, tests), definitions: new Map(key.map(({ id }, at) => [id, foreignKey[at]])) };
  }
  return undefined;
}

export const readKeyFromForeignKey = defineRule({
  name: "ReadKeyFromForeignKey",
  family: "pruning",
  phase: "normalize",
  identity: "R JOIN S ON r.fk = s.key = project(filter(R, r.fk IS NOT NULL), s.key := r.fk)",
  condition: "r.fk REFERENCES s.key, S is not filtered, only its key is used, and equal keys cannot be told apart.",
  pattern: match.output(),
  worthTrying: (query) => plans.nodes(query).some(mayGo),
  rewrite: (query) => rewriteJoinTrees(query, (join) => (mayGo(join) ? withoutTarget(join) : undefined)),
});

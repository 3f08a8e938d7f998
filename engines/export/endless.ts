// Our executor makes rows on demand, so a LIMIT ends an endless recursion. An engine may first want them all.
import { isJoinLike, type Logical } from "../../algebra/index.js";
import type { Dialect } from "./dialect.js";
import { isProjectSet, isRecursiveUnion, isWorkingTable } from "./operators.js";

/** Whether a step has a row whenever its working table has one. */
function neverRunsDry(plan: Logical): boolean {
  if (isWorkingTable(plan)) return true;
  if (plan.op === "set-operation") return plan.kind === "union" && plan.inputs.some(neverRunsDry);
  const keepsRows = isJoinLike(plan) ? !/^(inner|semi|anti)$/.test(plan.kind) : /^(project|window|aggregate)$/.test(plan.op);
  return keepsRows && plan.inputs.slice(0, 1).some(neverRunsDry);
}

/** Whether the engine may stop reading an input early. `isCut` says so of the node's own result. */
function cutsShort(node: Logical, input: number, isCut: boolean, isLazy: boolean): boolean {
  if (node.op === "limit") return node.order.length === 0 && (isCut || node.count !== undefined);
  if (node.op === "with") return input === 0 ? isLazy : isCut;
  if (node.op === "set-operation") return isCut && node.kind === "union";
  if (isJoinLike(node)) return isLazy && (isCut || (input === 1 && /^(semi|anti|mark)$/.test(node.kind)));
  if (node.op === "filter" || node.op === "project" || isProjectSet(node)) return isCut;
  return isCut && isLazy && node.op !== "aggregate";
}

/** Refuses a recursion that has no condition to end it, unless the engine would stop it for a LIMIT. */
export function refuseEndless(query: Logical, { expressions, recursion }: Dialect): void {
  const pending = [{ node: query, isCut: false }];
  for (const { node, isCut } of pending) {
    if (!isCut && isRecursiveUnion(node) && !node.settings.distinct && neverRunsDry(node.inputs[1]))
      expressions.refuse(`the recursive query "${node.settings.name}"`, "it is endless, and no LIMIT would stop it there");
    pending.push(...node.inputs.map((input, at) => ({ node: input, isCut: cutsShort(node, at, isCut, recursion.isLazy) })));
  }
}

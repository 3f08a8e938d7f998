// How rows lie on the workers, and what each operator needs of its inputs to run on all workers at once.

import type { ColumnSet } from "../column-set.js";
import { columnsOf } from "../properties/columns.js";
import { canFail } from "../properties/failure.js";
import { isVolatile } from "../properties/volatility.js";
import { substitute } from "../scalar/rewrite.js";
import type { Column, Scalar } from "../scalar/scalar.js";
import { scalarKey } from "./identity.js";
import {
  type IndexScan,
  isPhysicalJoin,
  type JoinKey,
  type PhysicalJoin,
  type PhysicalOperator,
  type TableScan,
} from "./physical.js";
import { renaming } from "./rewrite.js";

/**
 * Which workers hold the rows of a result:
 * - `anywhere`: each row is on one worker, no matter which.
 * - `single`: all are on the first.
 * - `broadcast`: all are on every worker.
 * - A list of expressions: each row is on the worker that their hash picks.
 */
export type Distribution = "anywhere" | "single" | "broadcast" | readonly Scalar[];
type Spread = "anywhere" | readonly Scalar[];

export function distributionKey(distribution: Distribution): string {
  return typeof distribution === "string" ? distribution : distribution.map(scalarKey).join();
}

const isWithin = (required: Spread, columns: ColumnSet): boolean =>
  required === "anywhere" || required.every((key) => columnsOf(key).isSubsetOf(columns));

/** The ways to hash by some keys, as positions among them: as required, or else by all of them or by any one. */
function hashings(keys: readonly Scalar[], required: Spread): number[][] {
  if (required === "anywhere") return keys.length > 1 ? [[...keys.keys()], ...keys.map((_, at) => [at])] : keys.map(() => [0]);
  const positions = required.map((wanted) => keys.findIndex((key) => scalarKey(key) === scalarKey(wanted)));
  return positions.includes(-1) ? [] : [positions];
}

/** Undefined unless the table is sharded by columns that the scan reads. */
function shardColumns({ sharding, columns }: TableScan | IndexScan): Column[] | undefined {
  const found = sharding === "replicated" ? undefined : sharding?.map((name) => columns.find((column) => column.name === name));
  return found?.every((column) => column !== undefined) ? found : undefined;
}

/**
 * A side can be copied to every worker only if none of its rows is ever emitted without a partner, for then each worker
 * would emit it. A side that is padded with NULLs no longer lies where its keys say.
 */
function joinInputs({ kind, keys }: PhysicalJoin, required: Spread, [first, second]: readonly ColumnSet[]): Distribution[][] {
  const followsFirst = kind !== "full" && !kind.startsWith("right");
  const followsSecond = kind === "inner" || kind.startsWith("right");
  const usable = keys.filter(({ left, right, nullMatches }) => nullMatches !== "everything" && !canFail(left) && !canFail(right));
  const [lefts, rights] = [usable.map(({ left }) => left), usable.map(({ right }) => right)];
  const shuffled =
    required === "anywhere"
      ? hashings(lefts, required)
      : [...(followsFirst ? hashings(lefts, required) : []), ...(followsSecond ? hashings(rights, required) : [])];
  return [
    ...shuffled.map((positions) => [positions.map((at) => lefts[at]), positions.map((at) => rights[at])]),
    ...(followsFirst && isWithin(required, first) ? [[required, "broadcast"] as const] : []),
    ...(followsSecond && isWithin(required, second) ? [["broadcast", required] as const] : []),
  ].map((inputs) => [...inputs]);
}

/** A worker can search only its own part of an index, so a row has to be where its partners are. */
function lookupInputs(keys: readonly JoinKey[], table: IndexScan, required: Spread, outer: ColumnSet): Distribution[][] {
  if (table.sharding === "replicated") return isWithin(required, outer) ? [[required]] : [];
  const shards = shardColumns(table);
  const [positions] = shards
    ? hashings(
        keys.map(({ right }) => right),
        shards,
      )
    : [];
  const needed = positions?.map((at) => keys[at].left);
  return needed && !needed.some(canFail) && (required === "anywhere" || distributionKey(required) === distributionKey(needed))
    ? [[needed]]
    : [];
}

/** Each way in which the inputs may lie for every worker to compute its own part of the result. */
export function spreadInputs(
  operator: PhysicalOperator,
  required: Spread,
  inputs: readonly ColumnSet[],
  leaf?: PhysicalOperator,
): Distribution[][] {
  const mapped = (names: ReadonlyMap<number, Scalar>): Spread =>
    required === "anywhere" ? required : required.map((key) => substitute(key, names));
  const groupedBy = (columns: readonly Column[]): Distribution[][] =>
    hashings(columns, required).map((positions) => [positions.map((at) => columns[at])]);
  switch (operator.op) {
    case "table-scan":
    case "index-scan": {
      const shards = shardColumns(operator);
      const fits = required === "anywhere" || (shards !== undefined && distributionKey(shards) === distributionKey(required));
      return fits && operator.sharding !== "replicated" ? [[]] : [];
    }
    case "filter":
    case "fetch":
    case "sort":
      return isWithin(required, inputs[0]) ? [[required]] : [];
    case "project": {
      const below = mapped(new Map(operator.items.map(({ column, value }) => [column.id, value])));
      return below === "anywhere" || !below.some(canFail) ? [[below]] : [];
    }
    case "append":
      return [operator.inputColumns.map((columns) => mapped(renaming(operator.columns, columns)))];
    case "hash-aggregate":
    case "stream-aggregate":
      return groupedBy(operator.groupBy);
    case "window":
      return groupedBy(operator.partitionBy);
    case "lookup-join":
      return leaf?.op === "index-scan" ? lookupInputs(operator.keys, leaf, required, inputs[0]) : [];
    case "apply":
    case "domain-join":
      return [];
    default:
      return isPhysicalJoin(operator) ? joinInputs(operator, required, inputs) : [];
  }
}

/** Whether one worker can run the operator on whole inputs. A sharded table is whole on none. */
export function runsAlone(operator: PhysicalOperator, leaf?: PhysicalOperator): boolean {
  const reader = leaf ?? operator;
  return (reader.op !== "table-scan" && reader.op !== "index-scan") || reader.sharding === "replicated";
}

/** Whether all workers can run it on whole inputs, and are sure to get the same rows. */
export function runsEverywhere(operator: PhysicalOperator, leaf?: PhysicalOperator): boolean {
  const computed =
    operator.op === "project" ? operator.items.map(({ value }) => value) : operator.op === "values" ? operator.tuples.flat() : [];
  return (
    runsAlone(operator, leaf) &&
    !computed.some(isVolatile) &&
    (/-(scan|join)$/.test(operator.op)
      ? operator.op !== "domain-join" && operator.op !== "with-scan"
      : ["values", "filter", "project", "sort"].includes(operator.op))
  );
}

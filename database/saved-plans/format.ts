// A saved plan, format 1.
import * as z from "zod";
import {
  ALL_AGGREGATE_NAMES,
  type Column,
  isTypeName,
  type Literal,
  literal,
  parseDatum,
  type Scalar,
  type TypeName,
  WINDOW_FUNCTIONS,
} from "../../algebra/index.js";

const type = z.custom<TypeName>((name) => name === "unknown" || isTypeName(name), "expected a type");
const count = z.int().min(0);
const amount = z.number().min(0);
const none = z.tuple([]);
const optional = <Shape extends z.ZodRawShape>(shape: Shape) => z.object(shape).partial().shape;

const columnNode = z.object({
  kind: z.literal("column"),
  type,
  args: none,
  id: count.max(1e6),
  name: z.string(),
  ...optional({ qualifier: z.string(), paddedLength: count.max(1e7) }),
});
const column: z.ZodType<Column> = columnNode;
const literalNode = z.object({ kind: z.literal("literal"), type, value: z.string().nullable() });
const constant = literalNode.transform(
  ({ type: name, value }): Literal => literal(value === null ? null : parseDatum(value, name), name),
);

export const scalar: z.ZodType<Scalar> = z.lazy(() => {
  const [one, some] = [z.tuple([scalar]), z.array(scalar).min(1)];
  const node = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
    z.object({ kind: z.literal(kind), type, ...shape });
  const target = z.object({ type, ...optional({ precision: count, scale: z.int(), length: count, padded: z.boolean() }) });
  return z.discriminatedUnion("kind", [
    columnNode,
    constant,
    node("parameter", { args: none, number: count.min(1) }),
    node("compare", {
      args: z.tuple([scalar, scalar]),
      operator: z.enum(["=", "<>", "<", "<=", ">", ">=", "is not distinct from"]),
    }),
    node("call", { args: z.array(scalar), name: z.string(), instance: count.optional() }),
    node("cast", { args: one, target }),
    node("is", { args: one, value: z.boolean().nullable() }),
    node("not", { args: one }),
    node("and", { args: some }),
    node("or", { args: some }),
    node("in", { args: some }),
    node("case", { args: some.refine(({ length }) => length % 2 === 1, "CASE needs an odd number of operands") }),
    node("coalesce", { args: some }),
  ]);
});

const [columns, scalars, names] = [z.array(column), z.array(scalar), z.array(z.string())];
const order = z.array(z.object({ column, descending: z.boolean(), nullsFirst: z.boolean() }));
const bound = z.object({ value: scalar, inclusive: z.boolean() }).optional();
const range = z.object({ equal: scalars, lower: bound, upper: bound });
const aggregate = z.object({
  column,
  name: z.enum(ALL_AGGREGATE_NAMES),
  argument: scalar,
  ...optional({ distinct: z.boolean(), filter: scalar }),
});
const reach = z.union([z.int(), z.object({ following: z.boolean(), distance: constant })]).optional();
const access = {
  table: z.string(),
  alias: z.string(),
  columns,
  ...optional({ rowId: column, sharding: z.union([z.literal("replicated"), names]) }),
};
const grouping = { groupBy: columns, aggregates: z.array(aggregate) };
const withQuery = { id: count, name: z.string(), sources: columns };
const join = {
  kind: z.enum([
    "inner",
    "left",
    "full",
    "semi",
    "anti",
    "single",
    "mark",
    "right",
    "right-semi",
    "right-anti",
    "right-single",
    "right-mark",
  ]),
  keys: z.array(z.object({ left: scalar, right: scalar, nullMatches: z.enum(["nothing", "null", "everything"]) })),
  residual: scalars,
  mark: z.object({ column, test: scalar }).optional(),
  pairs: amount.optional(),
};
const estimates = {
  rows: amount,
  width: amount,
  cost: amount,
  ...optional({ share: amount, blocks: z.boolean(), partial: z.boolean(), placement: z.enum(["spread", "everywhere"]) }),
};

function operator<Op extends string, Shape extends z.ZodRawShape>(op: Op, inputs: number | "some", shape: Shape) {
  return z.object({
    op: z.literal(op),
    inputs: inputs === "some" ? z.array(count).min(1) : z.array(count).length(inputs),
    ...estimates,
    ...shape,
  });
}

/** A logical node with names in place of its table and definition, or the number of one of the operator's inputs. */
export type SavedMeaning = number | { op: string; inputs: SavedMeaning[]; table?: string; definition?: string };
const meaning: z.ZodType<SavedMeaning> = z.lazy(() =>
  z.union([
    count,
    z.looseObject({ op: z.string(), inputs: z.array(meaning), ...optional({ table: z.string(), definition: z.string() }) }),
  ]),
);
const custom = operator("custom", 0, {
  name: z.string(),
  columns,
  settings: z.unknown(),
  meaning,
  isJoin: z.boolean().optional(),
}).extend({ inputs: z.array(count) });
export type SavedCustom = z.infer<typeof custom>;

const operators = z.discriminatedUnion("op", [
  custom,
  operator("table-scan", 0, access),
  operator("index-scan", 0, {
    ...access,
    index: names.min(1),
    range,
    ...optional({ backward: z.boolean(), searches: z.array(z.object({ index: names.min(1), range })) }),
    predicates: scalars,
    tableRows: amount,
    rangeRows: amount,
  }),
  operator("fetch", 1, { table: z.string(), rowId: column, columns }),
  operator("values", 0, { columns, tuples: z.array(scalars) }),
  operator("filter", 1, { predicates: scalars }),
  operator("project", 1, { items: z.array(z.object({ column, value: scalar })) }),
  operator("hash-join", 2, {
    ...join,
    ...optional({ radixBits: count.max(16), bloomBitsPerKey: count.max(64), inBlocks: z.boolean(), anyOf: z.array(join.keys) }),
  }),
  operator("band-join", 2, {
    ...join,
    indexed: scalar,
    range,
    second: z.object({ indexed: scalar, range }).optional(),
    pairs: amount,
  }),
  operator("merge-join", 2, join),
  operator("lookup-join", 2, join),
  operator("nested-loop-join", 2, join),
  operator("cross-join", 2, join),
  operator("apply", 2, join),
  operator("domain-join", 2, { ...join, domain: count, sources: columns }),
  operator("domain", 0, { domain: count, sources: columns, columns }),
  operator("with", 2, { ...withQuery, materialized: z.boolean() }),
  operator("with-scan", 0, { ...withQuery, columns }),
  operator("hash-aggregate", 1, grouping),
  operator("stream-aggregate", 1, grouping),
  operator("window", 1, {
    partitionBy: columns,
    order,
    call: z.union([aggregate, z.object({ column, name: z.enum(WINDOW_FUNCTIONS), args: scalars })]),
    frame: z.object({ unit: z.enum(["rows", "range"]), start: reach, end: reach }).optional(),
  }),
  operator("append", "some", { columns, inputColumns: z.array(columns) }),
  operator("sort", 1, { order: order.min(1) }),
  operator("limit", 1, { order, offset: amount, count: amount.optional() }),
  operator("top-n", 1, { presorted: count.optional(), order: order.min(1), offset: amount, count: amount }),
  operator("gather", 1, { order }),
  operator("shuffle", 1, { by: scalars }),
  operator("broadcast", 1, {}),
  operator("output", 1, { columns, order, ...optional({ memoryBytes: amount.min(1), workers: count.min(1).max(1024) }) }),
]);

export const savedPlanFormat = z.object({
  version: z.literal(1, "this release reads version 1"),
  operators: z.array(operators).min(1),
});

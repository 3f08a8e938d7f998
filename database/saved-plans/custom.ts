// Users' operators in saved plans. Code is never saved: an operator is its name and settings, and is found again by that name.
import {
  type CustomOperator,
  isPlainData,
  type Logical,
  type LogicalOperatorDefinition,
  mapSettings,
  type TableSchema,
} from "../../algebra/index.js";
import { customOperator, type Settings } from "../../memo/index.js";
import { fail, foldTree, nodesOf, unsupported, validate } from "../../support/index.js";
import { type SavedCustom, type SavedMeaning, scalar } from "./format.js";

/** What is saved of its meaning ends at its inputs, which stand there as their numbers. */
export function savedCustom({ name, definition, settings, meaning, inputMeanings = [], ...rest }: CustomOperator): object {
  if (!definition || !meaning) return unsupported(`saving the operator "${name}", which definePhysicalOperator did not make,`);
  if (!isPlainData(settings)) unsupported(`saving the operator "${name}", whose settings are not plain data,`);
  const spell = (node: Logical, inputs: unknown[]): unknown => ({
    ...node,
    inputs,
    table: "table" in node ? node.table.name : undefined,
    definition: node.op === "extension" ? node.definition.name : undefined,
  });
  const numbers = new Map<Logical, unknown>(inputMeanings.map((input, at) => [input, at]));
  return { ...rest, name, settings, meaning: foldTree(meaning, (node): readonly Logical[] => node.inputs, spell, numbers) };
}

export function loadedCustom(
  saved: SavedCustom,
  inputMeanings: readonly Logical[],
  { rules, enforcers }: Settings,
  tableNamed: (name: string) => TableSchema,
): CustomOperator {
  const missing = (name: string): never =>
    fail("undefinedObject", `the plan has the operator "${name}"; pass the plugin that defines it`);
  const withScalars = (data: unknown): unknown => mapSettings(data, (part) => validate(scalar, part, "plan"));
  const logicalNamed = (name: string): LogicalOperatorDefinition =>
    rules.flatMap(({ pattern }) => nodesOf(pattern)).find(({ definition }) => definition?.name === name)?.definition ??
    missing(name);
  const read = (node: SavedMeaning): Logical => {
    if (typeof node === "number")
      return inputMeanings[node] ?? fail("invalidParameterValue", `invalid plan: "${saved.name}" has no input ${node}`);
    const { inputs, table, definition, ...parts } = node;
    return {
      ...(withScalars(parts) as Logical),
      inputs: inputs.map(read),
      ...(table !== undefined && { table: tableNamed(table) }),
      ...(definition !== undefined && { definition: logicalNamed(definition) }),
    } as Logical;
  };
  const definitions = [...rules.filter((rule) => rule.phase === "implement"), ...enforcers].map((each) => each.definition);
  const definition = definitions.findLast((each) => each?.name === saved.name) ?? missing(saved.name);
  return {
    ...customOperator(definition, withScalars(saved.settings), saved.columns),
    meaning: read(saved.meaning),
    inputMeanings,
  };
}

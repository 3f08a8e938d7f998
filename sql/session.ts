// Statements that set the search path or a sequence.
import type { FuncCall, Node, RangeVar, VariableSetStmt } from "libpg-query";
import { unsupported } from "../support/index.js";
import { bodyOf, expect, unqualified } from "./ast.js";
import { identifiersIn } from "./identifiers.js";
import { currentNamespace } from "./relation-names.js";
import { DEFAULT_PATH, type Schema, type Sequence } from "./schema.js";
import type { Binder } from "./scope.js";

/** A constant's text, whatever it is cast to. The parser leaves zero, false and the empty string out of its tree. */
function constantText(node: Node | undefined): string | undefined {
  const { sval, ival, fval, boolval } = bodyOf(bodyOf(node, "TypeCast")?.arg ?? node, "A_Const") ?? {};
  if (sval) return sval.sval ?? "";
  return ival ? String(ival.ival ?? 0) : boolval ? String(boolval.boolval ?? false) : fval?.fval;
}

function pathOf(path: readonly string[], isLocal = false): Partial<Schema> {
  if (isLocal) unsupported("a search path for one transaction");
  const searchPath = path.filter((name) => name !== "" && name !== "$user");
  return { searchPath: searchPath.join() === DEFAULT_PATH.join() ? DEFAULT_PATH : searchPath };
}

/** The settings that change how values are read, each with the values that mean what holds here. */
const FIXED = new Map([
  ["timezone", /^((etc\/)?(utc|gmt)|z|[+-]?0+(:00)?)$/i],
  ["intervalstyle", /^postgres$/i],
  ["standard_conforming_strings", /^(on|true|1)$/i],
  ["array_nulls", /^(on|true|1)$/i],
]);

function noteSetting(name = "", value: string | undefined, onSkip: Binder["onSkip"]): void {
  if (value !== undefined && FIXED.get(name.toLowerCase())?.test(value) === false)
    onSkip?.(`skipped the setting ${name} = ${value}: values are read as under its default, and in UTC`);
}

/** Only the search path can be set. */
export function bindSet({ kind, name, args, is_local }: VariableSetStmt, onSkip: Binder["onSkip"]): Partial<Schema> {
  noteSetting(name, constantText(args?.[0]), onSkip);
  if ((name !== "search_path" && kind !== "VAR_RESET_ALL") || kind === "VAR_SET_CURRENT") return {};
  return pathOf(args?.map((arg) => constantText(arg) ?? "") ?? DEFAULT_PATH, is_local);
}

/** `set_config` or `setval`. */
export function bindSessionCall({ funcname, args = [] }: FuncCall, schema: Schema, onSkip: Binder["onSkip"]): Partial<Schema> {
  const [name, value, flag] = args.map(constantText);
  if (unqualified(funcname) === "set_config") {
    noteSetting(name, value, onSkip);
    if (name?.toLowerCase() !== "search_path") return {};
    return pathOf(identifiersIn(value ?? unsupported("a search path that is not a constant")), flag === "true");
  }
  const sequence = sequenceIn(args[0], schema);
  if (sequence === undefined || !/^-?\d+$/.test(value ?? "") || (args.length > 2 && !flag)) return { sequences: undefined };
  const number = BigInt(value ?? 0);
  return withSequence(schema, sequence, flag?.startsWith("f") ? { last: undefined, next: number } : { last: number });
}

export function withSequence({ sequences }: Schema, name: string, change: Sequence): Partial<Schema> {
  return { sequences: sequences && new Map(sequences).set(name, { ...sequences.get(name), ...change }) };
}

export function sequenceName({ schemaname, relname }: RangeVar, schema: Schema): string {
  const onPath = schema.searchPath.find((namespace) => schema.sequences?.has(`${namespace}.${relname}`));
  return `${schemaname ?? onPath ?? currentNamespace(schema)}.${relname}`;
}

/** The sequence that the argument of `nextval` or `setval` names. */
export function sequenceIn(argument: Node | undefined, schema: Schema): string | undefined {
  const [relname, schemaname] = identifiersIn(constantText(argument) ?? "").reverse();
  return relname && sequenceName({ schemaname, relname }, schema);
}

/** From the options of CREATE SEQUENCE, ALTER SEQUENCE or an identity column. */
export function bindSequenceOptions(options: readonly Node[] = [], isNew = true): Sequence {
  const given = new Map(options.map((option) => expect(option, "DefElem")).map(({ defname, arg }) => [defname, arg]));
  const number = (name: string): bigint | undefined => {
    const [whole, large] = [bodyOf(given.get(name), "Integer"), bodyOf(given.get(name), "Float")?.fval];
    return whole ? BigInt(whole.ival ?? 0) : large && /^-?\d+$/.test(large) ? BigInt(large) : undefined;
  };
  const step = number("increment");
  if (!isNew) {
    const restart = given.has("restart") && {
      last: undefined,
      next: number("restart") ?? unsupported("RESTART without a number"),
    };
    return { ...(step && { step }), ...restart };
  }
  const first = step && step < 0n ? (number("maxvalue") ?? -1n) : (number("minvalue") ?? 1n);
  return { last: undefined, next: number("start") ?? first, step: step ?? 1n };
}

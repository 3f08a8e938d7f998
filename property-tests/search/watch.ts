// How near a plan comes to firing a rule. The rule's code cannot be seen, but what it reads of its match can: one that
// reads a call's operands after its name got further than one that stopped at the name. Fuzzers use branches likewise.
import type { Logical } from "../../algebra/index.js";
import type { Pattern } from "../../memo/index.js";
import { getOrAdd } from "../../support/index.js";

/** Rules compare these by identity, or they are no part of the match. */
const UNWATCHED = new Set(["table", "definition", "orders", "plan", "value", "target"]);

type Part = Record<string, unknown>;

/** A copy of the match that adds to `steps` each pair of properties that are read one after the other. */
export function watched(pattern: Pattern, match: Logical, steps: Set<string>): Logical {
  let last = "";
  const handler: ProxyHandler<Part> = {
    get(part, key) {
      if (typeof key !== "string") return Reflect.get(part, key);
      const step = `${part.op ?? part.kind ?? ""}.${key}`;
      steps.add(`${last} ${step}`);
      last = step;
      return part[key];
    },
  };
  const copies = new Map<object, object>();
  const copyParts = (part: object): Part =>
    Object.fromEntries(
      Object.entries(part).map(([key, value]) => [key, key === "inputs" || isLeftAlone(part, key) ? value : copy(value)]),
    );
  const copy = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(copy);
    if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
    return (value as Part).kind === "column" ? value : getOrAdd(copies, value, () => new Proxy(copyParts(value), handler));
  };
  const copyNode = ({ inputs }: Pattern, node: Logical): Logical => {
    const watchedInputs = node.inputs.map((input, at) => (inputs[at]?.ops ? copyNode(inputs[at], input) : input));
    return new Proxy({ ...copyParts(node), inputs: watchedInputs }, handler) as unknown as Logical;
  };
  return copyNode(pattern, match);
}

/** A projection's `value` is an expression, but a literal's is data. */
const isLeftAlone = (part: object, key: string): boolean => UNWATCHED.has(key) && !(key === "value" && "column" in part);

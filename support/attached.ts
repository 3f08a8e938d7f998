// Facts about immutable objects, kept on the objects themselves. A WeakMap would do the same, but plans make so many
// short-lived nodes that its upkeep would be a large part of planning.

import { getOrAdd } from "./collections.js";
import { foldTree } from "./recursion.js";

/**
 * Each object starts with a copy of these. V8 watches how long the arrays from one `new Array` live, and would put them all
 * in the old generation for the sake of the few on schemas. From there they would keep every finished search alive.
 */
const EMPTY_SLOTS: unknown[] = [];

const takeSlot = (): number => EMPTY_SLOTS.push(undefined) - 1;

class ReturnsItsArgument {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is what lets a subclass add a private field to any object
    return object;
  }
}

/** A private field is not copied by spreading, and shows neither in JSON nor in comparisons. */
class Facts extends ReturnsItsArgument {
  #slots = EMPTY_SLOTS.slice();

  static of(object: object): unknown[] {
    if (#slots in object) return object.#slots;
    return Object.isExtensible(object) ? new Facts(object).#slots : getOrAdd(slotsOfFrozen, object, () => []);
  }
}

/** Not every engine lets a frozen object take a private field. */
const slotsOfFrozen = new WeakMap<object, unknown[]>();

/** Works like a WeakMap, for a fact that is told rather than computed. The keys must not be frozen when they get one. */
export function hiddenField<K extends object, V>(): { get(key: K): V | undefined; set(key: K, value: V): void } {
  return class Field extends ReturnsItsArgument {
    #value: V | undefined;

    static get(key: K): V | undefined {
      return #value in key ? (key as Field).#value : undefined;
    }

    static set(key: K, value: V): void {
      (#value in key ? (key as Field) : new Field(key)).#value = value;
    }
  };
}

/**
 * Remembers a function of an immutable object for as long as the object lives. Each such function takes a slot on every
 * object, so make them once, when a module loads.
 */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const slot = takeSlot();
  return (key) => {
    const slots = Facts.of(key);
    slots[slot] ??= compute(key);
    return slots[slot] as V;
  };
}

/** Few trees are deeper, and the call stack has room for so many levels even if they are asked for within each other. */
const MAX_DEPTH_ON_STACK = 32;

/** Like `memoized`, for a value that each node of a tree makes from its children's values. The tree may be of any depth. */
export function memoizedFold<N extends object, V>(
  childrenOf: (node: N) => readonly N[],
  combine: (node: N, children: V[]) => V,
): (root: N) => V {
  const slot = takeSlot();
  const known = {
    get: (node: N) => Facts.of(node)[slot] as V | undefined,
    set(node: N, value: V) {
      Facts.of(node)[slot] = value;
    },
  };
  function compute(node: N, depth: number): V {
    if (depth > MAX_DEPTH_ON_STACK) return foldTree(node, childrenOf, combine, known);
    const children = childrenOf(node);
    const values = new Array<V>(children.length);
    for (let at = 0; at < children.length; at++) values[at] = valueAt(children[at], depth + 1);
    return combine(node, values);
  }
  function valueAt(node: N, depth: number): V {
    const slots = Facts.of(node);
    if (slots[slot] === undefined) slots[slot] = compute(node, depth);
    return slots[slot] as V;
  }
  return (root) => valueAt(root, 0);
}

/** Like `memoized`, for objects that are asked about a few times in a row and then dropped. */
export function rememberingLast<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  let last: { key: K; value: V } | undefined;
  return (key) => {
    if (last?.key !== key) last = { key, value: compute(key) };
    return last.value;
  };
}

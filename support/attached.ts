// Facts about immutable objects, kept on the objects themselves. A WeakMap would do the same, but plans make so many
// short-lived nodes that its upkeep would be a large part of planning.

import { getOrAdd } from "./collections.js";
import { foldTree } from "./recursion.js";

class ReturnsItsArgument {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is what lets a subclass add a private field to any object
    return object;
  }
}

/**
 * One link of an object's list of facts, of which it has only a few. It is a class since V8 watches how long the objects from one
 * literal live, and would put them all in the old generation for the sake of those on schemas.
 */
class Fact<V> {
  value: V | undefined;
  next: Fact<unknown> | undefined;

  constructor(readonly question: object) {}
}

/** A private field is not copied by spreading, and shows neither in JSON nor in comparisons. */
class Facts extends ReturnsItsArgument {
  #first: Fact<unknown>;

  private constructor(object: object, first: Fact<unknown>) {
    super(object);
    this.#first = first;
  }

  /** The place for an object's answer to a question. */
  static about<V>(object: object, question: object): Fact<V> {
    let fact = #first in object ? object.#first : Facts.start(object, new Fact(question));
    while (fact.question !== question) fact = fact.next ??= new Fact(question);
    return fact as Fact<V>;
  }

  private static start(object: object, first: Fact<unknown>): Fact<unknown> {
    if (!Object.isExtensible(object)) return getOrAdd(factsOfFrozen, object, () => first);
    new Facts(object, first);
    return first;
  }
}

/** Not every engine lets a frozen object take a private field. */
const factsOfFrozen = new WeakMap<object, Fact<unknown>>();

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

/** Remembers a function of an immutable object for as long as the object lives. */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  return (key) => {
    const fact = Facts.about<V>(key, compute);
    fact.value ??= compute(key);
    return fact.value;
  };
}

/** Few trees are deeper, and the call stack has room for so many levels even if they are asked for within each other. */
const MAX_DEPTH_ON_STACK = 32;

/** Like `memoized`, for a value that each node of a tree makes from its children's values. The tree may be of any depth. */
export function memoizedFold<N extends object, V>(
  childrenOf: (node: N) => readonly N[],
  combine: (node: N, children: V[]) => V,
): (root: N) => V {
  const known = {
    get: (node: N): V | undefined => Facts.about<V>(node, known).value,
    set(node: N, value: V): void {
      Facts.about(node, known).value = value;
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
    const fact = Facts.about<V>(node, known);
    if (fact.value === undefined) fact.value = compute(node, depth);
    return fact.value;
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

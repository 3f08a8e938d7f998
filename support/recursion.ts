/**
 * A computation that recurses without using the call stack: where it would call itself, it yields the inner
 * computation and is resumed with its result. Plans can be thousands of joins deep.
 *
 * Declare such a generator once, not inside a function: V8 gives each new generator function a hidden class, which
 * keeps all that the function can see alive until the next full collection.
 */
export type Recursive<T> = Generator<Recursive<T>, T, T>;

export function runRecursive<T>(root: Recursive<T>): T {
  const stack = [root];
  let step = root.next();
  for (;;) {
    if (!step.done) {
      stack.push(step.value);
      step = step.value.next();
      continue;
    }
    stack.pop();
    if (stack.length === 0) return step.value;
    step = stack[stack.length - 1].next(step.value);
  }
}

/** A node whose first children have their values. */
interface Frame<N, V> {
  readonly node: N;
  readonly children: readonly N[];
  readonly values: V[];
  done: number;
  readonly parent: Frame<N, V> | undefined;
}

function frameFor<N, V>(node: N, children: readonly N[], parent: Frame<N, V> | undefined): Frame<N, V> {
  return { node, children, values: new Array(children.length), done: 0, parent };
}

/** Computes a value for a tree from the values of its children, with no recursion. `known` keeps every result. */
export function foldTree<N, V>(
  root: N,
  childrenOf: (node: N) => readonly N[],
  combine: (node: N, children: V[]) => V,
  known: { get(node: N): V | undefined; set(node: N, value: V): unknown } = new Map(),
): V {
  const ready = known.get(root);
  if (ready !== undefined) return ready;
  let frame = frameFor<N, V>(root, childrenOf(root), undefined);
  for (;;) {
    const { node, children, values, parent } = frame;
    if (frame.done < children.length) {
      const child = children[frame.done];
      const value = known.get(child);
      if (value === undefined) frame = frameFor(child, childrenOf(child), frame);
      else values[frame.done++] = value;
      continue;
    }
    const value = combine(node, values);
    known.set(node, value);
    if (!parent) return value;
    parent.values[parent.done++] = value;
    frame = parent;
  }
}

/** Every node of a tree, parents before their inputs. */
export function nodesOf<N extends { readonly inputs: readonly N[] }>(root: N): N[] {
  const nodes = [root];
  for (const node of nodes) for (const input of node.inputs) nodes.push(input);
  return nodes;
}

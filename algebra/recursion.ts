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

/** Computes a value for a tree from the values of its children, with no recursion. `known` keeps every result. */
export function foldTree<N, V>(
  root: N,
  childrenOf: (node: N) => readonly N[],
  combine: (node: N, children: V[]) => V,
  known: { get(node: N): V | undefined; set(node: N, value: V): unknown } = new Map(),
): V {
  const ready = known.get(root);
  if (ready !== undefined) return ready;
  const pending = [root];
  for (;;) {
    const node = pending[pending.length - 1];
    const children = childrenOf(node);
    const values: V[] = [];
    for (const child of children) {
      const value = known.get(child);
      if (value === undefined) pending.push(child);
      else values.push(value);
    }
    if (values.length < children.length) continue;
    const value = combine(node, values);
    known.set(node, value);
    pending.pop();
    if (pending.length === 0) return value;
  }
}

/** Every node of a tree, parents before their inputs. */
export function nodesOf<N extends { readonly inputs: readonly N[] }>(root: N): N[] {
  const nodes = [root];
  for (const node of nodes) for (const input of node.inputs) nodes.push(input);
  return nodes;
}

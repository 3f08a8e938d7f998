import { getOrAdd } from "../../support/index.js";

/** A map whose keys are known, and whose values are made when they are first asked for. */
export class LazyMap<K, V> implements ReadonlyMap<K, V> {
  private readonly known: ReadonlySet<K>;
  private readonly made = new Map<K, V>();

  constructor(
    keys: readonly K[],
    private readonly make: (key: K) => V,
  ) {
    this.known = new Set(keys);
  }

  get size(): number {
    return this.known.size;
  }

  has(key: K): boolean {
    return this.known.has(key);
  }

  get(key: K): V | undefined {
    return this.has(key) ? getOrAdd(this.made, key, this.make) : undefined;
  }

  keys(): SetIterator<K> {
    return this.known.keys();
  }

  values(): MapIterator<V> {
    return this.whole().values();
  }

  entries(): MapIterator<[K, V]> {
    return this.whole().entries();
  }

  [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }

  forEach(visit: (value: V, key: K, map: ReadonlyMap<K, V>) => void, self?: unknown): void {
    this.whole().forEach(visit, self);
  }

  private whole(): Map<K, V> {
    return new Map([...this.known].map((key) => [key, getOrAdd(this.made, key, this.make)]));
  }
}

import type { Vector } from "../../storage/index.js";
import { unsupported } from "../../support/index.js";
import type { MemoryPool } from "./pool.js";
import type { TemporaryFile } from "./temporary-file.js";

// Loaded only where there is a disk, so that the rest runs in a browser.
const disk = globalThis.process?.versions?.node ? await import("./temporary-file.js") : undefined;

/** As V8 stores the values as `Datum`s, if it shares none. No encoding takes more. */
export function bytesOf(vectors: readonly Vector[]): number {
  let bytes = 0;
  for (const vector of vectors) {
    for (let row = 0; row < vector.length; row++) {
      const datum = vector.at(row);
      if (typeof datum === "string") bytes += 24 + datum.length;
      else bytes += datum === null || typeof datum === "number" || typeof datum === "boolean" ? 8 : 40;
    }
  }
  return bytes;
}

/** An iterable that can show its next item. Leaving a loop over it early does not end it. */
export interface Lookahead<T> extends Iterable<T> {
  peek(): T | undefined;
  take(): T | undefined;
}

/** What one run of one operator holds: memory, a temporary file, and inputs that it has not read to their end. */
export class Workspace {
  private held = 0;
  private temporary?: TemporaryFile;
  private readonly unfinished = new Set<Iterator<unknown>>();

  constructor(
    readonly pool: MemoryPool,
    private readonly counters: Record<string, number>,
  ) {}

  /** Without a budget, nothing is measured. */
  get isLimited(): boolean {
    return this.pool.budget < Infinity;
  }

  get room(): number {
    return this.pool.roomFor(this.held);
  }

  get file(): TemporaryFile {
    this.temporary ??= disk ? new disk.TemporaryFile() : unsupported("spilling to temporary files outside Node");
    return this.temporary;
  }

  hold(bytes: number): void {
    this.held += bytes;
    this.pool.add(bytes);
    this.notePeak("peak-bytes", this.held);
  }

  release(bytes: number): void {
    this.hold(-bytes);
  }

  count(name: string, amount = 1): void {
    if (amount > 0) this.counters[name] = (this.counters[name] ?? 0) + amount;
  }

  notePeak(name: string, value: number): void {
    if (value > (this.counters[name] ?? 0)) this.counters[name] = value;
  }

  lookahead<T>(items: Iterable<T>): Lookahead<T> {
    const iterator = items[Symbol.iterator]();
    this.unfinished.add(iterator);
    let next: IteratorResult<T> | undefined;
    const peek = (): T | undefined => {
      next ??= iterator.next();
      if (next.done) this.unfinished.delete(iterator);
      return next.done ? undefined : next.value;
    };
    const take = (): T | undefined => {
      const item = peek();
      if (item !== undefined) next = undefined;
      return item;
    };
    return {
      peek,
      take,
      *[Symbol.iterator]() {
        for (let item = take(); item !== undefined; item = take()) yield item;
      },
    };
  }

  /** Called however the run ends. */
  close(): void {
    for (const iterator of this.unfinished) iterator.return?.();
    this.release(this.held);
    this.temporary?.close();
  }
}

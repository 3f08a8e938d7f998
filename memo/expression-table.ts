// Finds the expression that has a given operator and inputs. Nearly every join is the only expression over its inputs,
// so a number made of the inputs' ids settles most searches, and operators are spelled out only where that is shared.
import { type Logical, operatorKey } from "../algebra/index.js";

interface Entry {
  /** Its inputs are group references. */
  readonly node: Logical;
}

const SEVERAL = "several";

export class ExpressionTable<E extends Entry> {
  private readonly byInputs = new Map<number, E | typeof SEVERAL>();
  private readonly byKey = new Map<string, E>();

  find(node: Logical): E | undefined {
    return this.spellOut(hashOfInputs(node)) ? this.byKey.get(keyOf(node)) : undefined;
  }

  add(entry: E): void {
    const hash = hashOfInputs(entry.node);
    if (this.spellOut(hash)) this.byKey.set(keyOf(entry.node), entry);
    else this.byInputs.set(hash, entry);
  }

  /** Whether it was in the table. */
  delete(entry: E): boolean {
    const hash = hashOfInputs(entry.node);
    if (this.byInputs.get(hash) === entry) return this.byInputs.delete(hash);
    const key = keyOf(entry.node);
    return this.byKey.get(key) === entry && this.byKey.delete(key);
  }

  /** Files the entries of a hash by their keys. False if there is none. */
  private spellOut(hash: number): boolean {
    const entry = this.byInputs.get(hash);
    if (entry === undefined || entry === SEVERAL) return entry === SEVERAL;
    this.byKey.set(keyOf(entry.node), entry);
    this.byInputs.set(hash, SEVERAL);
    return true;
  }
}

/** A leaf has no inputs, so the first of its columns stands in. The result is small enough for V8 not to box it. */
function hashOfInputs(node: Logical): number {
  let hash = node.op === "scan" ? ~(node.columns[0]?.id ?? 0) : 0;
  for (const input of node.inputs) if (input.op === "group") hash = Math.imul(hash, 0x9e3779b1) + input.id + 1;
  return hash & 0x3fffffff;
}

function keyOf(node: Logical): string {
  return node.inputs.reduce((key, input) => key + operatorKey(input), operatorKey(node));
}

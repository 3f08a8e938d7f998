import fc from "fast-check";
import { seededRandom } from "../../support/index.js";

/**
 * Decisions read off a list of numbers. Zero, and whatever comes after the list's end, means the first and simplest
 * option. So when fast-check shrinks the list, the thing built from it gets simpler.
 */
export class Choices {
  private position = 0;

  constructor(private readonly numbers: readonly number[] | (() => number)) {}

  below(count: number): number {
    const { numbers } = this;
    return (typeof numbers === "function" ? numbers() : (numbers[this.position++] ?? 0)) % count;
  }

  /** True one time in `odds`. */
  oneIn(odds: number): boolean {
    return this.below(odds) === odds - 1;
  }

  pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)];
  }

  /** Runs one of several alternatives. Listing one twice makes it twice as likely. */
  either<T>(...alternatives: (() => T)[]): T {
    return this.pick(alternatives)();
  }

  several<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}

/** A multiple of every small number, so that no option is favoured. */
const RANGE = 55_440;

export function fromChoices<T>(make: (choices: Choices) => T, length = 120): fc.Arbitrary<T> {
  const numbers = fc.array(fc.nat(RANGE - 1), { minLength: length, maxLength: length });
  // The cut is far beyond the list's end at first. Shrinking it drops all the later decisions at a stroke.
  const cut = fc.nat(1000 * length);
  return fc.noBias(fc.tuple(cut, numbers)).map(([end, list]) => make(new Choices(list.slice(0, end))));
}

/** Decisions without end, for a search that does its own shrinking. */
export function randomChoices(seed: number): Choices {
  const random = seededRandom(seed);
  return new Choices(() => Math.floor(random() * 2 ** 30));
}

import type { Datum } from "../../algebra/index.js";
import { type Codes, DictionaryVector, PlainVector, TRUTHS, type Vector } from "../../storage/index.js";
import { vectorOf } from "../computed.js";
import { codeOfTruth } from "./truths.js";

const UNKNOWN = -1;

/**
 * The results of one function for the entries of one dictionary. Each is worked out when a row first has that entry, and so no
 * error comes from an entry that no row has.
 */
export class EntryResults {
  /** For each entry, the place of its result in `results`. */
  private readonly places: Int32Array;
  private readonly results: Datum[] = [];

  constructor(
    readonly dictionary: readonly Datum[],
    private readonly compute: (entry: Datum) => Datum,
    private readonly isTest: boolean,
  ) {
    this.places = new Int32Array(dictionary.length).fill(UNKNOWN);
  }

  forCodes(codes: Codes): Vector {
    const { places } = this;
    const found = new Int32Array(codes.length);
    for (let row = 0; row < codes.length; row++) {
      const code = codes[row];
      if (places[code] === UNKNOWN) places[code] = this.placeOf(this.compute(this.dictionary[code]));
      found[row] = places[code];
    }
    if (this.isTest) return new DictionaryVector(found, TRUTHS);
    return vectorOf(new PlainVector(this.results).gather(found).values);
  }

  private placeOf(result: Datum): number {
    return this.isTest ? codeOfTruth(result) : this.results.push(result) - 1;
  }
}

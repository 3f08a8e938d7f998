export { concatVectors } from "./concat.js";
export { DictionaryBuilder, encode } from "./encode.js";
export { type Codes, concatIntegers, gatherIntegers, NO_ROW, type Numbers, narrowed, totalLength } from "./numbers.js";
export {
  DecimalVector,
  DictionaryVector,
  FALSE_CODE,
  NULL_CODE,
  NumberVector,
  PlainVector,
  TRUE_CODE,
  TRUTHS,
  Vector,
} from "./vector.js";

// A kernel is a loop over typed arrays. Where it cannot give exactly what the general path would, it gives undefined, and that path runs.
import { int } from "../../algebra/index.js";
import { DecimalVector, type Numbers, numbersOf, type Vector } from "../../storage/index.js";

/** A constant operand has just one value, which stands for every row. So an operand's value for a row is at `row * step`. */
export const stepOf = ({ length }: { readonly length: number }): number => (length === 1 ? 0 : 1);

export const scaleOf = (vector: Vector): number => (vector instanceof DecimalVector ? vector.scale : 0);

/** The numbers of a vector at a scale that is at least its own, if they are safe integers there. */
export function numbersAtScale(vector: Vector, scale: number): Numbers | undefined {
  const numbers = numbersOf(vector);
  if (!numbers || scale === scaleOf(vector)) return numbers;
  const factor = int.powerOfTen(scale - scaleOf(vector));
  if (typeof factor !== "number") return undefined;
  const scaled = new Float64Array(numbers.length);
  for (let row = 0; row < scaled.length; row++) {
    scaled[row] = numbers[row] * factor;
    if (Math.abs(scaled[row]) > Number.MAX_SAFE_INTEGER) return undefined;
  }
  return scaled;
}

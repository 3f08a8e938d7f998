import { uniformBigInt } from "pure-rand/distribution/uniformBigInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** The same for the same seed. */
export function randomBelow(bound: bigint, seed: number): bigint {
  const generator = xoroshiro128plus(seed);
  // Neighbouring seeds start in like states; a jump takes them apart.
  generator.jump();
  return uniformBigInt(generator, 0n, bound - 1n);
}

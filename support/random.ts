// Random numbers that are the same for the same seed.
import { uniformBigInt } from "pure-rand/distribution/uniformBigInt";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

function generatorFor(seed: number): ReturnType<typeof xoroshiro128plus> {
  const generator = xoroshiro128plus(seed);
  // Neighbouring seeds start in like states; a jump takes them apart.
  generator.jump();
  return generator;
}

/** Numbers from 0 up to 1. */
export function seededRandom(seed: number): () => number {
  const generator = generatorFor(seed);
  return () => uniformFloat64(generator);
}

export function randomBelow(bound: bigint, seed: number): bigint {
  return uniformBigInt(generatorFor(seed), 0n, bound - 1n);
}

// Parquet's encoding of small integers: runs of one value, mixed with runs of packed bits.
// The library decodes it too, but a byte at a time and into an ordinary array.

/** Values of `width` bits each, lowest bits first. One may lie across two words. */
function unpack(words: Int32Array, firstByte: number, width: number, values: Int32Array, from: number, to: number): void {
  const mask = (-1 >>> (32 - width)) | 0;
  let word = firstByte >>> 2;
  let bit = 8 * (firstByte & 3);
  for (let at = from; at < to; at++) {
    // JavaScript cannot shift by 32 in one step.
    values[at] = ((words[word] >>> bit) | ((words[word + 1] << 1) << (31 - bit))) & mask;
    word += (bit + width) >>> 5;
    bit = (bit + width) & 31;
  }
}

/** With a word to spare at the end. */
function wordsOf(bytes: Uint8Array): Int32Array {
  const words = new Int32Array(Math.ceil(bytes.length / 4) + 1);
  new Uint8Array(words.buffer).set(bytes);
  return words;
}

class RunReader {
  private next = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** Moves on, and tells from where. */
  take(count: number): number {
    if (this.next + count > this.bytes.length) throw new Error("a page ends before its values do");
    this.next += count;
    return this.next - count;
  }

  /** A run starts with its length, doubled, plus one if it is packed. That is written 7 bits to a byte. */
  header(): number {
    let header = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      byte = this.bytes[this.take(1)];
      header |= (byte & 0x7f) << shift;
    }
    return header;
  }

  repeatedValue(width: number): number {
    let value = 0;
    for (let shift = 0; shift < width; shift += 8) value |= this.bytes[this.take(1)] << shift;
    return value;
  }
}

export function decodeRuns(bytes: Uint8Array, width: number, count: number): Int32Array {
  const values = new Int32Array(count);
  if (width === 0 || count === 0) return values;
  if (!(width <= 32)) throw new Error("a page's dictionary codes are damaged");
  const [reader, words] = [new RunReader(bytes), wordsOf(bytes)];
  for (let at = 0; at < count; ) {
    const header = reader.header();
    const [length, isPacked] = [header >>> 1, header & 1];
    // Packed values are counted in groups of eight, which take `width` bytes each.
    const end = Math.min(count, at + length * (isPacked ? 8 : 1));
    if (isPacked) unpack(words, reader.take(length * width), width, values, at, end);
    else values.fill(reader.repeatedValue(width), at, end);
    at = end;
  }
  return values;
}

/** Most pages say in this way that they have no NULL. */
export function isOneRunOfOnes(bytes: Uint8Array, count: number): boolean {
  const reader = new RunReader(bytes);
  return reader.header() === 2 * count && reader.repeatedValue(1) === 1;
}

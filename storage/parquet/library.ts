// The libraries that read Parquet. They are slow to load, and many runs do not need them.
import type { CompressionCodec, Compressors } from "hyparquet";
import { once } from "../../support/index.js";

export const loadLibrary = once(async () => {
  const [{ Buffer, isAscii, isUtf8 }, main, column, datapage, plain, { DEFAULT_PARSERS }] = await Promise.all([
    import("node:buffer"),
    import("hyparquet"),
    import("hyparquet/src/column.js"),
    import("hyparquet/src/datapage.js"),
    import("hyparquet/src/plain.js"),
    import("hyparquet/src/convert.js"),
  ]);
  return { Buffer, isAscii, isUtf8, ...main, ...column, ...datapage, ...plain, parsers: DEFAULT_PARSERS };
});

export type Library = Awaited<ReturnType<typeof loadLibrary>>;

const EMPTY_ZSTD_FRAME = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 0, 1, 0, 0);

/** Zstandard's own decoder, as WebAssembly, is four times as fast as the one among hyparquet's. */
const loadZstd = once(async (): Promise<Compressors> => {
  const { init, decompress } = await import("@bokuweb/zstd-wasm");
  try {
    decompress(EMPTY_ZSTD_FRAME);
  } catch {
    // A second start would break it, and another copy of this package, or the program itself, may have made the first.
    await init();
  }
  return { ZSTD: (input, length) => decompress(input, { defaultHeapSize: length }) };
});

const loadOthers = once(async (): Promise<Compressors> => {
  const { compressors, decompressLz4Raw } = await import("hyparquet-compressors");
  // A column of NULLs has an empty dictionary, on which the library's LZ4 fails.
  return { ...compressors, LZ4_RAW: (input, length) => (length === 0 ? new Uint8Array() : decompressLz4Raw(input, length)) };
});

export async function loadCompressors(codecs: readonly CompressionCodec[]): Promise<Compressors> {
  const needsOthers = codecs.some((codec) => codec !== "ZSTD" && codec !== "UNCOMPRESSED");
  return { ...(needsOthers && (await loadOthers())), ...(codecs.includes("ZSTD") && (await loadZstd())) };
}

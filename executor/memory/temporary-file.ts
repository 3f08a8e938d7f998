import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { fail } from "../../support/index.js";

export interface Extent {
  readonly position: number;
  readonly bytes: number;
}

function onDisk<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    const advice = "raise memoryBytes, or point TMPDIR at another folder";
    return code === "ENOSPC" || code === "EDQUOT"
      ? fail("diskFull", `the disk is full, so the query cannot spill to "${tmpdir()}"; ${advice}`)
      : fail("ioError", `cannot spill to "${tmpdir()}" (${code}); ${advice}`);
  }
}

/** It loses its name as soon as it is open, so that not even a killed process leaves it behind. */
export class TemporaryFile {
  private readonly descriptor: number;
  private size = 0;

  constructor() {
    const path = join(tmpdir(), `cascades-${randomUUID()}`);
    this.descriptor = onDisk(() => openSync(path, "wx+", 0o600));
    unlinkSync(path);
  }

  append(value: unknown): Extent {
    const buffer = serialize(value);
    const position = this.size;
    for (let done = 0; done < buffer.length; )
      done += onDisk(() => writeSync(this.descriptor, buffer, done, undefined, position + done));
    this.size += buffer.length;
    return { position, bytes: buffer.length };
  }

  read({ position, bytes }: Extent): unknown {
    const buffer = Buffer.allocUnsafe(bytes);
    onDisk(() => readSync(this.descriptor, buffer, 0, bytes, position));
    return deserialize(buffer);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

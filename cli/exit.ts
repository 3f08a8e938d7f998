import { CommanderError } from "commander";
import { CascadesError, type ErrorCondition } from "../support/index.js";

export const EXIT = { failedCheck: 1, badUsage: 2, badInput: 3, systemFailure: 4, interrupted: 130 } as const;

const USAGE: readonly ErrorCondition[] = ["invalidParameterValue", "undefinedFile", "duplicateFile"];
const SYSTEM: readonly ErrorCondition[] = ["ioError", "diskFull", "engineFailure", "outOfMemory", "internalError"];

/** Prints an error, and returns its exit code. */
export function report(error: unknown): number {
  // It has been printed already.
  if (error instanceof CommanderError) return error.exitCode && EXIT.badUsage;
  if (error instanceof CascadesError) {
    console.error(`error ${error.code}: ${error.message}`);
    return USAGE.includes(error.condition)
      ? EXIT.badUsage
      : SYSTEM.includes(error.condition)
        ? EXIT.systemFailure
        : EXIT.badInput;
  }
  console.error(error instanceof Error && "syscall" in error ? `error: ${error.message}` : error);
  return EXIT.systemFailure;
}

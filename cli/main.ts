#!/usr/bin/env node
import { Command } from "commander";
import { CascadesError } from "../algebra/index.js";
import { addBenchCommand } from "./bench-command.js";
import { addCheckCommand } from "./check-command.js";
import { addQueryCommands } from "./query-commands.js";
import { addStatisticsCommands } from "./statistics-commands.js";

const program = new Command("cascades")
  .description("A cost-based Cascades query optimizer for research")
  .enablePositionalOptions();
addQueryCommands(program);
addStatisticsCommands(program);
addCheckCommand(program);
addBenchCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  const isSystemError = error instanceof Error && "syscall" in error;
  if (!(error instanceof CascadesError) && !isSystemError) throw error;
  console.error(error instanceof CascadesError ? `error ${error.code}: ${error.message}` : `error: ${error.message}`);
  process.exitCode = 1;
}

#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";

// V8 would recompile the parser's WebAssembly on its first use, and a short run would mostly wait for that to end.
// The setting has to come before the parser loads.
setFlagsFromString("--wasm-tiering-budget=200000000");
await import("./program.js");

// What needs Node and is not about queries: writing files, running a plugin's file, and finding the package's own.
export { packageFile } from "./package-file.js";
export { loadPlugins, rulesOfPlugins } from "./plugin-file.js";
export { defuseFormula, writeWhole } from "./write.js";

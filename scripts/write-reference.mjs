// Rewrites docs/reference.md from the declarations in dist/.
import { writeFileSync } from "node:fs";
import { REFERENCE, reference } from "./reference.mjs";

writeFileSync(REFERENCE, reference());

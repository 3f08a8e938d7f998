// The two pages: a plan's own, which is one file, and the playground's.

import { readFileSync } from "node:fs";
import { html, Markup } from "../benchmarks/drawing/index.js";
import { offlinePage } from "../benchmarks/index.js";
import { packageFile } from "../files/index.js";
import type { Picture } from "./picture.js";

/** A file that the build has bundled. */
export function bundled(name: string): Buffer {
  return readFileSync(packageFile(`dist/viewer/static/${name}`));
}

export function viewerPage(sql: string, picture: Picture): string {
  const title = "A plan and its search";
  const data = JSON.stringify(picture).replaceAll("<", "\\u003c");
  return offlinePage({
    title,
    style: bundled("style.css").toString(),
    body: html`<main><h1>${title}</h1><pre class="query" tabindex="0">${sql.trim()}</pre><div id="viewer"></div></main>
<script type="application/json" id="picture">${new Markup(data)}</script>`,
    script: { code: bundled("standalone.js").toString() },
  });
}

export function playgroundPage(): string {
  return offlinePage({
    title: "cascades-lab playground",
    style: bundled("style.css").toString(),
    body: html`<main id="playground"></main>`,
    script: { file: "playground.js" },
  });
}

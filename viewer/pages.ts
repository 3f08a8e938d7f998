// The two pages: a plan's own, which is one file, and the playground's.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { html, Markup, THEME } from "../benchmarks/drawing/index.js";
import { packageFile } from "../engines/index.js";
import type { Picture } from "./picture.js";

/** A file that the build has bundled. */
export function bundled(name: string): Buffer {
  return readFileSync(packageFile(`dist/viewer/static/${name}`));
}

function pageWith(title: string, policy: string, body: Markup): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; ${policy}"><link rel="icon" href="data:,">
<title>${title}</title><style>${new Markup(THEME + bundled("style.css"))}</style></head>
<body>${body}</body></html>
`.text;
}

export function viewerPage(sql: string, picture: Picture): string {
  const script = bundled("standalone.js").toString();
  const data = JSON.stringify(picture).replaceAll("<", "\\u003c");
  return pageWith(
    "A plan and its search",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    html`<main><h1>A plan and its search</h1><pre class="query" tabindex="0">${sql.trim()}</pre><div id="viewer"></div></main>
<script type="application/json" id="picture">${new Markup(data)}</script><script>${new Markup(script)}</script>`,
  );
}

export function playgroundPage(): string {
  return pageWith(
    "cascades-lab playground",
    "script-src 'self'; connect-src 'self'",
    html`<main id="playground"></main><script type="module" src="playground.js"></script>`,
  );
}

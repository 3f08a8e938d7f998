// The frame of every page that we write. Its policy lets it load nothing but what is named.
import { createHash } from "node:crypto";
import { html, Markup, THEME } from "./drawing/index.js";

interface Page {
  readonly title: string;
  readonly style: string;
  readonly body: Markup;
  /** Code to put in the page, or the name of a module beside it. */
  readonly script: { readonly code: string } | { readonly file: string };
}

export function offlinePage({ title, style, body, script }: Page): string {
  const [allowed, element] =
    "code" in script
      ? [
          `script-src 'sha256-${createHash("sha256").update(script.code).digest("base64")}'`,
          html`<script>${new Markup(script.code)}</script>`,
        ]
      : ["script-src 'self'; connect-src 'self'", html`<script type="module" src="${script.file}"></script>`];
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; ${allowed}">
<link rel="icon" href="data:,"><title>${title}</title><style>${new Markup(THEME + style)}</style></head>
<body>${body}${element}</body></html>
`.text;
}

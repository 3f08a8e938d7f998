import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { extname } from "node:path";
import type { Files } from "./playground-files.js";

const TYPES = new Map([
  [".html", "text/html; charset=utf-8"],
  [".txt", "text/plain; charset=utf-8"],
  [".js", "text/javascript"],
  [".json", "application/json"],
  [".wasm", "application/wasm"],
]);

/** Serves these files and no others, on loopback. */
export async function serve(files: Files, port: number): Promise<Server> {
  const server = createServer(({ method, url = "", headers }, response) => {
    const name = url.split("?")[0].slice(1) || "index.html";
    const contents = files.get(name);
    // A page elsewhere could point a name of its own at loopback, and read the rows.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? "")) response.writeHead(403).end();
    else if (method !== "GET" && method !== "HEAD") response.writeHead(405, { allow: "GET, HEAD" }).end();
    else if (!contents) response.writeHead(404).end();
    else
      response
        .writeHead(200, {
          "content-type": TYPES.get(extname(name)),
          "x-content-type-options": "nosniff",
          "cache-control": "no-store",
        })
        .end(contents());
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server;
}

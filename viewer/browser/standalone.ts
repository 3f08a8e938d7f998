// The script of the page that `explain --html` writes.
import { Viewer } from "./viewer.js";

const viewer = new Viewer();
viewer.show(JSON.parse(document.getElementById("picture")?.textContent ?? ""));
document.getElementById("viewer")?.append(viewer.element);

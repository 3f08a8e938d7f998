export { formatDot } from "./dot.js";
export { viewerPage } from "./pages.js";
export { drawnNodeOf, pictureOf } from "./picture.js";
export { playgroundFiles } from "./playground-files.js";
export { serve } from "./server.js";
export { formatTrace } from "./steps.js";

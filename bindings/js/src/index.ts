// Decodes .sses images and .ssar archives, on the thread that calls it.

import { locateWasm } from "./wasm.js";

export { type Archive, type Choice, openArchive } from "./archive.js";
export { type OpenImage, decode, openImage } from "./image.js";
export * from "./types.js";
export { locateWasm };

// Bundlers know this form, and copy the file.
locateWasm(new URL("./sscodec.wasm", import.meta.url));

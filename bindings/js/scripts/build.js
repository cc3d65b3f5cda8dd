// Builds dist: the module, the library with its types, the script for <img>, and the viewer.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { buildWasm } from "./wasm.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
if (!existsSync("node_modules/esbuild")) {
  // npm hands its own flags down, and `npm pack --dry-run` would make this install nothing.
  const install = [process.env["npm_execpath"] ?? "", "ci", "--include=dev", "--dry-run=false"];
  execFileSync(process.execPath, install, { stdio: ["ignore", 2, 2] });
}
const { buildSync } = await import("esbuild");

/**
 * The text of one file with all that it imports.
 * @param {string} entry
 * @param {import("esbuild").BuildOptions} options
 */
function bundle(entry, options = {}) {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: "es2022",
    loader: { ".wasm": "binary" },
    alias: { "sscodec.wasm": "./dist/sscodec.wasm" },
    ...options,
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/**
 * The main script of a folder, with its worker inside.
 * @param {string} folder
 */
function withWorker(folder) {
  return bundle(`${folder}/main.ts`, {
    define: { WORKER_SOURCE: JSON.stringify(bundle(`${folder}/worker.ts`)) },
  });
}

/** The page, whose policy lets nothing run but its own script, and nothing leave it. */
function viewer() {
  const [script, style] = [withWorker("src/viewer"), bundle("src/viewer/style.css")];
  const hash = (/** @type {string} */ text) =>
    `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy = `default-src 'none'; script-src ${hash(script)} 'wasm-unsafe-eval'; style-src ${hash(style)}; worker-src blob:`;
  return readFileSync("src/viewer/page.html", "utf8")
    .replace("POLICY", policy)
    .replace("<style></style>", () => `<style>${style}</style>`)
    .replace("<script></script>", () => `<script>${script}</script>`);
}

const wasm = buildWasm();
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
writeFileSync("dist/sscodec.wasm", readFileSync(wasm));
writeFileSync("dist/index.js", bundle("src/index.ts", { format: "esm", minify: false }));
writeFileSync("dist/img.js", withWorker("src/img"));
writeFileSync("dist/viewer.html", viewer());
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
  stdio: "inherit",
});
for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"])
  copyFileSync(`../../${licence}`, `dist/${licence}`);

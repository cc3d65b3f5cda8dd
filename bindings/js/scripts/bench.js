// node scripts/bench.js FILE.sses...
//
// Times `decode` from dist against the native library, both to RGBA. Each figure
// is the least processor time of several runs, in milliseconds.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const REPEATS = 10;

const paths = process.argv.slice(2);
const manifest = fileURLToPath(new URL("../Cargo.toml", import.meta.url));
const command = ["run", "--quiet", "--release", "--manifest-path", manifest, "--example", "native"];
const natives = execFileSync("cargo", [...command, "--", ...paths], { encoding: "utf8" }).split(
  "\n",
);

/** @type {unknown} */
const built = await import(new URL("../dist/index.js", import.meta.url).href);
const { decode } = /** @type {typeof import("../src/index.js")} */ (built);

let logarithms = 0;
console.log("file\tnative\twasm\tratio");
for (const [index, path] of paths.entries()) {
  const [file, native] = [readFileSync(path), Number(natives[index])];
  let best = Infinity;
  for (let run = 0; run < REPEATS; run++) {
    const start = process.cpuUsage();
    await decode(file);
    const { user, system } = process.cpuUsage(start);
    best = Math.min(best, (user + system) / 1000);
  }
  logarithms += Math.log(best / native);
  console.log([path, ...[native, best, best / native].map((it) => it.toFixed(2))].join("\t"));
}
console.log(`geometric mean\t\t\t${Math.exp(logarithms / paths.length).toFixed(2)}`);

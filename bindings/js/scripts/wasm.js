// Builds the WebAssembly module.
//
// The module is smallest if the standard library is built with it, since a panic can then be a bare
// trap. That needs the library's source, from rustup or from Debian. With rustup's target alone, the
// module is larger.

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

const TARGET = "wasm32-unknown-unknown";
const RUSTUP = { rustc: "rustc", cargo: "cargo" };
const DEBIAN = { rustc: "/usr/bin/rustc", cargo: "/usr/bin/cargo" };
const DOWNLOAD_MILLISECONDS = 60_000;

// These keep LLVM from copying loops, which makes the module larger and no faster.
const FEW_COPIES = [
  "-inline-threshold=75",
  "-unroll-runtime=false",
  "-unroll-allow-partial=false",
  "-unroll-full-max-count=16",
  "-unswitch-threshold=0",
  "-enable-epilogue-vectorization=false",
  "-force-vector-interleave=1",
];
const FLAGS = ["-Ctarget-feature=+simd128", ...FEW_COPIES.map((flag) => `-Cllvm-args=${flag}`)];
const WITH_SOURCE = {
  options: ["-Zbuild-std=std,panic_abort", "-Zbuild-std-features=optimize_for_size"],
  flags: ["-Zunstable-options", "-Cpanic=immediate-abort"],
  env: { RUSTC_BOOTSTRAP: "1" },
};

/**
 * What a compiler says about itself; nothing if it is not there.
 * @param {string} rustc
 * @param {string[]} question
 */
function ask(rustc, ...question) {
  const { status, stdout } = spawnSync(rustc, ["--print", ...question], { encoding: "utf8" });
  return status === 0 ? stdout.trim() : "";
}

/** @param {{ rustc: string }} toolchain */
function hasSource({ rustc }) {
  const root = ask(rustc, "sysroot");
  return root !== "" && existsSync(join(root, "lib/rustlib/src/rust/library"));
}

function hasTarget() {
  return existsSync(ask(RUSTUP.rustc, "target-libdir", "--target", TARGET));
}

/** @param {string[]} words */
function rustup(...words) {
  spawnSync("rustup", words, { stdio: ["ignore", 2, 2], timeout: DOWNLOAD_MILLISECONDS });
}

function toolchain() {
  if (!hasTarget() && !hasSource(RUSTUP) && !hasSource(DEBIAN)) rustup("target", "add", TARGET);
  if (hasTarget() && !hasSource(RUSTUP)) rustup("component", "add", "rust-src");
  if (hasTarget() || hasSource(RUSTUP)) return RUSTUP;
  if (hasSource(DEBIAN)) return DEBIAN;
  throw new Error(
    `run "rustup target add ${TARGET}", or "apt-get install rustc-web cargo-web rust-web-src"`,
  );
}

/** Builds the module, and returns its path. */
export function buildWasm() {
  const chosen = toolchain();
  const { options, flags, env } = hasSource(chosen)
    ? WITH_SOURCE
    : { options: [], flags: [], env: {} };
  // Debian's compiler comes without a linker for the target, and rustup's has one.
  const linker = join(dirname(ask(RUSTUP.rustc, "target-libdir")), "bin/rust-lld");
  const all = [...(existsSync(linker) ? [`-Clinker=${linker}`] : []), ...FLAGS, ...flags];
  const folder = resolve(process.env["CARGO_TARGET_DIR"] ?? "../../target");
  const build = [
    "build",
    "--locked",
    "--profile",
    "wasm",
    "--target",
    TARGET,
    "--target-dir",
    folder,
  ];
  execFileSync(chosen.cargo, [...build, ...options], {
    stdio: "inherit",
    env: { ...process.env, ...env, RUSTC: chosen.rustc, CARGO_ENCODED_RUSTFLAGS: all.join("\x1f") },
  });
  return join(folder, TARGET, "wasm/sscodec_wasm.wasm");
}

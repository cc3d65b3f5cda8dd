// scripts/build.js fills these in.

/** The script of the worker that lies beside the file. */
declare const WORKER_SOURCE: string;

declare module "*.wasm" {
  const bytes: Uint8Array;
  export default bytes;
}

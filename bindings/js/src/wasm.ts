// Loads the WebAssembly module and calls it. The other side is in ../wasm.

import { type Bytes, type ErrorKind, type Limits, SscodecError } from "./types.js";

interface Exports {
  memory: WebAssembly.Memory;
  new_options(): number;
  set_limit(options: number, limit: number, max: number): void;
  open_image(options: number, length: number): number;
  read_frame(image: number, index: number, rgba: boolean): void;
  close_image(image: number): void;
  open_archive(options: number, length: number): number;
  open_page(archive: number, index: number, page: number): number;
  read_bytes(archive: number, index: number): void;
  close_archive(archive: number): void;
}

/** Gets bytes that are valid only until it returns. */
type Receiver = (bytes: Uint8Array<ArrayBuffer>) => void;

const LIMITS = [
  "maxPixels",
  "maxStreamedPixels",
  "maxEquations",
  "maxFrames",
  "maxMetadataBytes",
  "maxEntries",
  "maxOutputBytes",
];
/** An instance's memory never shrinks. Beyond this, it gets no new files, and goes with its last. */
const RETIRING_BYTES = 256 << 20;
const MOST_INPUT_BYTES = 2 ** 31 - 1;

let load: () => Promise<WebAssembly.Module>;
let compiled: Promise<WebAssembly.Module> | undefined;
let current: Promise<Instance> | undefined;

/**
 * Says where `sscodec.wasm` is, or gives its bytes. It is loaded when it is first needed. Without
 * this call, it is looked for beside the package's script.
 */
export function locateWasm(source: URL | string | Bytes): void {
  const located = typeof source === "string" || source instanceof URL;
  load = async () => WebAssembly.compile(located ? await download(source) : view(source));
  compiled = current = undefined;
}

async function download(url: URL | string): Promise<Uint8Array<ArrayBuffer>> {
  if (String(url).startsWith("file:") && typeof process === "object") {
    // An import would make bundlers look for the module.
    return process.getBuiltinModule("node:fs/promises").readFile(new URL(url));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${String(url)}: status ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

function view(bytes: Bytes): Uint8Array<ArrayBuffer> {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.byteLength);
  }
  // `instanceof` would refuse a buffer from another frame or a test runner's sandbox.
  if (Object.prototype.toString.call(bytes).endsWith("ArrayBuffer]")) return new Uint8Array(bytes);
  throw new SscodecError("expected an ArrayBuffer or a typed array");
}

/** The instance that new files go to. */
export function instance(): Promise<Instance> {
  current ??= (async () => {
    try {
      return await Instance.start(await (compiled ??= load()));
    } catch (error) {
      compiled = current = undefined;
      throw error;
    }
  })();
  return current;
}

export class Instance {
  #exports!: Exports;
  #input: Uint8Array | undefined;
  #receive: Receiver | undefined;
  #answer = "";
  #retired = false;

  static async start(module: WebAssembly.Module): Promise<Instance> {
    const it = new Instance();
    // Addresses above 2 GiB arrive as negative numbers.
    const at = (start: number, length: number): Uint8Array<ArrayBuffer> =>
      new Uint8Array(it.#exports.memory.buffer, start >>> 0, length);
    const utf8 = new TextDecoder();
    const host: Record<string, (start: number, length: number) => void> = {
      take: (start, length) => at(start, length).set(it.#input ?? []),
      give: (start, length) => it.#receive?.(at(start, length)),
      answer: (start, length) => (it.#answer = utf8.decode(at(start, length))),
    };
    it.#exports = (await WebAssembly.instantiate(module, { host })).exports as unknown as Exports;
    return it;
  }

  /** Calls an export, and returns its result and its answer. Its bytes go to `receive`. */
  call<T>(work: (exports: Exports) => T, receive?: Receiver): [T, unknown] {
    [this.#receive, this.#answer] = [receive, "{}"];
    let result: T;
    try {
      result = work(this.#exports);
    } catch (cause) {
      this.#retire();
      throw new SscodecError(
        `the decoder has run out of memory or hit a bug: ${String(cause)}`,
        "Internal",
      );
    } finally {
      this.#input = this.#receive = undefined;
    }
    if (this.#exports.memory.buffer.byteLength > RETIRING_BYTES) this.#retire();
    const answer = JSON.parse(this.#answer) as { error?: string; kind?: ErrorKind };
    if (answer.error !== undefined) throw new SscodecError(answer.error, answer.kind);
    return [result, answer];
  }

  /** Calls an export that gives so many bytes. */
  read(length: number, work: (exports: Exports) => void): Uint8Array<ArrayBuffer> {
    let [output, filled] = [new Uint8Array(), 0];
    // Room is made once there are bytes, so after the limits were checked.
    this.call(work, (bytes) => {
      if (filled === 0) output = new Uint8Array(length);
      output.set(bytes, filled);
      filled += bytes.length;
    });
    return output;
  }

  /** Checks a file and its limits, and returns the work that opens it. */
  opener(
    name: "open_image" | "open_archive",
    file: Bytes,
    limits: Limits,
  ): (exports: Exports) => number {
    const bytes = view(file);
    if (bytes.length > MOST_INPUT_BYTES)
      throw new SscodecError("the file has 2 GiB or more", "OutOfMemory");
    const given = Object.entries(limits as Record<string, unknown>).filter(
      ([, max]) => max !== undefined,
    );
    for (const [limit, max] of given) {
      if (!LIMITS.includes(limit)) throw new SscodecError(`${limit} is no limit`);
      if (typeof max !== "number" || !(max >= 0))
        throw new SscodecError(`${limit} is ${String(max)}`);
    }
    return (exports) => {
      const options = exports.new_options();
      for (const [limit, max] of given)
        exports.set_limit(options, LIMITS.indexOf(limit), max as number);
      this.#input = bytes;
      return exports[name](options, bytes.length);
    };
  }

  #retire(): void {
    if (!this.#retired) current = undefined;
    this.#retired = true;
  }
}

const forgotten = new FinalizationRegistry<() => void>((free) => free());

/** Something in an instance's memory. If it is not closed, the garbage collector frees it. */
export class Handle {
  #open: { instance: Instance; address: number; free: () => void } | undefined;

  constructor(instance: Instance, address: number, close: "close_image" | "close_archive") {
    this.#open = { instance, address, free: freeing(instance, address, close) };
    forgotten.register(this, this.#open.free, this);
  }

  get(): { instance: Instance; address: number } {
    if (!this.#open) throw new SscodecError("the file is closed");
    return this.#open;
  }

  close(): void {
    const open = this.#open;
    this.#open = undefined;
    forgotten.unregister(this);
    open?.free();
  }
}

/** Made out here, so that it does not keep its handle alive. */
function freeing(
  instance: Instance,
  address: number,
  close: "close_image" | "close_archive",
): () => void {
  return () => void instance.call((exports) => exports[close](address));
}

export type { Exports };

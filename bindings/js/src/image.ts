import { writePng } from "./png.js";
import { type Bytes, type Frame, type Layout, type Limits, SscodecError } from "./types.js";
import { type Exports, Handle, type Instance, instance } from "./wasm.js";

/** What the module answers in place of a layout. */
interface Announced extends Omit<Layout, "frames" | "durations" | "metadata"> {
  delays: [number, number][] | null;
  chunks: { name: string; length: number }[];
}

const CHANNELS = { Gray: 1, GrayAlpha: 2, Rgb: 3, Rgba: 4, Indexed: 1 };

/** A still image or an animation. Iterating gives each frame; a long animation is never whole in memory. */
export class OpenImage implements Iterable<Frame> {
  readonly layout: Layout;
  readonly #handle: Handle;

  /** @internal */
  constructor(instance: Instance, open: (exports: Exports) => number) {
    const given: Uint8Array<ArrayBuffer>[] = [];
    const [address, answer] = instance.call(open, (bytes) => given.push(bytes.slice()));
    const { delays, chunks, ...rest } = answer as Announced;
    const filled = given.values();
    this.#handle = new Handle(instance, address, "close_image");
    this.layout = {
      ...rest,
      frames: delays?.length ?? 1,
      durations:
        delays?.map(([numerator, denominator]) => (1000 * numerator) / denominator) ?? null,
      metadata: chunks.map(({ name, length }) => ({
        name,
        data: (length > 0 ? filled.next().value : undefined) ?? new Uint8Array(),
      })),
    };
  }

  /** A frame in RGBA, counted from 0. Frames come fastest in order. */
  frame(index = 0): Frame {
    const { width, height } = this.layout;
    return { width, height, data: new Uint8ClampedArray(this.#read(index, 4, true).buffer) };
  }

  /** A frame as it is stored. A sample of up to 8 bits takes one byte; one of 16 takes two, high byte first. */
  samples(index = 0): Uint8Array<ArrayBuffer> {
    return this.#read(index, CHANNELS[this.layout.color] * Math.ceil(this.layout.depth / 8), false);
  }

  /** One frame or else the whole image as a PNG file, with its depth, palette and metadata. */
  png(index?: number): Promise<Blob> {
    return writePng(this, index);
  }

  /** Frees the memory at once. */
  close(): void {
    this.#handle.close();
  }

  *[Symbol.iterator](): Iterator<Frame> {
    for (let index = 0; index < this.layout.frames; index++) yield this.frame(index);
  }

  #read(index: number, bytesPerPixel: number, rgba: boolean): Uint8Array<ArrayBuffer> {
    const { width, height, frames } = this.layout;
    if (!Number.isInteger(index) || index < 0 || index >= frames) {
      throw new SscodecError(`there is no frame ${index} among ${frames}`);
    }
    const { instance, address } = this.#handle.get();
    return instance.read(width * height * bytesPerPixel, (it) =>
      it.read_frame(address, index, rgba),
    );
  }
}

/** Opens a `.sses` file for its frames, its layout and its stored samples. */
export async function openImage(file: Bytes, limits: Limits = {}): Promise<OpenImage> {
  const wasm = await instance();
  return new OpenImage(wasm, wasm.opener("open_image", file, limits));
}

/** Decodes a `.sses` file to RGBA. An animation gives its first frame. */
export async function decode(file: Bytes, limits: Limits = {}): Promise<Frame> {
  const wasm = await instance();
  return firstFrame(new OpenImage(wasm, wasm.opener("open_image", file, limits)));
}

/** @internal */
export function firstFrame(image: OpenImage): Frame {
  try {
    return image.frame();
  } finally {
    image.close();
  }
}

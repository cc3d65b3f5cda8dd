// Decodes one file for the page. The page stops it when another file is opened.

import wasm from "sscodec.wasm";

import { type Archive, openArchive } from "../archive.js";
import { type OpenImage, openImage } from "../image.js";
import { serve } from "../remote.js";
import type { Entry, Frame, Layout } from "../types.js";
import { locateWasm } from "../wasm.js";

/** An image in the archive. A `.sses` file has only one, whatever is asked for. */
export interface Address {
  name: string;
  version: number;
  page: number;
}

/** The two versions that are compared. */
const KEPT_IMAGES = 2;
const ARCHIVE_MAGIC = [0xd3, 0x53, 0x41, 0x52];

let single: OpenImage | undefined;
let archive: Archive;
/** The most recent is last. */
const kept = new Map<string, OpenImage>();

function imageAt(address: Address): OpenImage {
  if (single) return single;
  const key = JSON.stringify([address.name, address.version, address.page]);
  const image = kept.get(key) ?? archive.openImage(address.name, address);
  kept.delete(key);
  kept.set(key, image);
  for (const [old, unused] of [...kept].slice(0, -KEPT_IMAGES)) {
    unused.close();
    kept.delete(old);
  }
  return image;
}

const functions = {
  /** Gives the entries, if the file is an archive. */
  async open(
    file: Blob,
  ): Promise<{ entries: readonly Entry[]; damage: readonly string[] } | undefined> {
    const bytes = new Uint8Array(await file.arrayBuffer());
    if (ARCHIVE_MAGIC.every((byte, at) => bytes[at] === byte)) {
      archive = await openArchive(bytes);
      return { entries: archive.allEntries, damage: archive.damage };
    }
    single = await openImage(bytes);
    return undefined;
  },

  layout: (address: Address): Layout => imageAt(address).layout,

  frame: (address: Address, index: number): Frame => imageAt(address).frame(index),

  async png(address: Address, index?: number): Promise<Blob> {
    if (single) return single.png(index);
    // One that is kept could be closed while it is written.
    const image = archive.openImage(address.name, address);
    return image.png(index).finally(() => image.close());
  },

  bytes: (address: Address): Blob => new Blob([archive.bytes(address.name, address)]),

  /** The first frame, made smaller if it does not fit into a square of this side. */
  thumbnail(address: Address, side: number): Promise<ImageBitmap> {
    const { width, height, data } = archive.decode(address.name, address);
    const scaled = (length: number): number =>
      Math.ceil(length * Math.min(1, side / Math.max(width, height)));
    const size = { resizeWidth: scaled(width), resizeHeight: scaled(height) };
    return createImageBitmap(new ImageData(data, width), { ...size, resizeQuality: "high" });
  },
};

export type Functions = typeof functions;

locateWasm(wasm);
serve(functions);

import { OpenImage, firstFrame } from "./image.js";
import { type Bytes, type Entry, type Frame, type Limits, SscodecError } from "./types.js";
import { type Exports, Handle, type Instance, instance } from "./wasm.js";

/** Which image of a name is meant. */
export interface Choice {
  /** Counts from 1. The default is the newest. */
  version?: number;
  /** Counts from 0, which is the default. */
  page?: number;
}

/** A `.ssar` file. Recently decoded pictures are kept, so neighbours come quickly. */
export class Archive {
  /** The newest version of each name that is not removed, sorted by name. */
  readonly entries: readonly Entry[];
  /** Every version of every name, sorted by name and then by age. */
  readonly allEntries: readonly Entry[];
  /** What is wrong with the index. If there is anything, an old version may pass for the newest. */
  readonly damage: readonly string[];
  readonly #newest: Map<string, number>;
  readonly #handle: Handle;

  /** @internal */
  constructor(instance: Instance, open: (exports: Exports) => number) {
    const [address, answer] = instance.call(open);
    const { entries, damage } = answer as { entries: Entry[]; damage: string[] };
    this.#handle = new Handle(instance, address, "close_archive");
    this.#newest = new Map(entries.map(({ name }, index) => [name, index]));
    this.entries = entries.filter(
      ({ name, kind }, at) => kind !== "Removed" && this.#newest.get(name) === at,
    );
    this.allEntries = entries;
    this.damage = damage;
  }

  /** Every version of a name, the oldest first. */
  versions(name: string): Entry[] {
    const end = (this.#newest.get(name) ?? -1) + 1;
    return this.allEntries.slice(end - (this.allEntries[end - 1]?.version ?? 0), end);
  }

  /** Decodes an image to RGBA. An animation gives its first frame. */
  decode(name: string, choice: Choice = {}): Frame {
    return firstFrame(this.openImage(name, choice));
  }

  /** Opens an image for its frames, its layout and its stored samples. */
  openImage(name: string, { version, page = 0 }: Choice = {}): OpenImage {
    const [index, entry] = this.#find(name, version);
    if (!entry.pages[page]) throw new SscodecError(`${name}: has no image at page ${page}`);
    const { instance, address } = this.#handle.get();
    return new OpenImage(instance, (it) => it.open_page(address, index, page));
  }

  /** A file that the archive keeps byte for byte. */
  bytes(name: string, { version }: Pick<Choice, "version"> = {}): Uint8Array<ArrayBuffer> {
    const [index, entry] = this.#find(name, version);
    const { instance, address } = this.#handle.get();
    return instance.read(entry.size, (it) => it.read_bytes(address, index));
  }

  /** Frees the memory at once. Images that were opened stay open. */
  close(): void {
    this.#handle.close();
  }

  #find(name: string, version?: number): [number, Entry] {
    const newest = this.#newest.get(name);
    if (newest === undefined) throw new SscodecError(`${name}: is not in the archive`);
    const versions = this.allEntries[newest]?.version ?? 0;
    const index = newest - versions + (version ?? versions);
    const entry = this.allEntries[index];
    if (entry?.name !== name)
      throw new SscodecError(`${name}: has the versions 1 to ${versions}, not ${version}`);
    return [index, entry];
  }
}

/** Opens a `.ssar` file. It reads the index, and decodes no pixels. */
export async function openArchive(file: Bytes, limits: Limits = {}): Promise<Archive> {
  const wasm = await instance();
  return new Archive(wasm, wasm.opener("open_archive", file, limits));
}

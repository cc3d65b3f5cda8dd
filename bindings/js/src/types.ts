/** The bytes of a whole file. */
export type Bytes = ArrayBuffer | ArrayBufferView;

/** One picture. `new ImageData(data, width)` makes it fit for a canvas. */
export interface Frame {
  width: number;
  height: number;
  /** Red, green, blue and alpha at 8 bits, not premultiplied. */
  data: Uint8ClampedArray<ArrayBuffer>;
}

/** The most that a file may ask for. */
export interface Limits {
  /** Pixels in all frames together: 2 ** 29. */
  maxPixels?: number;
  /** The same for a long animation, unless `maxPixels` is set: 2 ** 35. */
  maxStreamedPixels?: number;
  /** 2 ** 29. */
  maxEquations?: number;
  /** 100,000. */
  maxFrames?: number;
  /** 32 MiB. */
  maxMetadataBytes?: number;
  /** Entries of an archive, with their earlier versions: 1,000,000. */
  maxEntries?: number;
  /** Bytes that one call takes from an archive: 256 GiB. */
  maxOutputBytes?: number;
}

/** The channels of a stored pixel. */
export type Color = "Gray" | "GrayAlpha" | "Rgb" | "Rgba" | "Indexed";

/** Everything about an image but its samples. */
export interface Layout {
  width: number;
  height: number;
  /** 1 for a still image. */
  frames: number;
  color: Color;
  /** Bits per sample. */
  depth: number;
  /** Red, green, blue and alpha of each index. */
  palette: [number, number, number, number][];
  /** The one colour of a grey or RGB image that is transparent. */
  transparent: number[] | null;
  /** The milliseconds that each frame shows; null for a still image. */
  durations: number[] | null;
  /** How many times an animation plays; 0 means for ever. */
  plays: number;
  /** The first frame is a still for viewers that cannot animate, and no part of the animation. */
  hiddenFirstFrame: boolean;
  /** Ancillary PNG chunks, such as `iCCP`. */
  metadata: { name: string; data: Uint8Array<ArrayBuffer> }[];
}

/** One version of one name in an archive. */
export interface Entry {
  name: string;
  /** Counts the entries of this name, from 1. */
  version: number;
  kind: "Image" | "File" | "Folder" | "Removed";
  /** The bytes of a file, or those of an image in memory. */
  size: number;
  /** In milliseconds since 1970, if the time was kept. */
  modified: number | null;
  /** Only a document, such as a TIFF file, has more than one. */
  pages: { width: number; height: number; frames: number }[];
}

/** What a program can do about an error. `Internal` is a bug, or memory that ran out. */
export type ErrorKind =
  | "UnknownFormat"
  | "Unsupported"
  | "Corrupt"
  | "InvalidInput"
  | "LimitExceeded"
  | "OutOfMemory"
  | "Internal";

/** A file or an argument is wrong, or a limit is exceeded. */
export class SscodecError extends Error {
  override name = "SscodecError";
  readonly kind: ErrorKind;

  constructor(message: string, kind: ErrorKind = "InvalidInput") {
    super(message);
    this.kind = kind;
  }
}

// Writes PNG and animated PNG files. A canvas could too, but it would round translucent colours,
// cut 16 bits to 8 and drop the colour profile.

import type { Layout } from "./types.js";

type Data = Uint8Array<ArrayBuffer>;

interface Source {
  layout: Layout;
  samples(index: number): Data;
}

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const COLOR_TYPES = { Gray: 0, Rgb: 2, Indexed: 3, GrayAlpha: 4, Rgba: 6 };
const AFTER_PALETTE = ["bKGD", "hIST"];
/** These come from the layout, so metadata must not bring others. */
const OURS = ["tRNS", "acTL", "fcTL", "fdAT"];
const FILTER_UP = 2;
const MAX_U16 = 0xffff;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** One frame, or else all of them. */
export async function writePng(image: Source, only?: number): Promise<Blob> {
  const { layout } = image;
  const body =
    only === undefined && layout.durations
      ? await animation(image, layout.durations)
      : chunk("IDAT", await deflate(layout, image.samples(only ?? 0)));
  return new Blob([SIGNATURE, ...head(layout), ...body, ...chunk("IEND")], { type: "image/png" });
}

function head({ width, height, depth, color, palette, transparent, metadata }: Layout): Data[] {
  const others = (late: boolean): Data[] =>
    metadata
      .filter(({ name }) => !OURS.includes(name) && AFTER_PALETTE.includes(name) === late)
      .flatMap(({ name, data }) => chunk(name, data));
  const alphas = Uint8Array.from(palette, (entry) => entry[3]);
  const transparency = transparent
    ? numbers(2, ...transparent)
    : alphas.some((it) => it < 255) && alphas;
  return [
    chunk("IHDR", numbers(4, width, height), numbers(1, depth, COLOR_TYPES[color], 0, 0, 0)),
    others(false),
    palette.length > 0
      ? chunk("PLTE", Uint8Array.from(palette.flatMap((entry) => entry.slice(0, 3))))
      : [],
    transparency ? chunk("tRNS", transparency) : [],
    others(true),
  ].flat();
}

/** After the first, a frame holds only the rows that have changed. */
async function animation(image: Source, durations: number[]): Promise<Data[]> {
  const { layout } = image;
  const first = Number(layout.hiddenFirstFrame);
  const parts = chunk("acTL", numbers(4, layout.frames - first, layout.plays));
  let sequence = 0;
  let before: Data | undefined;
  for (const [index, duration] of durations.entries()) {
    const samples = image.samples(index);
    const row = samples.length / layout.height;
    const [top, end] =
      before && index > first ? changedRows(before, samples, row) : [0, layout.height];
    if (index >= first) {
      const place = numbers(4, sequence++, layout.width, end - top, 0, top);
      parts.push(...chunk("fcTL", place, numbers(2, ...fraction(duration)), numbers(1, 0, 0)));
    }
    const data = await deflate(
      { ...layout, height: end - top },
      samples.subarray(top * row, end * row),
    );
    parts.push(
      ...(index === 0 ? chunk("IDAT", data) : chunk("fdAT", numbers(4, sequence++), data)),
    );
    before = samples;
  }
  return parts;
}

/** The first row that differs and the one after the last. A frame needs at least one. */
function changedRows(before: Data, after: Data, row: number): [number, number] {
  let [start, last] = [0, after.length - 1];
  while (start < last && before[start] === after[start]) start++;
  while (start < last && before[last] === after[last]) last--;
  return [Math.floor(start / row), Math.floor(last / row) + 1];
}

/** Milliseconds as a fraction of a second, in numbers of 16 bits. 600 suits the usual frame rates. */
function fraction(duration: number): [number, number] {
  const count = (denominator: number): number => (duration * denominator) / 1000;
  const fitting = [1000, 600, 100, 1].filter((it) => count(it) <= MAX_U16);
  const exact = fitting.find((it) => Math.abs(count(it) - Math.round(count(it))) < 1e-6);
  const denominator = exact ?? fitting[0] ?? 1;
  return [Math.min(MAX_U16, Math.round(count(denominator))), denominator];
}

async function deflate(layout: Layout, samples: Data): Promise<Data> {
  const stream = new Response(scanlines(layout, samples)).body?.pipeThrough(
    new CompressionStream("deflate"),
  );
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Each row with its filter byte. Samples below 8 bits are packed. */
function scanlines({ height, depth, color }: Layout, samples: Data): Data {
  const row = samples.length / height;
  const line = 1 + Math.ceil((row * Math.min(depth, 8)) / 8);
  const lines = new Uint8Array(line * height);
  for (let y = 0; y < height; y++) {
    const [from, to] = [y * row, y * line + 1];
    if (depth < 8) {
      for (let x = 0, bit = 0; x < row; x++, bit += depth) {
        lines[to + (bit >>> 3)]! |= samples[from + x]! << (8 - depth - (bit & 7));
      }
    } else if (color === "Indexed" || y === 0) {
      lines.set(samples.subarray(from, from + row), to);
    } else {
      lines[to - 1] = FILTER_UP;
      for (let x = 0; x < row; x++) lines[to + x] = samples[from + x]! - samples[from + x - row]!;
    }
  }
  return lines;
}

function chunk(name: string, ...data: Data[]): Data[] {
  const checked = [new TextEncoder().encode(name), ...data];
  let crc = ~0;
  for (const bytes of checked) {
    for (let at = 0; at < bytes.length; at++)
      crc = CRC_TABLE[(crc ^ bytes[at]!) & 255]! ^ (crc >>> 8);
  }
  const length = data.reduce((sum, bytes) => sum + bytes.length, 0);
  return [numbers(4, length), ...checked, numbers(4, ~crc)];
}

/** Numbers of so many bytes each, high byte first. */
function numbers(size: number, ...values: number[]): Data {
  const byte = (at: number): number =>
    values[Math.floor(at / size)]! >>> (8 * (size - 1 - (at % size)));
  return Uint8Array.from({ length: size * values.length }, (_, at) => byte(at));
}

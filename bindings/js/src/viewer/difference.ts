import type { Frame } from "../types.js";

/** Magenta, as a word with its low byte first. */
const CHANGED = 0xffa000ff;
/** What is left of the contrast of a pixel that has not changed. */
const FADED = 0.25;

function words({ data }: Frame): Uint32Array {
  return new Uint32Array(data.buffer);
}

/** The number of pixels in which two frames of one size differ. */
export function countChanges(a: Frame, b: Frame): number {
  const [first, second] = [words(a), words(b)];
  let changes = 0;
  for (let at = 0; at < first.length; at++) if (first[at] !== second[at]) changes++;
  return changes;
}

/** A frame in pale grey, but in a strong colour wherever the other is different or has no pixel. */
export function markChanges(shown: Frame, other: Frame): Frame {
  const { width, height, data } = shown;
  const marked = { width, height, data: new Uint8ClampedArray(data.length) };
  const [own, others, marks] = [words(shown), words(other), words(marked)];
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const same = x < other.width && own[at] === others[y * other.width + x];
      const darkness = ((255 - data[4 * at + 1]!) * data[4 * at + 3]!) / 255;
      marks[at] = same ? 0xff000000 + 0x010101 * Math.round(255 - FADED * darkness) : CHANGED;
    }
  }
  return marked;
}

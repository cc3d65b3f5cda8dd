// Turns .sses files into PNG files, which an <img> shows and plays by itself.

import { openImage } from "../image.js";
import { serve } from "../remote.js";
import { locateWasm } from "../wasm.js";

const functions = {
  locateWasm,

  /** The first frame, or the whole animation. `more` says whether there are frames left out. */
  async png(file: Blob, whole: boolean): Promise<{ png: Blob; more: boolean }> {
    const image = await openImage(await file.arrayBuffer());
    try {
      return {
        png: await image.png(whole ? undefined : 0),
        more: !whole && image.layout.frames > 1,
      };
    } finally {
      image.close();
    }
  },
};

export type Functions = typeof functions;

serve(functions);

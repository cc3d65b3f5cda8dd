// Makes <img src="map.sses"> show.
//
// The browser tries each image first, and this script steps in when it fails. So `loading="lazy"`
// and a changed `src` need no work here, and a browser that learns the format is left alone.

import { Remote, messageOf } from "../remote.js";
import type { Functions } from "./worker.js";

const script = document.currentScript;
const wasm = new URL(
  "sscodec.wasm",
  script instanceof HTMLScriptElement ? script.src : document.baseURI,
);

let remote: Remote<Functions> | undefined;
/** The address that each image is being decoded from. */
const taken = new WeakMap<HTMLImageElement, string>();
const unused = new FinalizationRegistry<string>((url) => URL.revokeObjectURL(url));
const shown = new WeakMap<HTMLImageElement, string>();

function worker(): Remote<Functions> {
  if (!remote) {
    remote = new Remote(WORKER_SOURCE);
    // If it fails, so does the call that follows.
    remote.call("locateWasm", wasm.href).catch(() => undefined);
  }
  return remote;
}

function isOurs({ src, currentSrc }: HTMLImageElement): boolean {
  return (
    /^[^?#]*\.sses($|[?#])|^data:image\/x-sses[;,]/i.test(src) && [src, ""].includes(currentSrc)
  );
}

/** Loads a PNG file beside an image, which would lose its size while it loaded the file itself. */
function preload({ crossOrigin }: HTMLImageElement, png: Blob): Promise<HTMLImageElement> {
  const twin = Object.assign(new Image(), { crossOrigin, src: URL.createObjectURL(png) });
  // A file that fails here fails in the image too, where the page hears of it.
  return new Promise((resolve) => (twin.onload = twin.onerror = () => resolve(twin)));
}

/** Shows the file at an object URL in place of the source, and returns that address. */
function replace(img: HTMLImageElement, url: string): string {
  URL.revokeObjectURL(shown.get(img) ?? "");
  shown.set(img, url);
  unused.register(img, url);
  return (img.src = url);
}

async function show(img: HTMLImageElement): Promise<void> {
  const source = img.src;
  if (taken.get(img) === source) return;
  taken.set(img, source);
  // This hides the sign of a broken image, and leaves the element's style alone.
  const hidden = img.animate({ visibility: ["hidden", "hidden"] }, { fill: "forwards" });
  let expected = source;
  try {
    const credentials = img.crossOrigin === "use-credentials" ? "include" : "same-origin";
    const response = await fetch(source, {
      credentials,
      referrerPolicy: img.referrerPolicy as ReferrerPolicy,
    });
    if (!response.ok) throw new Error(`status ${response.status}`);
    const file = await response.blob();
    // The first frame of an animation shows while the others are decoded.
    for (const whole of [false, true]) {
      const { png, more } = await worker().call("png", file, whole);
      const twin = await preload(img, png);
      if (img.src !== expected) return URL.revokeObjectURL(twin.src);
      img.dataset["sses"] = source;
      expected = replace(img, twin.src);
      taken.delete(img);
      hidden.cancel();
      if (!more) break;
    }
  } catch (error) {
    console.error("sscodec: %s: %s", source, messageOf(error));
    if (img.src === expected)
      img.dispatchEvent(new ErrorEvent("error", { message: messageOf(error) }));
  } finally {
    hidden.cancel();
    if (taken.get(img) === source) taken.delete(img);
  }
}

/** Takes up the images that failed where this script could not hear it. */
function sweep(root: Element): void {
  for (const img of root instanceof HTMLImageElement ? [root] : root.querySelectorAll("img")) {
    if (img.complete && img.naturalWidth === 0 && isOurs(img)) void show(img);
  }
}

addEventListener(
  "error",
  (event) => {
    if (event.isTrusted && event.target instanceof HTMLImageElement && isOurs(event.target)) {
      event.stopImmediatePropagation();
      void show(event.target);
    }
  },
  { capture: true },
);
new MutationObserver((changes) => {
  for (const { addedNodes } of changes)
    addedNodes.forEach((node) => node instanceof Element && sweep(node));
}).observe(document, { childList: true, subtree: true });
sweep(document.documentElement);

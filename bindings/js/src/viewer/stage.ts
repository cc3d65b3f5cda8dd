// Draws a frame, and lets it be moved and zoomed. All lengths here are in the screen's own pixels, so
// that at a whole zoom every pixel of the image has the same size.

import type { Frame } from "../types.js";
import { button, canvas, element } from "./page.js";

interface Point {
  x: number;
  y: number;
}

/** A frame that is ready to be drawn. It is in tiles, since browsers limit the size of a bitmap. */
export interface Picture {
  frame: Frame;
  tiles: (Point & { bitmap: ImageBitmap })[];
}

const TILE = 4096;
const MOST_ZOOM = 128;
/** A small image is enlarged to fit, but no more than this. */
const MOST_FIT = 16;
const GRID_FROM_ZOOM = 24;
const MARGIN = 16;
const WHEEL_PER_DOUBLING = 240;
/** The two colours of each chequerboard. */
const BACKDROPS = [
  ["#fff", "#d9dce1"],
  ["#000", "#000"],
  ["#fff", "#fff"],
] as const;

export async function prepare(frame: Frame): Promise<Picture> {
  const { width, height } = frame;
  const [source, tiles] = [new ImageData(frame.data, width), [] as Picture["tiles"]];
  for (let y = 0; y < height; y += TILE) {
    for (let x = 0; x < width; x += TILE) {
      const bitmap = await createImageBitmap(
        source,
        x,
        y,
        Math.min(TILE, width - x),
        Math.min(TILE, height - y),
      );
      tiles.push({ x, y, bitmap });
    }
  }
  return { frame, tiles };
}

export function release(picture: Picture | undefined): void {
  picture?.tiles.forEach(({ bitmap }) => bitmap.close());
}

export class Stage {
  readonly #canvas = canvas("canvas");
  #picture: Picture | undefined;
  #zoom = 1;
  /** Where the image's top left corner is. */
  #origin: Point = { x: 0, y: 0 };
  /** Until the view is moved, it follows the size of the window. */
  #fitted = true;
  #backdrop = 0;
  #pointer: Point | undefined;
  readonly #pressed = new Map<number, Point>();

  constructor() {
    const it = this.#canvas;
    new ResizeObserver(() => this.#resize()).observe(it);
    it.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    it.onpointerdown = (event) => {
      it.setPointerCapture(event.pointerId);
      this.#pressed.set(event.pointerId, this.#place(event));
    };
    it.onpointermove = (event) => this.#move(event);
    it.onpointerup = it.onpointercancel = (event) => this.#pressed.delete(event.pointerId);
    it.onpointerleave = () => {
      this.#pointer = undefined;
      this.#describePixel();
    };
    it.ondblclick = (event) => this.step(event.shiftKey ? -1 : 1, this.#place(event));
  }

  /** Takes the picture over. The view stays as it is, unless it is to be fitted anew. */
  show(picture: Picture | undefined, refit = false): void {
    release(this.#picture);
    this.#picture = picture;
    if (refit) this.fit();
    else this.#draw();
  }

  fit(): void {
    const { width, height } = this.#picture?.frame ?? { width: 1, height: 1 };
    const room = (length: number): number => Math.max(1, length - 2 * MARGIN * devicePixelRatio);
    const zoom = Math.min(room(this.#canvas.width) / width, room(this.#canvas.height) / height);
    this.#zoom = zoom < 1 ? zoom : Math.min(Math.floor(zoom), MOST_FIT);
    const centre = this.#centre();
    this.#origin = {
      x: centre.x - (width * this.#zoom) / 2,
      y: centre.y - (height * this.#zoom) / 2,
    };
    this.#fitted = true;
    this.#draw();
  }

  /** Goes to the next power of two, up or down. */
  step(direction: 1 | -1, around?: Point): void {
    const power = Math.log2(this.#zoom);
    this.zoomTo(2 ** ((direction > 0 ? Math.floor(power) : Math.ceil(power)) + direction), around);
  }

  zoomTo(wanted: number, around = this.#centre()): void {
    const { width, height } = this.#picture?.frame ?? { width: 1, height: 1 };
    const zoom = Math.min(MOST_ZOOM, Math.max(wanted, Math.min(1, 64 / Math.max(width, height))));
    const [growth, { x, y }] = [zoom / this.#zoom, this.#origin];
    this.#zoom = zoom;
    this.#moveTo(around.x + (x - around.x) * growth, around.y + (y - around.y) * growth);
  }

  nextBackdrop(): void {
    this.#backdrop = (this.#backdrop + 1) % BACKDROPS.length;
    this.#draw();
  }

  #centre(): Point {
    return { x: this.#canvas.width / 2, y: this.#canvas.height / 2 };
  }

  #place({ offsetX, offsetY }: MouseEvent): Point {
    return { x: offsetX * devicePixelRatio, y: offsetY * devicePixelRatio };
  }

  #resize(): void {
    const { width, height } = this.#canvas.getBoundingClientRect();
    this.#canvas.width = Math.round(width * devicePixelRatio);
    this.#canvas.height = Math.round(height * devicePixelRatio);
    if (this.#fitted) this.fit();
    else this.#draw();
  }

  #wheel(event: WheelEvent): void {
    event.preventDefault();
    // A pinch on a touchpad comes as small steps with Ctrl.
    const turned = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 3 : 1);
    this.zoomTo(this.#zoom * 2 ** (-turned / WHEEL_PER_DOUBLING), this.#place(event));
  }

  /** One pointer drags, and two pinch. */
  #move(event: PointerEvent): void {
    const [from, to] = [this.#pressed.get(event.pointerId), this.#place(event)];
    this.#pointer = to;
    if (!from) return this.#describePixel();
    this.#pressed.set(event.pointerId, to);
    const other = [...this.#pressed.values()].find((point) => point !== to);
    if (!other) return this.#moveTo(this.#origin.x + to.x - from.x, this.#origin.y + to.y - from.y);
    const span = ({ x, y }: Point): number => Math.max(1, Math.hypot(x - other.x, y - other.y));
    this.zoomTo((this.#zoom * span(to)) / span(from), other);
  }

  /** Some of the image always stays in sight. */
  #moveTo(x: number, y: number): void {
    const { width, height } = this.#picture?.frame ?? { width: 1, height: 1 };
    const within = (at: number, length: number, room: number): number =>
      Math.min(room - MARGIN, Math.max(at, MARGIN - length * this.#zoom));
    this.#origin = {
      x: within(x, width, this.#canvas.width),
      y: within(y, height, this.#canvas.height),
    };
    this.#fitted = false;
    this.#draw();
  }

  /** Where a corner between pixels of the image is on the screen. */
  #onScreen(x: number, y: number): Point {
    return {
      x: Math.round(this.#origin.x + x * this.#zoom),
      y: Math.round(this.#origin.y + y * this.#zoom),
    };
  }

  /** The pixel of the image at a place on the screen. */
  #inImage({ x, y }: Point): Point {
    const pixel = (at: number): number => Math.floor(at / this.#zoom);
    return { x: pixel(x + 0.5 - this.#origin.x), y: pixel(y + 0.5 - this.#origin.y) };
  }

  #draw(): void {
    const pen = this.#canvas.getContext("2d");
    const percent = 100 * this.#zoom;
    button("zoom").textContent = this.#picture
      ? `${percent.toFixed(percent < 10 ? 1 : 0)}%`
      : "100%";
    this.#describePixel();
    pen?.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
    if (!pen || !this.#picture) return;

    // Only the pixels in sight are drawn, which keeps the numbers small at any zoom.
    const { frame, tiles } = this.#picture;
    const first = this.#inImage({ x: 0, y: 0 });
    const last = this.#inImage({ x: this.#canvas.width, y: this.#canvas.height });
    const seen = (
      left: number,
      top: number,
      size: { width: number; height: number },
    ): [Point, Point] => [
      { x: Math.max(left, first.x), y: Math.max(top, first.y) },
      { x: Math.min(left + size.width, last.x + 1), y: Math.min(top + size.height, last.y + 1) },
    ];
    pen.fillStyle = this.#chequers(pen);
    pen.fillRect(...this.#box(...seen(0, 0, frame)));
    pen.imageSmoothingEnabled = this.#zoom < 1;
    pen.imageSmoothingQuality = "high";
    for (const { x, y, bitmap } of tiles) {
      const [from, to] = seen(x, y, bitmap);
      if (from.x >= to.x || from.y >= to.y) continue;
      pen.drawImage(
        bitmap,
        from.x - x,
        from.y - y,
        to.x - from.x,
        to.y - from.y,
        ...this.#box(from, to),
      );
    }
    if (this.#zoom >= GRID_FROM_ZOOM) this.#drawGrid(pen, ...seen(0, 0, frame));
  }

  #box(from: Point, to: Point): [number, number, number, number] {
    const [start, end] = [this.#onScreen(from.x, from.y), this.#onScreen(to.x, to.y)];
    return [start.x, start.y, Math.max(1, end.x - start.x), Math.max(1, end.y - start.y)];
  }

  #drawGrid(pen: CanvasRenderingContext2D, from: Point, to: Point): void {
    const [left, top, width, height] = this.#box(from, to);
    pen.fillStyle = "#80808060";
    for (let x = from.x; x < to.x; x++) pen.fillRect(this.#onScreen(x, 0).x, top, 1, height);
    for (let y = from.y; y < to.y; y++) pen.fillRect(left, this.#onScreen(0, y).y, width, 1);
  }

  #chequers(pen: CanvasRenderingContext2D): CanvasPattern | string {
    const [light, dark] = BACKDROPS[this.#backdrop] ?? BACKDROPS[0];
    const side = Math.round(8 * devicePixelRatio);
    const board = new OffscreenCanvas(2 * side, 2 * side);
    const brush = board.getContext("2d");
    for (let square = 0; brush && square < 4; square++) {
      brush.fillStyle = square % 3 ? dark : light;
      brush.fillRect((square % 2) * side, (square >> 1) * side, side, side);
    }
    return pen.createPattern(board, "repeat") ?? light;
  }

  #describePixel(): void {
    const frame = this.#picture?.frame;
    const { x, y } = this.#pointer ? this.#inImage(this.#pointer) : { x: -1, y: -1 };
    const inside = frame !== undefined && x >= 0 && y >= 0 && x < frame.width && y < frame.height;
    const rgba = inside ? [...frame.data.subarray(4 * (y * frame.width + x)).subarray(0, 4)] : [];
    const hex = `#${rgba.map((sample) => sample.toString(16).padStart(2, "0")).join("")}`;
    element("pixel").textContent = inside ? `${x}, ${y}  rgba(${rgba.join(", ")})  ${hex}` : "";
    element("swatch").style.background = hex;
    element("swatch").hidden = !inside;
  }
}

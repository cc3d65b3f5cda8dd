// One image or entry on the stage: its versions, pages and frames.
//
// The controls change the state and call `update`, which fetches what the state asks for. Only one
// update runs at a time, and it goes round again if the state has changed meanwhile. So a dragged
// slider skips frames and builds up no queue.

import { type Remote, messageOf } from "../remote.js";
import type { Entry, Frame, Layout } from "../types.js";
import { countChanges, markChanges } from "./difference.js";
import {
  button,
  counted,
  download,
  element,
  input,
  notify,
  select,
  visible,
  warn,
} from "./page.js";
import { type Stage, prepare, release } from "./stage.js";
import type { Address, Functions } from "./worker.js";

/** What is to be shown. A `.sses` file has no versions. */
export interface Subject {
  name: string;
  versions: Entry[];
  fileBytes?: number;
}

interface Loaded {
  address: Address;
  layout: Layout;
  index: number;
  frame: Frame;
}

const COLORS = {
  Gray: "grey",
  GrayAlpha: "grey and alpha",
  Rgb: "RGB",
  Rgba: "RGBA",
  Indexed: "indexed",
};
/** As in browsers, a frame that would show for 10 ms or less shows for 100. */
const [TOO_SHORT, INSTEAD] = [10, 100];
const LONGEST_TIMER = 2 ** 31 - 1;

export class View {
  readonly #remote: Remote<Functions>;
  readonly #stage: Stage;
  readonly #subject: Subject;

  /** The two versions to flip between, and which of them shows. */
  readonly #pair: [number, number];
  #side: 0 | 1 = 1;
  #marking = false;
  #page = 0;
  #index = 0;
  #playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  #plays = 0;

  /** What each side has last fetched. */
  readonly #loaded: [Loaded?, Loaded?] = [];
  #fresh = true;
  #closed = false;
  #updating = false;
  #stale = false;
  #timer: number | undefined;
  /** When the frame that shows was due, so that the time of decoding does not slow the animation. */
  #due = 0;

  constructor(remote: Remote<Functions>, stage: Stage, subject: Subject) {
    [this.#remote, this.#stage, this.#subject] = [remote, stage, subject];
    const filled = subject.versions.filter(({ kind }) => kind === "Image" || kind === "File");
    const newest = filled.at(-1)?.version ?? 1;
    this.#pair = [filled.at(-2)?.version ?? newest, newest];
    for (const id of ["version-a", "version-b"]) select(id).replaceChildren(...filled.map(option));
    element("versions").hidden = filled.length < 2;
    this.#update();
  }

  /** Ends all work, and leaves the picture until another takes its place. */
  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  showSide(side: 0 | 1, version = this.#pair[side]): void {
    [this.#side, this.#pair[side]] = [side, version];
    this.#update();
  }

  flip(): void {
    this.showSide(this.#side ? 0 : 1);
  }

  toggleMarks(): void {
    this.#marking = !this.#marking;
    this.#update();
  }

  showPage(page: number): void {
    [this.#page, this.#fresh] = [page, true];
    this.#update();
  }

  showFrame(index: number): void {
    [this.#index, this.#playing] = [index, false];
    this.#update();
  }

  stepFrame(step: number): void {
    const frames = this.#loaded[this.#side]?.layout.frames ?? 1;
    this.showFrame((this.#index + step + frames) % frames);
  }

  togglePlaying(): void {
    [this.#playing, this.#plays] = [!this.#playing, 0];
    if (this.#playing && this.#index + 1 === this.#loaded[this.#side]?.layout.frames)
      this.#index = 0;
    this.#update();
  }

  /** Saves the frame that shows or the whole animation as PNG, or a file as it is. */
  async save(whole: boolean): Promise<void> {
    const [address, loaded] = [this.#address(this.#side), this.#loaded[this.#side]];
    const name = address.name.slice(address.name.lastIndexOf("/") + 1);
    const stem = [
      name.replace(/(?<=.)\.[^.]*$/, ""),
      this.#subject.versions.length > 1 && `v${address.version}`,
      (this.#entry(this.#side)?.pages.length ?? 1) > 1 && `page${address.page + 1}`,
      loaded && loaded.layout.frames > 1 && !whole && `frame${loaded.index + 1}`,
    ];
    element("stage").ariaBusy = "true";
    try {
      if (this.#entry(this.#side)?.kind === "File")
        return download(await this.#remote.call("bytes", address), name);
      const png = await this.#remote.call("png", address, whole ? undefined : loaded?.index);
      download(png, `${stem.filter(Boolean).join("-")}.png`);
    } catch (error) {
      warn(`Cannot save ${name}: ${messageOf(error)}`);
    } finally {
      element("stage").ariaBusy = "false";
    }
  }

  #entry(side: 0 | 1): Entry | undefined {
    return this.#subject.versions.find(({ version }) => version === this.#pair[side]);
  }

  #address(side: 0 | 1): Address {
    const page = Math.max(0, Math.min(this.#page, (this.#entry(side)?.pages.length ?? 1) - 1));
    return { name: this.#subject.name, version: this.#pair[side], page };
  }

  #update(): void {
    clearTimeout(this.#timer);
    this.#stale = true;
    if (!this.#updating) void this.#catchUp();
  }

  async #catchUp(): Promise<void> {
    this.#updating = true;
    element("stage").ariaBusy = "true";
    while (this.#stale && !this.#closed) {
      this.#stale = false;
      this.#showChoices();
      try {
        await this.#render();
      } catch (error) {
        if (!this.#closed)
          this.#showNoImage(`Cannot show ${this.#subject.name}`, messageOf(error), true);
      }
    }
    this.#updating = false;
    if (!this.#closed) element("stage").ariaBusy = "false";
  }

  async #load(side: 0 | 1): Promise<Loaded> {
    const [address, old] = [this.#address(side), this.#loaded[side]];
    const same = old?.address.version === address.version && old.address.page === address.page;
    const layout = same ? old.layout : await this.#remote.call("layout", address);
    const first = this.#playing ? Number(layout.hiddenFirstFrame) : 0;
    const index = Math.max(first, Math.min(this.#index, layout.frames - 1));
    const frame =
      same && old.index === index ? old.frame : await this.#remote.call("frame", address, index);
    return (this.#loaded[side] = { address, layout, index, frame });
  }

  async #render(): Promise<void> {
    const [side, entry] = [this.#side, this.#entry(this.#side)];
    if (entry?.kind === "File") {
      return this.#showNoImage(
        entry.name,
        `A file of ${counted(entry.size, "byte")}, which is kept as it is.`,
        false,
      );
    }
    const shown = await this.#load(side);
    // The other version may be a file, or damaged. That shows when it is flipped to.
    const comparing = this.#pair[0] !== this.#pair[1] && !this.#closed;
    const other = comparing ? await this.#load(side ? 0 : 1).catch(() => undefined) : undefined;
    const picture = await prepare(
      this.#marking && other ? markChanges(shown.frame, other.frame) : shown.frame,
    );
    if (this.#closed) return release(picture);
    // The pointer tells the image's own colours, also where marks cover them.
    this.#stage.show({ ...picture, frame: shown.frame }, this.#fresh);
    this.#fresh = false;
    this.#showFacts(shown, other);
    if (this.#stale) return;
    this.#index = shown.index;
    if (this.#playing) this.#schedule(shown);
  }

  #schedule({ layout, index }: Loaded): void {
    const duration = layout.durations?.[index];
    if (duration === undefined || layout.frames === 1) return;
    const [now, lasts] = [performance.now(), duration > TOO_SHORT ? duration : INSTEAD];
    this.#due = (now - this.#due < lasts && this.#due <= now ? this.#due : now) + lasts;
    const advance = (): void => {
      const ended = index + 1 === layout.frames;
      if (ended && ++this.#plays === layout.plays) this.#playing = false;
      else this.#index = ended ? 0 : index + 1;
      this.#update();
    };
    this.#timer = window.setTimeout(advance, Math.min(LONGEST_TIMER, Math.ceil(this.#due - now)));
  }

  #showChoices(): void {
    for (const [side, letter] of (["a", "b"] as const).entries()) {
      select(`version-${letter}`).value = String(this.#pair[side]);
      button(`show-${letter}`).ariaPressed = String(side === this.#side);
    }
    button("mark").ariaPressed = String(this.#marking);
    button("play").textContent = this.#playing ? "Pause" : "Play";
    slide(
      "page",
      "pages",
      this.#address(this.#side).page,
      this.#entry(this.#side)?.pages.length ?? 1,
    );
  }

  #showFacts({ layout, index, frame }: Loaded, other: Loaded | undefined): void {
    const { width, height, depth, color, palette, frames } = layout;
    const { fileBytes } = this.#subject;
    const facts = [
      `${width} × ${height}`,
      color === "Indexed"
        ? `palette of ${counted(palette.length, "colour")}`
        : `${depth}-bit ${COLORS[color]}`,
      frames > 1 && counted(frames, "frame"),
      fileBytes !== undefined && counted(fileBytes, "byte"),
    ];
    showControls("image");
    element("facts").textContent = facts.filter(Boolean).join("  ·  ");
    element("differences").textContent = other ? differences(frame, other.frame) : "";
    slide("frame", "timeline", this.#stale && !this.#playing ? this.#index : index, frames);
  }

  #showNoImage(headline: string, detail: string, failed: boolean): void {
    this.#stage.show(undefined);
    showControls(failed ? "nothing" : "file");
    notify(visible(headline), detail, failed);
  }
}

/** Enables what makes sense for the thing on the stage. */
export function showControls(shown: "image" | "file" | "nothing"): void {
  element("notice").hidden = shown === "image";
  element("tools").toggleAttribute("disabled", shown !== "image");
  button("save").disabled = shown === "nothing";
  button("save").textContent = shown === "file" ? "Save file" : "Save PNG";
  if (shown === "image") return;
  element("timeline").hidden = true;
  element("facts").textContent = element("differences").textContent = "";
}

function slide(id: string, bar: string, at: number, count: number): void {
  element(bar).hidden = count < 2;
  Object.assign(input(id), { max: count - 1, value: at });
  element(`${id}-number`).textContent = `${at + 1} / ${count}`;
}

function option({ version, modified }: Entry): HTMLOptionElement {
  const time = new Date(modified ?? NaN);
  const when = isNaN(time.getTime())
    ? ""
    : ` · ${time.toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}`;
  return new Option(`Version ${version}${when}`, String(version));
}

function differences(a: Frame, b: Frame): string {
  if (a.width !== b.width || a.height !== b.height) return `The other is ${b.width} × ${b.height}`;
  const changes = countChanges(a, b);
  return changes === 0 ? "No pixel differs" : counted(changes, "pixel differs", "pixels differ");
}

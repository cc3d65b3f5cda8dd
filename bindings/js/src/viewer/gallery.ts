// The thumbnails of an archive. Cards are made, and their pictures decoded, as they come into sight.

import type { Entry } from "../types.js";
import { counted, element, input, make, visible } from "./page.js";

/** A name, with its versions from the oldest on. */
export interface Item {
  name: string;
  versions: Entry[];
  /** The newest version that holds something. */
  newest: Entry;
}

type Thumbnailer = (entry: Entry, side: number) => Promise<ImageBitmap>;

const CARDS_AT_A_TIME = 240;
const THUMBNAIL_SIDE = 104;
/** A thumbnail below this side is enlarged by a whole factor. */
const ENLARGED_SIDE = 80;

function itemsOf(entries: readonly Entry[]): Item[] {
  const items = new Map<string, Item>();
  for (const entry of entries) {
    if (entry.kind !== "Image" && entry.kind !== "File" && !items.has(entry.name)) continue;
    const item = items.get(entry.name) ?? { name: entry.name, versions: [], newest: entry };
    item.versions.push(entry);
    if (entry.kind === "Image" || entry.kind === "File") item.newest = entry;
    items.set(entry.name, item);
  }
  // Numbers in names count as numbers, so that 9 comes before 10.
  const order = new Intl.Collator("en", { numeric: true });
  return [...items.values()].sort((a, b) => order.compare(a.name, b.name));
}

export class Gallery {
  readonly #list = element("cards");
  readonly #choose: (item: Item) => void;
  #thumbnail: Thumbnailer | undefined;
  #items: Item[] = [];
  #matches: Item[] = [];
  #chosen: Item | undefined;
  readonly #cards = new Map<Element, Item>();
  /** Cards in sight that have no picture yet. */
  readonly #wanted = new Set<Element>();
  /** The thumbnailer that is at work. It gets one card at a time, so that a click need not wait. */
  #working: Thumbnailer | undefined;
  readonly #sight = new IntersectionObserver((changes) => this.#seen(changes), {
    root: this.#list,
    rootMargin: "200px",
  });

  constructor(choose: (item: Item) => void) {
    this.#choose = choose;
    input("filter").oninput = () => this.#filter();
  }

  /** Lists the entries, and chooses the first image. Returns whether there is anything to list. */
  open(entries: readonly Entry[], thumbnail?: Thumbnailer): boolean {
    [this.#items, this.#thumbnail, this.#chosen] = [itemsOf(entries), thumbnail, undefined];
    element("gallery").hidden = this.#items.length === 0;
    input("filter").value = "";
    this.#filter();
    this.#select(this.#items.find(({ newest }) => newest.kind === "Image") ?? this.#items[0]);
    return this.#items.length > 0;
  }

  /** Moves the choice by so many cards and rows. */
  step(across: number, down: number): void {
    const columns = getComputedStyle(this.#list).gridTemplateColumns.split(" ").length;
    const at = this.#chosen ? this.#matches.indexOf(this.#chosen) : -1;
    this.#select(this.#matches[at < 0 ? 0 : at + across + down * columns]);
  }

  #select(item: Item | undefined): void {
    if (!item || item === this.#chosen) return;
    const at = this.#matches.indexOf(item);
    while (this.#cards.size <= at) this.#addCards();
    this.#list.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const card = this.#list.children[at] as HTMLElement;
    card.ariaCurrent = "true";
    card.scrollIntoView({ block: "nearest" });
    if (this.#list.contains(document.activeElement)) card.focus();
    this.#choose((this.#chosen = item));
  }

  #filter(): void {
    const words = input("filter").value.toLowerCase().split(" ");
    this.#matches = this.#items.filter(({ name }) =>
      words.every((word) => name.toLowerCase().includes(word)),
    );
    const all = counted(this.#items.length, "entry", "entries");
    const some = this.#matches.length < this.#items.length;
    element("count").textContent = some
      ? `${this.#matches.length.toLocaleString("en")} of ${all}`
      : all;
    this.#sight.disconnect();
    this.#cards.clear();
    this.#wanted.clear();
    this.#list.replaceChildren();
    this.#addCards();
  }

  #addCards(): void {
    for (const item of this.#matches.slice(this.#cards.size, this.#cards.size + CARDS_AT_A_TIME)) {
      const card = this.#card(item);
      this.#cards.set(card, item);
      this.#list.append(card);
      this.#sight.observe(card);
    }
  }

  #card(item: Item): HTMLElement {
    const { name, versions, newest } = item;
    const [slash, page] = [name.lastIndexOf("/"), newest.pages[0]];
    const removed = versions.at(-1) !== newest;
    const size = page ? `${page.width} × ${page.height}` : counted(newest.size, "byte");
    const card = make(
      "button",
      removed ? "card removed" : "card",
      make("span", "tile", page ? "" : "file"),
      make("span", "name", ...breakable(visible(name.slice(slash + 1)))),
      make("small", "", slash < 0 ? size : visible(name.slice(0, slash))),
    );
    if (versions.length > 1)
      card.append(make("b", "", removed ? "removed" : counted(versions.length, "version")));
    if (item === this.#chosen) card.ariaCurrent = "true";
    card.title = `${visible(name)}\n${size}`;
    card.onclick = () => this.#select(item);
    return card;
  }

  #seen(changes: IntersectionObserverEntry[]): void {
    for (const { target, isIntersecting } of changes) {
      if (isIntersecting) this.#wanted.add(target);
      else this.#wanted.delete(target);
      if (isIntersecting && target === this.#list.lastChild) this.#addCards();
    }
    if (this.#thumbnail && this.#working !== this.#thumbnail) void this.#paint(this.#thumbnail);
  }

  async #paint(thumbnail: Thumbnailer): Promise<void> {
    this.#working = thumbnail;
    for (const card of this.#wanted) {
      if (thumbnail !== this.#thumbnail) return;
      this.#wanted.delete(card);
      this.#sight.unobserve(card);
      const entry = this.#cards.get(card)?.newest;
      if (entry?.kind !== "Image") continue;
      const picture = await thumbnail(entry, THUMBNAIL_SIDE * devicePixelRatio).then(
        toCanvas,
        () => "unreadable",
      );
      card.firstElementChild?.replaceChildren(picture);
    }
    if (this.#working === thumbnail) this.#working = undefined;
  }
}

/** A name that wraps after an underscore or before a dot. */
function breakable(name: string): (Node | string)[] {
  return name.split(/(?<=_)|(?=\.)/).flatMap((part) => [part, make("wbr", "")]);
}

function toCanvas(bitmap: ImageBitmap): HTMLCanvasElement {
  const { width, height } = bitmap;
  const factor = Math.floor(ENLARGED_SIDE / Math.max(width, height));
  const canvas = Object.assign(make("canvas", factor > 1 ? "sharp" : ""), { width, height });
  if (factor > 1) canvas.style.width = `${width * factor}px`;
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0);
  bitmap.close();
  return canvas;
}

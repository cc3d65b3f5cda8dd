// The elements of page.html. Text only ever goes into them as text.

function find<T extends HTMLElement>(type: new () => T, id: string): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks #${id}`);
  return element;
}

export const element = (id: string): HTMLElement => find(HTMLElement, id);
export const button = (id: string): HTMLButtonElement => find(HTMLButtonElement, id);
export const input = (id: string): HTMLInputElement => find(HTMLInputElement, id);
export const select = (id: string): HTMLSelectElement => find(HTMLSelectElement, id);
export const canvas = (id: string): HTMLCanvasElement => find(HTMLCanvasElement, id);

/** A new element. Strings among its children become text. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Shows control characters and those that turn the direction of text, which could disguise a name. */
export function visible(name: string): string {
  const escape = (letter: string): string => `\\u{${letter.charCodeAt(0).toString(16)}}`;
  return name.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, escape);
}

/** Such as "1,024 frames". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** Covers the image with a message. */
export function notify(headline: string, detail: string, failed = false): void {
  element("headline").textContent = visible(headline);
  element("detail").textContent = visible(detail);
  element("notice").classList.toggle("failed", failed);
  element("notice").hidden = false;
}

/** Shows a line above everything, or takes it away. */
export function warn(message: string): void {
  element("warning").textContent = visible(message);
  element("warning").hidden = message === "";
}

export function download(file: Blob, name: string): void {
  const link = Object.assign(make("a", ""), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// The viewer: opens files, and ties the controls to the gallery, the view and the stage.

import { Remote, messageOf } from "../remote.js";
import { Gallery } from "./gallery.js";
import { button, element, input, notify, select, visible, warn } from "./page.js";
import { Stage } from "./stage.js";
import { type Subject, View, showControls } from "./view.js";
import type { Functions } from "./worker.js";

let opened: { remote: Remote<Functions>; name: string } | undefined;
let view: View | undefined;
const stage = new Stage();
const gallery = new Gallery(show);

function entitle(...names: string[]): void {
  document.title =
    element("title").textContent =
    element("title").title =
      names.map(visible).join("  ›  ");
}

function show(subject: Subject): void {
  if (!opened) return;
  if (subject.versions.length > 0) entitle(opened.name, subject.name);
  view?.close();
  view = new View(opened.remote, stage, subject);
}

async function open(file: File | undefined): Promise<void> {
  if (!file) return;
  opened?.remote.stop();
  view?.close();
  view = undefined;
  const remote = new Remote<Functions>(WORKER_SOURCE);
  opened = { remote, name: file.name };
  gallery.open([]);
  stage.show(undefined);
  showControls("nothing");
  element("versions").hidden = element("pages").hidden = true;
  element("stage").ariaBusy = "false";
  entitle(file.name);
  warn("");
  notify("Opening…", file.name);
  try {
    const archive = await remote.call("open", file);
    if (!archive) return show({ name: file.name, versions: [], fileBytes: file.size });
    if (archive.damage.length > 0)
      warn(`Entries may be missing or out of date: ${archive.damage[0]}`);
    const any = gallery.open(archive.entries, ({ name, version }, side) =>
      remote.call("thumbnail", { name, version, page: 0 }, side),
    );
    if (!any) notify("The archive is empty", file.name);
  } catch (error) {
    notify(`Cannot open ${file.name}`, messageOf(error), true);
  }
}

/** What each button does, and the keys that press it. */
const BUTTONS: Record<string, [action: () => unknown, ...keys: string[]]> = {
  open: [() => input("file").click(), "o"],
  smaller: [() => stage.step(-1), "-"],
  larger: [() => stage.step(1), "+", "="],
  zoom: [() => stage.zoomTo(1), "1"],
  fit: [() => stage.fit(), "0"],
  backdrop: [() => stage.nextBackdrop(), "b"],
  save: [() => view?.save(false), "s"],
  "save-all": [() => view?.save(true)],
  "show-a": [() => view?.showSide(0)],
  "show-b": [() => view?.showSide(1)],
  flip: [() => view?.flip(), "f"],
  mark: [() => view?.toggleMarks(), "d"],
  play: [() => view?.togglePlaying(), " "],
};

const keys = new Map<string, () => void>([
  [",", () => view?.stepFrame(-1)],
  [".", () => view?.stepFrame(1)],
  ["arrowleft", () => gallery.step(-1, 0)],
  ["arrowright", () => gallery.step(1, 0)],
  ["arrowup", () => gallery.step(0, -1)],
  ["arrowdown", () => gallery.step(0, 1)],
]);

for (const [id, [action, ...own]] of Object.entries(BUTTONS)) {
  button(id).onclick = ({ detail }) => {
    // After a click with the mouse, Space should play and not press this button again.
    if (detail > 0) button(id).blur();
    action();
  };
  for (const key of own) keys.set(key, () => button(id).click());
}

/** Whether the element that has the focus needs this key itself. */
function needs(target: EventTarget | null, key: string): boolean {
  if (target === input("filter")) return true;
  if (target instanceof HTMLButtonElement) return key === " " && !target.ariaCurrent;
  return (
    (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) &&
    key.startsWith("arrow")
  );
}

onkeydown = (event) => {
  const key = event.key.toLowerCase();
  const action = keys.get(key);
  if (!action || event.ctrlKey || event.metaKey || event.altKey || needs(event.target, key)) return;
  event.preventDefault();
  action();
};

select("version-a").onchange = () => view?.showSide(0, Number(select("version-a").value));
select("version-b").onchange = () => view?.showSide(1, Number(select("version-b").value));
input("page").oninput = () => view?.showPage(input("page").valueAsNumber);
input("frame").oninput = () => view?.showFrame(input("frame").valueAsNumber);
input("file").onchange = () => {
  void open(input("file").files?.[0]);
  input("file").value = "";
};

ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
ondragleave = () => document.body.classList.remove("dropping");
ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  void open(event.dataTransfer?.files[0]);
};

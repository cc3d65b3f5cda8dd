// The view is painted screen pixel by screen pixel from the marks that each image pixel carries, so
// a frame costs the same whatever the size of the image and the number of equations.

const MAX_ZOOM = 128;
const FIELDS = 5; // of an equation: row and column of the earlier square, of the later one, side
// Of a near copy: row, column, rows and columns of it and of its original, and a bit for each trait.
const NEAR_FIELDS = 9;
const TRAITS = ["mirrored", "upside down", "transposed", "recoloured"];
const PAN_STEP = 80;

const element = (id) => document.getElementById(id);
const [stage, image, overlay] = ["stage", "image", "overlay"].map(element);

async function unpack(id) {
  const text = atob(element(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint32Array(await new Response(stream).arrayBuffer());
}

// A pixel has red in its lowest byte, as a canvas has, and its marks in the highest.
const [pixels, equations, nearCopies] =
  await Promise.all(["packed-pixels", "packed-equations", "packed-near"].map(unpack));

// The image's corner, in screen pixels, and screen pixels for each image pixel.
const view = { x: 0, y: 0, zoom: 1 };
let pointed = null;
let frame = null;

// Returns a function that mixes `parts` in 256 of a colour into a pixel.
function mixer({ color: [red, green, blue], parts }) {
  const [redBlue, justGreen, rest] = [(red | blue << 16) * parts, (green << 8) * parts, 256 - parts];
  return (pixel) =>
    (Math.imul(pixel & 0xff00ff, rest) + redBlue >>> 8 & 0xff00ff) |
    (Math.imul(pixel & 0xff00, rest) + justGreen >>> 8 & 0xff00);
}
const [faded, outlined, tinted, nearOutlined] = [FADE, OUTLINE, NEAR_TINT, NEAR_OUTLINE].map(mixer);

const cellAt = (x, y) => ({
  row: Math.floor((y - view.y) / view.zoom),
  col: Math.floor((x - view.x) / view.zoom),
});

function paintImage() {
  const { width, height } = frame;
  const screen = new Int32Array(frame.data.buffer).fill(0);
  const cols = Int32Array.from({ length: width }, (_, x) => cellAt(x, 0).col);
  const fade = element("fade").checked;
  const edges = element("outlines").checked ? TOP_EDGE | LEFT_EDGE : 0;
  const near = element("near").checked ? NEAR | NEAR_TOP_EDGE | NEAR_LEFT_EDGE : 0;
  // Without room between the pixels, an outline would hide free ones.
  const hidesOutline = view.zoom < 2 ? FREE : 0;
  for (let y = 0; y < height; y++) {
    const { row } = cellAt(0, y);
    if (row < 0 || row >= ROWS) continue;
    if (y > 0 && row === cellAt(0, y - 2).row) {
      screen.copyWithin(y * width, (y - 1) * width, y * width);
      continue;
    }
    const top = row === cellAt(0, y - 1).row ? 0 : TOP_EDGE | NEAR_TOP_EDGE;
    for (let x = 0; x < width; x++) {
      const col = cols[x];
      if (col < 0 || col >= COLS) continue;
      let pixel = pixels[row * COLS + col] | 0;
      const marks = pixel >>> 24;
      const left = x > 0 && col === cols[x - 1] ? 0 : LEFT_EDGE | NEAR_LEFT_EDGE;
      if (fade && !(marks & FREE)) pixel = faded(pixel);
      if (marks & FREE && marks & near & NEAR) pixel = tinted(pixel);
      if (!(marks & hidesOutline)) {
        if (marks & near & (top | left)) pixel = nearOutlined(pixel);
        else if (marks & edges & (top | left)) pixel = outlined(pixel);
      }
      screen[y * width + x] = pixel | 0xff000000;
    }
  }
  image.getContext("2d").putImageData(frame, 0, 0);
}

const place = ({ row, col }) => `row ${row}, column ${col}`;

// The equations that hold a cell: how many, and the first, where possible one that determines it.
function equationsAt({ row, col }) {
  let count = 0;
  const firsts = [null, null];
  for (let at = 0; at < equations.length; at += FIELDS) {
    const side = equations[at + 4];
    let holds = false;
    for (let square = 0; square < 2; square++) {
      const down = row - equations[at + 2 * square], right = col - equations[at + 2 * square + 1];
      if (down < 0 || down >= side || right < 0 || right >= side) continue;
      holds = true;
      firsts[square] ??= at;
    }
    if (holds) count++;
  }
  if (count === 0) return null;
  const square = firsts[1] === null ? 0 : 1;
  const record = equations.subarray(firsts[square], firsts[square] + FIELDS);
  const side = record[4];
  const [here, match] = [square, 1 - square]
    .map((which) => ({ row: record[2 * which], col: record[2 * which + 1], rows: side, cols: side }));
  return {
    here,
    match,
    twin: { row: match.row + row - here.row, col: match.col + col - here.col },
    lines: {
      record: `eq ${record.join(" ")}`,
      here: `The square at ${place(here)}`,
      match: `equals that at ${place(match)}.`,
      others: count > 1 ? `One of its ${count} equations.` : "",
    },
  };
}

// The same for the near copies that hold a cell, of which there is one at least.
function nearCopiesAt({ row, col }) {
  const holding = [];
  for (let at = 0; at < nearCopies.length; at += NEAR_FIELDS) {
    const down = row - nearCopies[at], right = col - nearCopies[at + 1];
    if (down >= 0 && down < nearCopies[at + 2] && right >= 0 && right < nearCopies[at + 3]) holding.push(at);
  }
  const fields = nearCopies.subarray(holding[0], holding[0] + NEAR_FIELDS);
  const [here, match] = [0, 4]
    .map((at) => ({ row: fields[at], col: fields[at + 1], rows: fields[at + 2], cols: fields[at + 3] }));
  const traits = TRAITS.filter((_, bit) => fields[8] >> bit & 1);
  // How far the middle of the cell lies across and down, as a share of the rectangle.
  const shares = [(col + 0.5 - here.col) / here.cols, (row + 0.5 - here.row) / here.rows]
    .map((share, axis) => traits.includes(TRAITS[axis]) ? 1 - share : share);
  const [across, down] = traits.includes("transposed") ? shares.reverse() : shares;
  return {
    here,
    match,
    twin: { row: match.row + Math.floor(down * match.rows), col: match.col + Math.floor(across * match.cols) },
    lines: {
      record: ["near copy", ...traits].join(", "),
      here: `The ${here.cols} × ${here.rows} pixels at ${place(here)}`,
      match: `are like those at ${place(match)}.`,
      others: holding.length > 1 ? `One of its ${holding.length} near copies.` : "",
    },
  };
}

function point(x, y) {
  const cell = cellAt(x, y);
  const inside = cell.row >= 0 && cell.row < ROWS && cell.col >= 0 && cell.col < COLS;
  const marks = pixels[cell.row * COLS + cell.col] >>> 24;
  const near = marks & FREE && marks & NEAR && element("near").checked;
  pointed = inside ? { cell, link: near ? nearCopiesAt(cell) : equationsAt(cell) } : null;
  const kind = marks & FREE ? "Free" : "Determined";
  element("pixel").textContent = inside ? `${kind} pixel at ${place(cell)}` : "Point at a pixel.";
  element("equation").hidden = !pointed?.link;
  for (const [id, line] of Object.entries(pointed?.link?.lines ?? {})) element(id).textContent = line;
  paintOverlay();
}

function paintOverlay() {
  const pen = overlay.getContext("2d");
  pen.clearRect(0, 0, overlay.width, overlay.height);
  if (!pointed?.link) return;
  const { cell, link } = pointed;
  const onScreen = (row, col) => [view.x + col * view.zoom, view.y + row * view.zoom];
  pen.lineWidth = 2 * devicePixelRatio;
  pen.beginPath();
  for (const [name, twin] of [["match", link.twin], ["here", cell]]) {
    const { row, col, rows, cols } = link[name];
    pen.strokeStyle = getComputedStyle(stage).getPropertyValue(`--${name}`);
    pen.strokeRect(...onScreen(row, col), cols * view.zoom, rows * view.zoom);
    pen.strokeRect(...onScreen(twin.row, twin.col), view.zoom, view.zoom);
    pen.lineTo(...onScreen(twin.row + 0.5, twin.col + 0.5));
  }
  pen.lineWidth = devicePixelRatio;
  pen.stroke();
}

let paintRequested = false;
function repaint() {
  if (paintRequested) return;
  paintRequested = true;
  requestAnimationFrame(() => {
    paintRequested = false;
    element("zoom").textContent = `${+(view.zoom * 100).toPrecision(5)}%`;
    paintImage();
    paintOverlay();
  });
}

function pan(right, down) {
  view.x = Math.round(view.x + right);
  view.y = Math.round(view.y + down);
  repaint();
}

// Enlargements are whole numbers, so that all pixels have one size.
const crisp = (zoom) => Math.min(zoom > 1 ? Math.floor(zoom) : zoom, MAX_ZOOM);
const fittingZoom = () => crisp(Math.min(image.width / COLS, image.height / ROWS));

// Wheels zoom in small steps, which must add up although the view rounds them.
let wantedZoom = 1;
function zoomBy(factor, x = image.width / 2, y = image.height / 2) {
  wantedZoom = Math.min(Math.max(wantedZoom * factor, Math.min(fittingZoom(), 1)), MAX_ZOOM);
  const change = crisp(wantedZoom) / view.zoom;
  view.zoom = crisp(wantedZoom);
  pan((x - view.x) * (1 - change), (y - view.y) * (1 - change));
}

function fit() {
  view.zoom = wantedZoom = fittingZoom();
  pan((image.width - COLS * view.zoom) / 2 - view.x, (image.height - ROWS * view.zoom) / 2 - view.y);
}

function resize() {
  const [width, height] = [stage.clientWidth, stage.clientHeight]
    .map((length) => Math.max(1, Math.floor(length * devicePixelRatio)));
  for (const canvas of [image, overlay]) {
    Object.assign(canvas, { width, height });
    canvas.style.width = `${width / devicePixelRatio}px`;
  }
  frame = new ImageData(width, height);
  repaint();
}

// The stage lies in the window's corner, so a pointer's place in one is its place in the other.
const position = (event) => [event.clientX * devicePixelRatio, event.clientY * devicePixelRatio];

let dragFrom = null;
stage.onpointerdown = (event) => {
  stage.setPointerCapture(event.pointerId);
  dragFrom = position(event);
  point(...dragFrom);
};
stage.onpointermove = (event) => {
  const [x, y] = position(event);
  if (!dragFrom) return point(x, y);
  pan(x - dragFrom[0], y - dragFrom[1]);
  dragFrom = [x, y];
};
stage.onpointerup = stage.onpointercancel = () => { dragFrom = null; };
stage.ondblclick = (event) => {
  if (!pointed?.link) return;
  const { cell, link: { twin } } = pointed;
  pan((cell.col - twin.col) * view.zoom, (cell.row - twin.row) * view.zoom);
  point(...position(event));
};
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const distance = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  zoomBy(2 ** (-distance / 200), ...position(event));
}, { passive: false });

const keys = {
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(1 / 2),
  "0": fit,
  ArrowLeft: () => pan(PAN_STEP, 0),
  ArrowRight: () => pan(-PAN_STEP, 0),
  ArrowUp: () => pan(0, PAN_STEP),
  ArrowDown: () => pan(0, -PAN_STEP),
};
document.onkeydown = (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey) keys[event.key]?.();
};
element("zoom-in").onclick = keys["+"];
element("zoom-out").onclick = keys["-"];
element("fit").onclick = fit;
element("fade").onchange = element("outlines").onchange = element("near").onchange = repaint;
element("near-choice").hidden = element("near-hint").hidden = nearCopies.length === 0;
window.onresize = resize;

resize();
fit();
element("pixel").textContent = "Point at a pixel.";

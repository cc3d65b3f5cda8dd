// Tests the installed package, in a folder with the files that ../../tests/test_js.py makes.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { URL } from "node:url";

import { decode, locateWasm, openArchive, openImage } from "sscodec";

const [still, long, all, damaged] = ["still.sses", "long.sses", "all.ssar", "damaged.ssar"].map(
  (name) => readFileSync(name),
);
const RGBA = { width: 2, height: 1, data: Uint8ClampedArray.of(1, 2, 3, 255, 4, 5, 6, 255) };

test("decode gives RGBA from any kind of bytes", async () => {
  const padded = Uint8Array.of(9, ...still, 9);
  for (const bytes of [still, padded.subarray(1, -1), padded.buffer.slice(1, -1)]) {
    assert.deepEqual(await decode(bytes), RGBA);
  }
});

test("errors have kinds, and spoil nothing", async () => {
  await assert.rejects(decode(all), { name: "SscodecError", kind: "UnknownFormat" });
  await assert.rejects(decode(new Uint8Array()), { kind: "UnknownFormat" });
  await assert.rejects(decode(still.subarray(0, -1)), { kind: "Corrupt", message: /damaged/ });
  await assert.rejects(decode("map.sses"), { kind: "InvalidInput" });
  await assert.rejects(openArchive(still), { kind: "UnknownFormat" });
  assert.deepEqual(await decode(still), RGBA);
});

test("limits can be set", async () => {
  const exceeded = (words) => ({ kind: "LimitExceeded", message: words });
  assert.deepEqual(await decode(still, { maxPixels: 2, maxFrames: Infinity }), RGBA);
  await assert.rejects(decode(still, { maxPixels: 1 }), exceeded(/2 pixels/));
  await assert.rejects(decode(long, { maxFrames: 3 }), exceeded(/frames/));
  await assert.rejects(decode(long, { maxStreamedPixels: 99999 }), exceeded(/pixels/));
  await assert.rejects(openArchive(all, { maxEntries: 2 }), exceeded(/entries/));
  const archive = await openArchive(all, { maxOutputBytes: 9 });
  assert.throws(() => archive.decode("deep.png"), exceeded(/output/));
  await assert.rejects(decode(still, { maxPixel: 1 }), /maxPixel is no limit/);
  await assert.rejects(decode(still, { maxPixels: NaN }), /maxPixels is NaN/);
});

test("frames come in any order", async () => {
  const image = await openImage(long);
  const frames = [...image];
  assert.deepEqual(image.layout.durations, Array(40).fill(40));
  assert.notDeepEqual(frames[39], frames[3]);
  for (const index of [39, 3, 3, 20]) assert.deepEqual(image.frame(index), frames[index]);
  for (const index of [40, -1, 0.5]) assert.throws(() => image.frame(index), /no frame/);
  image.close();
  image.close();
  assert.throws(() => image.frame(), /closed/);
});

test("an archive lists and reads", async () => {
  const [archive, notes] = [await openArchive(all), 'notes "é"\n.txt'];
  const names = archive.entries.map(({ name }) => name);
  assert.deepEqual(names, ["a/shot.png", "deep.png", "moving.png", notes]);
  assert.deepEqual(
    archive.versions("gone.png").map(({ kind }) => kind),
    ["Image", "Removed"],
  );
  assert.deepEqual(archive.versions("none"), []);
  assert.deepEqual(archive.decode("a/shot.png"), archive.decode("a/shot.png", { version: 2 }));
  assert.notDeepEqual(archive.decode("a/shot.png"), archive.decode("a/shot.png", { version: 1 }));
  assert.equal(String.fromCharCode(...archive.bytes(notes)), "hello");
  assert.throws(() => archive.decode("none"), /none: is not in the archive/);
  assert.throws(() => archive.decode("gone.png"), /no image/);
  assert.throws(() => archive.decode("deep.png", { version: 2 }), /versions 1 to 1, not 2/);
  assert.throws(() => archive.bytes("deep.png"), /not a file/);
  const moving = archive.openImage("moving.png");
  archive.close();
  assert.throws(() => archive.decode("deep.png"), /closed/);
  assert.deepEqual([moving.layout.durations, moving.frame(2).width], [[10, 20, 30], 320]);
  assert.deepEqual(archive.damage, []);
  assert.match((await openArchive(damaged)).damage[0], /damaged/);
});

test("the module can come from elsewhere, after a failure too", async () => {
  const wasm = new URL(import.meta.resolve("sscodec/sscodec.wasm"));
  locateWasm(new URL("missing.wasm", wasm));
  await assert.rejects(decode(still), /missing.wasm/);
  locateWasm(readFileSync(wasm));
  assert.deepEqual(await decode(still), RGBA);
});

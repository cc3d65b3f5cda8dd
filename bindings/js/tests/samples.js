// node samples.js FOLDER FILE...
//
// Prints the shapes and hashes of what is in each file, or why it was refused. Each .sses file is
// also written to FOLDER as a PNG file, named by its place among the arguments.

import { createHash } from "node:crypto";
import console from "node:console";
import { readFile, writeFile } from "node:fs/promises";
import process from "node:process";

import { SscodecError, decode, openArchive, openImage } from "sscodec";

const sha256 = (parts) =>
  parts.reduce((hash, it) => hash.update(it), createHash("sha256")).digest("hex");

function describe(image) {
  const { width, height, frames, color, depth } = image.layout;
  const samples = Array.from({ length: frames }, (_, index) => image.samples(index));
  return [width, height, frames, color, depth, sha256(samples)].map(String);
}

async function ofImage(bytes, png) {
  const image = await openImage(bytes);
  await writeFile(png, (await image.png()).stream());
  const rgba = sha256([...image].map((frame) => frame.data));
  return { parts: [describe(image)], rgba, first: sha256([(await decode(bytes)).data]) };
}

async function ofArchive(bytes) {
  const archive = await openArchive(bytes);
  const parts = archive.allEntries.flatMap(({ name, version, kind, pages }) =>
    kind === "File"
      ? [[sha256([archive.bytes(name, { version })])]]
      : pages.map((_, page) => describe(archive.openImage(name, { version, page }))),
  );
  return { parts };
}

const [folder, ...paths] = process.argv.slice(2);
for (const [number, path] of paths.entries()) {
  const read = path.endsWith(".ssar") ? ofArchive : ofImage;
  const found = await read(await readFile(path), `${folder}/${number}.png`).catch((error) => {
    if (error instanceof SscodecError) return { refused: error.kind };
    throw error;
  });
  console.log(JSON.stringify(found));
}

#!/usr/bin/env python3
"""Prints what a user waits for, as Markdown: whole processes, from a file to a file.

`sscodec decode` to PNG stands beside `dwebp`, and on black-and-white images sscodec stands beside
`cjb2 -lossless` and `ddjvu`. A last row sets the first decode in a process beside a repeated one.
Every program has one thread, and what it writes is compared with the image. A time is the best of
several runs, in which the two programs take turns. A figure is the geometric mean, over the images
of one subfolder, of a ratio taken on one image, with the worst ratio in brackets.

Needs: Unix, cwebp and dwebp, cjb2 and ddjvu, and pip install pillow
"""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from jb2 import is_black_and_white, save_pbm
from PIL import Image

Image.MAX_IMAGE_PIXELS = None

SUFFIXES = {".png", ".gif", ".bmp"}
PEERS = ["cwebp", "dwebp", "cjb2", "ddjvu"]
WEBP_MAX_SIDE = 16383

Words = list[str | Path]
# Ours over the other's, by the label of its row.
Ratios = dict[str, float]


@dataclass(frozen=True)
class Programs:
    sscodec: Path
    first_decode: Path


@dataclass(frozen=True)
class Times:
    """In seconds. The clock also runs while sscodec flushes its output to the disk."""

    clock: float
    processor: float


@dataclass(frozen=True)
class Command:
    """A program's arguments, which end with the file that it writes."""

    words: Words
    output: Path

    def run(self) -> Times:
        self.output.unlink(missing_ok=True)
        start, used = time.perf_counter(), used_by_children()
        run([*self.words, self.output])
        return Times(time.perf_counter() - start, used_by_children() - used)


def used_by_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(words: Words, cwd: Path | None = None) -> str:
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"failed: {' '.join(map(str, words))}\n{done.stderr}")
    return done.stdout


def build() -> Programs:
    command = "cargo build --release --bin sscodec --bench first_decode --message-format=json"
    lines = run([*command.split()], cwd=Path(__file__).resolve().parent.parent).splitlines()
    built = (message for message in map(json.loads, lines) if message.get("executable"))
    paths = {message["target"]["name"]: Path(message["executable"]) for message in built}
    return Programs(paths["sscodec"], paths["first_decode"])


def rgba(path: Path) -> Image.Image:
    with Image.open(path) as file:
        return file.convert("RGBA")


class Bench:
    """The measurements of one image, in a folder of its own."""

    def __init__(
        self, programs: Programs, options: argparse.Namespace, path: Path, folder: Path
    ) -> None:
        self.programs, self.path, self.folder = programs, path, folder
        self.runs: int = options.runs
        self.effort: int = options.effort
        self.image = rgba(path)
        self.file = folder / "image.sses"

    def measure(self) -> Ratios:
        self.encoder(self.path).run()
        ratios = self.to_png() if max(self.image.size) <= WEBP_MAX_SIDE else {}
        ratios |= self.first_decode()
        return ratios | (self.as_scan() if is_black_and_white(self.image) else {})

    def encoder(self, source: Path) -> Command:
        options = ["-j1", "--strip", f"-e{self.effort}"]
        return Command([self.programs.sscodec, "encode", *options, source, "-o"], self.file)

    def decoder(self, name: str) -> Command:
        words: Words = [self.programs.sscodec, "decode", "-j1", self.file, "-o"]
        return Command(words, self.folder / name)

    def race(self, label: str, ours: Command, theirs: Command) -> Ratios:
        own, other = zip(*[(ours.run(), theirs.run()) for _ in range(self.runs)])
        return {
            f"{label}: {name} time": min(getattr(times, name) for times in own)
            / min(getattr(times, name) for times in other)
            for name in ["clock", "processor"]
        }

    def verify(self, *commands: Command) -> None:
        for command in commands:
            if rgba(command.output).tobytes() != self.image.tobytes():
                sys.exit(f"{self.path}: {command.words[0]} did not give the image back exactly")

    def to_png(self) -> Ratios:
        source, webp = self.folder / "source.png", self.folder / "image.webp"
        self.image.save(source, compress_level=1)
        Command(["cwebp", "-lossless", "-exact", source, "-o"], webp).run()
        ours, theirs = self.decoder("ours.png"), Command(["dwebp", webp, "-o"], source)
        label = "decode to PNG / dwebp"
        ratios = self.race(label, ours, theirs)
        self.verify(ours, theirs)
        size = ours.output.stat().st_size / theirs.output.stat().st_size
        return ratios | {f"{label}: bytes of the PNG": size}

    def as_scan(self) -> Ratios:
        source, djvu = self.folder / "source.pbm", self.folder / "image.djvu"
        save_pbm(self.image, source)
        cjb2 = Command(["cjb2", "-lossless", source], djvu)
        ratios = self.race("encode from PBM / cjb2", self.encoder(source), cjb2)
        ours, theirs = self.decoder("ours.pbm"), Command(["ddjvu", "-format=pbm", djvu], source)
        ratios |= self.race("decode to PBM / ddjvu", ours, theirs)
        self.verify(ours, theirs)
        return ratios

    def first_decode(self) -> Ratios:
        outputs = [run([self.programs.first_decode, self.file]) for _ in range(self.runs)]
        first, repeated = zip(*(map(float, output.split()[-2:]) for output in outputs))
        return {"first decode / repeated: processor time": min(first) / min(repeated)}


def print_report(images: dict[Path, Ratios]) -> None:
    folders = sorted({name.parent for name in images})
    heading = ["ours over the other's", *(folder.as_posix() for folder in folders)]
    print("| " + " | ".join(heading) + " |\n|---|" + "--:|" * len(folders))
    for label in dict.fromkeys(label for ratios in images.values() for label in ratios):
        cells = [label]
        for folder in folders:
            got = [
                it[label] for name, it in images.items() if name.parent == folder and label in it
            ]
            cells.append(f"{geometric_mean(got):.2f} ({max(got):.2f})" if got else "")
        print("| " + " | ".join(cells) + " |")


def save(images: dict[Path, Ratios], path: Path) -> None:
    rows = (f"{name}\t{label}\t{it[label]}\n" for name, it in images.items() for label in it)
    path.write_text("image\tmeasure\tratio\n" + "".join(rows))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effort", type=int, default=5, help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=5, help="default: %(default)s")
    parser.add_argument("--save", type=Path, metavar="TSV", help="write every image's ratios")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    return options


def is_still(path: Path) -> bool:
    with Image.open(path) as file:
        return not getattr(file, "is_animated", False)


def main() -> None:
    options = parse_arguments()
    if missing := [peer for peer in PEERS if shutil.which(peer) is None]:
        sys.exit(f"not found: {', '.join(missing)}")
    root: Path = options.folder.resolve()
    paths = sorted(it for it in root.rglob("*") if it.suffix.lower() in SUFFIXES and is_still(it))
    if not paths:
        sys.exit(f"{options.folder}: no still image to measure")
    programs, images = build(), {}
    for number, path in enumerate(paths, 1):
        name = path.relative_to(root)
        print(f"[{number}/{len(paths)}] {name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            images[name] = Bench(programs, options, path, Path(folder)).measure()
    print_report(images)
    if options.save:
        save(images, options.save)


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Measures archives of folders of PNG files, and prints their tables in docs/benchmarks.md.

usage: archives.py PROGRAM [--history FOLDER]... [--many FOLDER N]... [FOLDER]...

Each FOLDER is archived beside `cwebp -lossless` on its files. A history is a folder of versions of
one image, in the order of their names: it is also added one version at a time, and committed to
git. --many archives N images, made from those in its FOLDER, and shows the memory of each
command. Times are CPU seconds on one thread. Needs Linux, cwebp, git and Pillow.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw

OPTIONS = ["--strip", "-q", "-j1"]


@dataclass
class Cost:
    seconds: float
    megabytes: float


def run(*command: str | Path) -> Cost:
    """Runs a command, which must succeed."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"{command} failed")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def row(*cells: object) -> None:
    texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def heading(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")


def size(path: Path) -> int:
    return path.stat().st_size


def pngs(folder: Path) -> list[Path]:
    return sorted(folder.rglob("*.png"))


def assert_same(original: Path, copy: Path) -> None:
    with Image.open(original) as first, Image.open(copy) as second:
        if first.convert("RGBA").tobytes() != second.convert("RGBA").tobytes():
            raise ValueError(f"{original} did not come back exactly")


def measure_folder(program: Path, folder: Path, scratch: Path) -> None:
    archive, out, webp = scratch / "a.ssar", scratch / "out", scratch / "a.webp"
    ours = run(program, "archive", *OPTIONS, folder, "-o", archive)
    run(program, "extract", "-q", archive, "--out-dir", out)
    webp_bytes, webp_seconds = 0, 0.0
    for path in pngs(folder):
        assert_same(path, out / path.relative_to(folder))
        webp_seconds += run("cwebp", "-quiet", "-lossless", path, "-o", webp).seconds
        webp_bytes += size(webp)
    png_bytes = sum(map(size, pngs(folder)))
    ratio = f"{ours.seconds / webp_seconds:.2f}"
    row(folder.name, len(pngs(folder)), png_bytes, webp_bytes, size(archive), ratio)


def commit(repository: Path) -> None:
    identity = ["-c", "user.name=A", "-c", "user.email=a@example.com"]
    run("git", "-C", repository, "add", ".")
    run("git", "-C", repository, *identity, "commit", "-q", "--allow-empty", "-m", "Update")


def packed_size(repository: Path) -> int:
    """What a clone has to fetch."""
    run("git", "-C", repository, "gc", "-q")
    return sum(map(size, repository.glob(".git/objects/pack/*.pack")))


def measure_history(program: Path, folder: Path, scratch: Path) -> None:
    at_once, as_png, as_archive = scratch / "a.ssar", scratch / "png", scratch / "archive"
    image, archive = as_png / "image.png", as_archive / "images.ssar"
    run(program, "archive", *OPTIONS, folder, "-o", at_once)
    for repository in as_png, as_archive:
        run("git", "-c", "init.defaultBranch=main", "init", "-q", repository)
    for path in pngs(folder):
        shutil.copyfile(path, image)
        if archive.exists():
            run(program, "add", *OPTIONS, archive, image)
        else:
            run(program, "archive", *OPTIONS, image, "-o", archive)
        commit(as_png)
        commit(as_archive)
    run(program, "check", "-q", archive)
    ratio = f"{size(archive) / size(at_once):.2f}"
    row(folder.name, size(at_once), size(archive), ratio, *map(packed_size, [as_png, as_archive]))


def make_screenshots(sources: list[Path], count: int, folder: Path) -> None:
    """Each is one of the sources with a line of its own somewhere."""
    generator = random.Random(1)
    images = [Image.open(path).convert("RGB") for path in sources]
    folder.mkdir()
    for number in range(count):
        image = images[number % len(images)].copy()
        place = generator.randrange(image.width // 2), generator.randrange(image.height)
        ImageDraw.Draw(image).text(place, f"Run {generator.getrandbits(64):x}", fill="black")
        image.save(folder / f"{number:06}.png", compress_level=1)


def measure_many(program: Path, source: Path, count: int, scratch: Path) -> None:
    folder, archive, out = scratch / "in", scratch / "a.ssar", scratch / "out"
    # A child's peak memory starts at that of its parent, which must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(make_screenshots, pngs(source), count, folder).result()
    last = pngs(folder)[-1]
    heading(f"{count:,} from {source.name}", "seconds", "MB")

    def measure(label: str, *arguments: str | Path) -> None:
        cost = run(program, *arguments)
        row(label, f"{cost.seconds:.2f}", round(cost.megabytes))

    measure("archive", "archive", *OPTIONS, folder, "-o", archive)
    measure("list", "list", archive)
    samples = pngs(folder)[:: max(1, count // 8)]
    costs = [run(program, "extract", "-j1", archive, it.name, "-o", "-") for it in samples]
    most = max(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)
    row(f"extract one: the most of {len(costs)}", f"{most[0]:.2f}", round(most[1]))
    measure("extract all", "extract", "-q", "-j1", archive, "--out-dir", out)
    assert_same(last, out / last.name)
    measure("check", "check", "-q", "-j1", archive)
    Image.open(last).rotate(180).save(last)
    measure("add, with one changed", "add", *OPTIONS, archive, folder)
    info = json.loads(subprocess.check_output([program, "info", "--json", archive]))
    print(f"\n{info['pixels']:,} pixels, {info['bytes']:,} bytes, reach {info['reach']:,}")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--history", type=Path, action="append", default=[])
    parser.add_argument("--many", nargs=2, action="append", default=[])
    arguments = parser.parse_intermixed_args()
    program = arguments.program.resolve()
    if arguments.history or arguments.folders:
        heading("folder", "files", "PNG", "WebP", "archive", "time / cwebp")
    for folder in arguments.history + arguments.folders:
        with tempfile.TemporaryDirectory() as scratch:
            measure_folder(program, folder, Path(scratch))
    if arguments.history:
        heading("history", "at once", "added singly", "ratio", "git with PNG", "git with archive")
    for folder in arguments.history:
        with tempfile.TemporaryDirectory() as scratch:
            measure_history(program, folder, Path(scratch))
    for folder, count in arguments.many:
        with tempfile.TemporaryDirectory() as scratch:
            measure_many(program, Path(folder), int(count), Path(scratch))


if __name__ == "__main__":
    main()

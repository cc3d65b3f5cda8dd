"""Checks that sscodec reads other programs' files as those programs do.

Every file must give their pixels, or a refusal that docs/image-files.md lists. Needs Pillow,
cjpeg, djpeg, jpegtran, tiffcp, gifsicle and ImageMagick's convert.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from array import array
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from PIL import Image, ImageSequence
from writers import WRITERS, NotWritten, Workshop

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "image-files.md"
# One step of an 8-bit sample, at 16 bits.
STEP = 257
# Blending with the padding adds a quarter of a colour difference, which counts 1.772 times.
EDGE_TOLERANCE = 113
# Programs refuse some of the options that are drawn. A writer that mostly fails tests nothing.
LEAST_WRITTEN = 0.7


class Wrong(Exception):
    """What sscodec did wrong."""


def convert(path, *options):
    return subprocess.run(["convert", path, *options], capture_output=True, check=True).stdout


def magick_pixels(path, *options):
    """The width, the height, and the 16-bit RGBA samples of all frames."""
    output = ["-depth", "16", "-endian", "LSB" if sys.byteorder == "little" else "MSB"]
    both = convert(path, *options, "-format", "%w %h,", "-write", "info:-", *output, "rgba:-")
    size = both[: both.index(b",") + 1]
    while both.startswith(size):
        both = both[len(size) :]
    return *map(int, size[:-1].split()), array("H", both)


def animation_pixels(path):
    """The same for an APNG, of which ImageMagick reads only the first frame."""
    with Image.open(path) as image:
        frames = [frame.convert("RGBA").tobytes() for frame in ImageSequence.Iterator(image)]
        return *image.size, array("H", (STEP * sample for sample in b"".join(frames)))


def compare(sample, found, right):
    (*size, samples), (width, height, expected) = found, right
    if size != [width, height] or len(samples) != len(expected):
        raise Wrong(f"{len(samples)} samples at {size}, not {len(expected)} at {[width, height]}")
    for at, (a, b) in enumerate(zip(samples, expected, strict=True)):
        if abs(a - b) <= STEP * sample.tolerance:
            continue
        y, x = divmod(at // 4, width)
        hidden = sample.animated and samples[at | 3] == expected[at | 3] == 0
        at_edge = sample.loose_edges and (x == width - 1 or y == height - 1 or width <= 4)
        if not hidden and not (at_edge and abs(a - b) <= STEP * EDGE_TOLERANCE):
            raise Wrong(f"channel {at % 4} at {x}, {y} of {width} x {height} is {a}, not {b}")


def judge(program, sample):
    def run(*arguments):
        command = [program, *arguments, "-f", "-j", "1"]
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)

    stored, back = sample.path.with_name("out.sses"), sample.path.with_name("back.png")
    done = run("encode", "-e", "1", sample.path, "-o", stored)
    if sample.refusal:
        listed = sample.refusal in MANUAL.read_text().partition("## What is refused")[2]
        if done.returncode != 1 or sample.refusal not in done.stderr or not listed:
            raise Wrong(f"no listed refusal for {sample.refusal}: {done.stderr}")
        return "refused"
    if done.returncode or (done := run("decode", stored, "-o", back)).returncode:
        raise Wrong(done.stderr.strip())
    if sample.animated:
        right = magick_pixels(sample.path, "-background", "none", "-alpha", "set", "-coalesce")
        compare(sample, animation_pixels(back), right)
    else:
        compare(sample, magick_pixels(back), magick_pixels(sample.reference or sample.path))
    return "right"


def try_case(program, root, writer, seed):
    name = f"{writer.__name__}-{seed}"
    shop = Workshop(root / name, random.Random(name))
    shop.folder.mkdir(parents=True, exist_ok=True)
    try:
        return judge(program, writer(shop))
    except NotWritten:
        return "not written"
    except (Wrong, subprocess.SubprocessError) as fault:
        print(f"{name}: {fault}", *shop.commands, sep="\n    ", flush=True)
        return "wrong"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the sscodec to test")
    parser.add_argument("--files", type=int, default=80, help="files from each writer")
    parser.add_argument("--seed", type=int, default=0, help="the number of the first file")
    parser.add_argument("--keep", type=Path, help="a folder to leave the files in")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.files)
    passed = True
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as pool:
        root = (options.keep or Path(scratch)).resolve()
        for writer in WRITERS:
            case = partial(try_case, options.program.resolve(), root, writer)
            outcomes = Counter(pool.map(case, seeds))
            print(f"{writer.__name__}: {dict(outcomes)}", flush=True)
            written = len(seeds) - outcomes["not written"]
            passed &= not outcomes["wrong"] and written >= LEAST_WRITTEN * len(seeds)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())

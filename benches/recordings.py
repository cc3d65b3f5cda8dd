"""Screen recordings: sizes, times and memory beside libwebp's, and five minutes of 1920 x 1080.

    python3 benches/recordings.py target/release/sscodec FOLDER_OF_GIFS [--long SECONDS]

Times are CPU seconds of whole processes on one thread. It needs gif2webp, GNU time, and the
packages of requirements.txt.
"""

import argparse
import itertools
import math
import random
import subprocess
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy
from PIL import Image, ImageDraw, ImageFont, ImageSequence

RATE = 10
LINE_HEIGHT = 20
WORDS = (
    "let mut self fn pub use match for in if else return Some None Ok frame rows 0 1 = { } ( ) ;"
)
FORMATS = ["gif", "png", "webp"]
# The bits of each sample that leave the drawn desktop few enough colours for a GIF.
GIF_BITS = 0xF0


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def run(command: list[str | Path], feed: Iterable[bytes] = ()) -> Cost:
    """Runs a program. GNU time measures it, since a child of Python inherits its peak memory."""
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["time", "-f", "%U %S %M", "-o", report.name, *command]
        with subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
            assert process.stdin
            process.stdin.writelines(feed)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        user, system, kilobytes = map(float, report.read().split())
    return Cost(user + system, kilobytes * 1024 / 1e6)


def shown(path: Path) -> list[int]:
    """A checksum of each picture that Pillow shows, without repeats: libwebp merges those."""
    with Image.open(path) as file:
        sums = [zlib.crc32(it.convert("RGBA").tobytes()) for it in ImageSequence.Iterator(file)]
    return [checksum for checksum, _ in itertools.groupby(sums)]


def libwebp_decode(path: Path) -> float:
    start = time.process_time()
    with Image.open(path) as file:
        for frame in ImageSequence.Iterator(file):
            frame.load()
    return time.process_time() - start


def compare(program: Path, gif: Path, scratch: Path) -> list[float]:
    """Prints the row of one recording, and returns its ratios to libwebp."""
    ours, theirs = scratch / "ours.sses", scratch / "theirs.webp"
    quiet = ["-q", "-j1"]
    encode = run([program, "encode", *quiet, "-f", gif, "-o", ours])
    gif2webp = run(["gif2webp", "-quiet", gif, "-o", theirs])
    decode = run([program, "decode", *quiet, ours, "--to", "pam", "--frames", "-o", "-"])
    webp_decode = libwebp_decode(theirs)
    written, expected = [], shown(gif)
    for ending in FORMATS:
        copy = scratch / f"copy.{ending}"
        run([program, "decode", *quiet, "-f", ours, "-o", copy])
        if shown(copy) != expected:
            raise ValueError(f"{gif.name} did not come back exactly as {ending}")
        written.append(f"{copy.stat().st_size / gif.stat().st_size:.2f}")
    original, size, webp = (path.stat().st_size for path in (gif, ours, theirs))
    ratios = [size / webp, encode.seconds / gif2webp.seconds, decode.seconds / webp_decode]
    cells = [gif.stem, f"{original:,}", f"{size:,}", *(f"{ratio:.2f}" for ratio in ratios)]
    print("|", " | ".join([*cells, f"{encode.megabytes:.0f}", *written]), "|", flush=True)
    return ratios


class Window:
    """A terminal, in which lines are typed or printed."""

    def __init__(self, width: int, height: int, paper: int, chance: random.Random) -> None:
        self.pixels = numpy.full((height, width, 3), paper, numpy.uint8)
        self.paper, self.chance, self.row, self.col = paper, chance, 0, 0
        self.font = ImageFont.load_default(15)
        self.glyphs: dict[str, numpy.ndarray] = {}

    def glyph(self, letter: str) -> numpy.ndarray:
        if letter not in self.glyphs:
            cell = Image.new("RGB", (10, LINE_HEIGHT), (self.paper,) * 3)
            ink = (255 - self.paper, 160, 255 - self.paper)
            ImageDraw.Draw(cell).text((0, 0), letter, fill=ink, font=self.font)
            self.glyphs[letter] = numpy.asarray(cell)
        return self.glyphs[letter]

    def type_word(self) -> None:
        word = self.chance.choice([*WORDS.split(), str(self.chance.randrange(10**5))]) + " "
        if self.col + 10 * len(word) > self.pixels.shape[1]:
            self.new_line()
        for letter in word:
            place = self.pixels[self.row : self.row + LINE_HEIGHT, self.col : self.col + 10]
            place[:] = self.glyph(letter)
            self.col += 10

    def new_line(self) -> None:
        self.col = 0
        if self.row + 2 * LINE_HEIGHT <= len(self.pixels):
            self.row += LINE_HEIGHT
        else:
            self.pixels[:-LINE_HEIGHT] = self.pixels[LINE_HEIGHT:].copy()
            self.pixels[self.row :] = self.paper


def desktop(width: int, height: int, frames: int, bits: int = 255) -> Iterator[bytes]:
    """PPM frames of three windows that take turns, with typing, bursts of output and a pointer."""
    chance = random.Random(1)
    screen = numpy.empty((height, width, 3), numpy.uint8)
    screen[:] = numpy.linspace((20, 40, 90), (90, 140, 200), height)[:, None]
    rows, cols = height * 4 // 5, width * 2 // 3
    windows = [Window(cols, rows, paper, chance) for paper in (16, 250, 48)]
    for frame in range(frames):
        nth = frame // (10 * RATE) % len(windows)
        window, top, left = windows[nth], nth * height // 12, nth * width // 7
        if frame // (2 * RATE) % 5 == 3:
            for _ in range(chance.randint(1, 4)):
                window.new_line()
                for _ in range(chance.randint(2, 20)):
                    window.type_word()
        elif chance.random() < 0.7:
            window.type_word()
        screen[top : top + rows, left : left + cols] = window.pixels
        picture = screen.copy()
        y, x = (
            int((1.1 + math.sin(frame / n)) * side / 2.3) for n, side in ((37, height), (53, width))
        )
        picture[y : y + 12, x : x + 12][numpy.tri(12, dtype=bool)] = (255, 60, 60)
        yield b"P6\n%d %d\n255\n" % (width, height) + (picture & bits).tobytes()


def go_through(program: Path, width: int, height: int, frames: int, scratch: Path) -> None:
    """Prints the costs of one made-up recording in each command."""
    file, quiet = scratch / "long.sses", ["-q", "-j1"]
    encode: list[str | Path] = [program, "encode", *quiet, "-f", "-o", file]
    decode: list[str | Path] = [program, "decode", *quiet, "-f", file]
    piped: list[str | Path] = [*encode, "-", "--fps", str(RATE)]
    first = run(piped, desktop(width, height, frames))
    print(f"\n{frames:,} frames of {width} x {height}: {file.stat().st_size:,} bytes\n")
    print(f"| `encode - --fps` | {first} |", flush=True)
    commands: dict[str, list[str | Path]] = {
        "`check`": [program, "check", *quiet, file],
        "`info`": [program, "info", file],
        "`decode --frames`": [*decode, "--to", "pam", "--frames", "-o", "-"],
        "`decode --frame`, the last": [*decode, "--frame", str(frames - 1), "-o", "-"],
    }
    for name, command in commands.items():
        print(f"| {name} | {run(command)} |", flush=True)
    for name, ending in [("WebP", "webp"), ("APNG", "png"), ("GIF", "gif")]:
        if name == "GIF":
            run(piped, desktop(width, height, frames, GIF_BITS))
        other = scratch / f"long.{ending}"
        print(f"| `decode` to {name} | {run([*decode, '-o', other])} |", flush=True)
        print(f"| `encode` from that {name} | {run([*encode, other])} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("folder", type=Path, nargs="?", help="GIF files to compare on")
    parser.add_argument("--long", type=int, default=300, metavar="SECONDS", help="0 for none")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        program, scratch = arguments.program.resolve(), Path(folder)
        if arguments.folder:
            print("| recording | GIF | sses | size | encode | decode | MB | GIF | APNG | WebP |")
            rows = [
                compare(program, gif, scratch) for gif in sorted(arguments.folder.glob("*.gif"))
            ]
            means = (math.prod(column) ** (1 / len(rows)) for column in zip(*rows))
            print("geometric means of size, encode, decode:", *(f"{mean:.2f}" for mean in means))
        if arguments.long:
            frames = arguments.long * RATE
            for width, height, count in [
                (640, 360, frames // 5),
                (640, 360, 2 * frames),
                (1920, 1080, frames),
            ]:
                go_through(program, width, height, count, scratch)


if __name__ == "__main__":
    main()

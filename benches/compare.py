#!/usr/bin/env python3
"""Prints sscodec's sizes and times on a folder of images beside other codecs', as Markdown.

Every codec runs on one thread, from memory to memory, without metadata, and every round trip is
verified. A time is the best of up to five runs. A figure is the geometric mean, over the images of
one subfolder, of a ratio taken on one image. sscodec gets an image as its file has it (an indexed
one stays indexed); the peers get grey, RGB or RGBA, whichever is the least that holds it.
Black-and-white images also get JB2, for its size alone: processes.py has its times.

Needs: pip install -r benches/requirements.txt; cjb2 and ddjvu
"""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

import jb2
import peers

SUFFIXES = {".png", ".gif", ".bmp", ".tga", ".qoi", ".webp", ".ppm", ".pgm", ".tif", ".tiff"}
# The peers' strongest settings. They are slow, and only their sizes enter the tables.
STRONGEST = ["oxipng", "webp-max", "jxl-e9", "jb2"]
# The peers that times are compared with.
CLOCKS = {"jxl-e7": "JPEG XL", "webp": "WebP"}
DEFAULT, NO_EQUATIONS = "effort 5", "no equations"
# The efforts between these lie too close to them for labels of their own.
LABELLED_EFFORTS = {"1", "5", "9"}
# Where a label goes, in points from its dot, for the codecs that tend to lie close together.
LABEL_PLACES = {
    "webp": ((-4, 2), "right"),
    "webp-max": ((0, -11), "center"),
    "jxl-e9": ((4, -9), "left"),
    NO_EQUATIONS: ((6, 6), "right"),
}


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--efforts", default="1,5,9", help="default: %(default)s")
    parser.add_argument("--skip-no-equations", action="store_true", help="leave out that slow row")
    parser.add_argument(
        "--sizes", type=Path, action="append", default=[], metavar="TSV",
        help="take the sizes of oxipng, webp-max, jxl-e9, jb2 and further codecs from a file with "
        "the columns image, codec and bytes, such as --save writes. They then have no times",
    )
    parser.add_argument("--save", type=Path, metavar="TSV", help="write every measurement")
    parser.add_argument("--plot", type=Path, metavar="SVG", help="plot size against decoding time")
    return parser.parse_args()


def build():
    """Builds benches/codec.rs and returns the program's path."""
    command = "cargo bench --bench codec --no-run --message-format=json-render-diagnostics".split()
    lines = run(command, cwd=Path(__file__).resolve().parent.parent)
    targets = (message for message in map(json.loads, lines) if message.get("executable"))
    return next(built["executable"] for built in targets if built["target"]["name"] == "codec")


def run(command, cwd=None):
    done = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return done.stdout.splitlines()


def read_sizes(paths):
    """{image: {codec: Measured}} for the codecs that are not timed in every run."""
    sizes = {}
    for path in paths:
        for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
            codec = row["codec"]
            if codec in STRONGEST or not (codec in peers.PEERS or is_ours(codec)):
                sizes.setdefault(row["image"], {})[codec] = peers.Measured(int(row["bytes"]))
    return sizes


def is_ours(codec):
    return codec.startswith("effort ") or codec == NO_EQUATIONS


def measure(program, path, settings, known):
    """{codec: Measured} for one image, or None if the peers would not get all of it."""
    measured = {}
    for row in csv.DictReader(run([program, path, *settings]), delimiter="\t"):
        if int(row["frames"]) > 1 or int(row["depth"]) > 8:
            return None
        codec = f"effort {row['setting']}" if row["setting"].isdigit() else NO_EQUATIONS
        times = float(row["encode"]), float(row["decode"])
        measured[codec] = peers.Measured(int(row["bytes"]), *times)
    image = peers.load(path)
    for codec, peer in peers.PEERS.items():
        try:
            measured[codec] = known.get(codec) or peer.measure(image)
        except (OSError, RuntimeError, ValueError) as error:  # WebP ends at 16,383 pixels a side
            print(f"{path}: left out of {codec}: {error}", file=sys.stderr)
    if "jb2" not in known and jb2.is_black_and_white(image):
        try:
            measured["jb2"] = peers.Measured(jb2.size(image))
        except (OSError, RuntimeError, ValueError) as error:  # Without it, we would look too good.
            sys.exit(f"{path}: no size for jb2: {error}")
    return measured | known


class Results:
    def __init__(self, images):
        self.images = images
        self.folders = sorted({Path(name).parent.as_posix() for name in images})
        self.codecs = list(dict.fromkeys(codec for image in images.values() for codec in image))

    def mean(self, folder, codec, field, others):
        """`codec` over the least of `others`. None unless every image of the folder has them."""
        ratios = []
        for name, image in self.images.items():
            if Path(name).parent.as_posix() == folder:
                ours, *theirs = (getattr(image.get(key), field, None) for key in [codec, *others])
                if ours is None or not any(theirs):
                    return None
                ratios.append(ours / min(filter(None, theirs)))
        return geometric_mean(ratios)

    def row(self, label, *ratio):
        means = (self.mean(folder, *ratio) for folder in self.folders)
        return [label, *("" if mean is None else f"{mean:.{2 + (mean < 1)}f}" for mean in means)]


def print_table(heading, rows):
    print("| " + " | ".join(heading) + " |\n|---|" + "--:|" * (len(heading) - 1))
    for row in rows:
        print("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |")
    print()


def print_report(results):
    folders, codecs = results.folders, results.codecs
    efforts = [codec for codec in codecs if codec.startswith("effort ")]
    print_table(
        ["bytes over the best of oxipng, webp-max, jxl-e9 and jb2", *folders],
        [row for codec in codecs if any((row := results.row(codec, codec, "bytes", STRONGEST))[1:])],
    )
    print_table(
        ["our time over the peer's", *folders],
        [
            results.row(f"{codec}, {step} / {label}", codec, step, [clock])
            for codec in efforts
            for clock, label in CLOCKS.items()
            for step in ["decode", "encode"]
        ],
    )
    if DEFAULT in codecs and NO_EQUATIONS in codecs:
        fields = {"bytes": "bytes", "decoding time": "decode", "encoding time": "encode"}
        print_table(
            ["effort 5 without equations over with them", *folders],
            [results.row(label, NO_EQUATIONS, field, [DEFAULT]) for label, field in fields.items()],
        )
    print_table(
        ["bytes", *codecs],
        [
            [name, *(f"{image[codec].bytes:,}" if codec in image else "" for codec in codecs)]
            for name, image in results.images.items()
        ],
    )
    if DEFAULT in codecs:
        both = ((name, image) for name, image in results.images.items() if "webp" in image)
        larger = [name for name, image in both if image[DEFAULT].bytes > image["webp"].bytes]
        print(f"Larger at effort 5 than as default WebP: {', '.join(larger) or 'none'}.")


def save(results, path):
    with path.open("w", newline="") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(["image", "codec", "bytes", "encode_seconds", "decode_seconds"])
        for name, image in results.images.items():
            table.writerows([name, codec, *vars(got).values()] for codec, got in image.items())


def plot(results, path):
    """One panel a folder, with a point for each codec that was timed."""
    from matplotlib import figure, rcParams, ticker

    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sscodec", "font.size": 9})
    columns = min(3, len(results.folders))
    rows = -(-len(results.folders) // columns)
    sheet = figure.Figure(figsize=(0.6 + 3.6 * columns, 0.4 + 3.2 * rows), layout="constrained")
    for index, folder in enumerate(results.folders, 1):
        panel = sheet.add_subplot(rows, columns, index, title=folder, xscale="log", yscale="log")
        curve = []
        for codec in results.codecs:
            time = results.mean(folder, codec, "decode", ["jxl-e7"])
            point = time, results.mean(folder, codec, "bytes", STRONGEST)
            if None in point:
                continue
            color = "#c2185b" if is_ours(codec) else "#37474f"
            panel.plot(*point, "x" if codec == NO_EQUATIONS else "o", color=color, markersize=4)
            label, (offset, align) = codec, LABEL_PLACES.get(codec, ((4, 3), "left"))
            if codec.startswith("effort "):
                curve.append(point)
                label, offset, align = codec.removeprefix("effort "), (-3, -9), "right"
                if label not in LABELLED_EFFORTS:
                    continue
            panel.annotate(label, point, offset, textcoords="offset points", ha=align, color=color)
        panel.plot(*zip(*curve), color="#c2185b", linewidth=1, label="sscodec, by effort")
        panel.margins(0.2, 0.1)
        panel.grid(color="#e4e7eb")
        for axis, steps in [(panel.xaxis, [1, 3]), (panel.yaxis, [1, 2, 5])]:
            axis.set_major_locator(ticker.LogLocator(subs=steps))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())
    sheet.axes[0].legend(loc="upper right")
    sheet.supxlabel("decoding time over JPEG XL's at effort 7")
    sheet.supylabel("bytes over the best peer's")
    sheet.savefig(path, metadata={"Date": None})


def main():
    arguments = parse_arguments()
    paths = sorted(path for path in arguments.folder.rglob("*") if path.suffix.lower() in SUFFIXES)
    settings = arguments.efforts.split(",") + ["no-equations"] * (not arguments.skip_no_equations)
    sizes, program, images = read_sizes(arguments.sizes), build(), {}
    for number, path in enumerate(paths, 1):
        name = path.relative_to(arguments.folder).as_posix()
        print(f"[{number}/{len(paths)}] {name}", file=sys.stderr)
        if measured := measure(program, path, settings, sizes.get(name, {})):
            images[name] = measured
        else:
            print(f"{path}: left out: animated, or deeper than 8 bits", file=sys.stderr)
    if not images:
        sys.exit(f"{arguments.folder}: no image to measure")
    results = Results(images)
    print_report(results)
    if arguments.save:
        save(results, arguments.save)
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()

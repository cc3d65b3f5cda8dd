#!/usr/bin/env python3
"""Draws the README's picture: a dot for each image, folder and recording.

    benches/overview.py TSV docs/overview.svg

TSV is what `compare.py --save` wrote. Folders and recordings come from their tables in
docs/benchmarks.md. Needs matplotlib.
"""

import argparse
import csv
from collections import defaultdict
from itertools import takewhile
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

BENCHMARKS = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"
PEERS = ["oxipng", "webp-max", "jxl-e9", "jb2"]
KINDS = {
    "maps": "tile maps",
    "large": "tile maps",
    "pages": "rendered pages",
    "art": "sprites and art",
    "screens": "screenshots",
    "scans": "scanned pages",
    "photos": "photographs",
}
OURS, THEIRS = "#c2185b", "#37474f"


def images(path: Path) -> dict[str, list[float]]:
    """For each kind, our bytes at the default effort over the best peer's."""
    sizes: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
        sizes[row["image"]][row["codec"]] = int(row["bytes"])
    ratios: dict[str, list[float]] = {kind: [] for kind in KINDS.values()}
    for name, size in sizes.items():
        best = min(size[peer] for peer in PEERS if peer in size)
        ratios[KINDS[Path(name).parent.name]].append(size["effort 5"] / best)
    return ratios


def column(title: str) -> list[float]:
    """The numbers below this heading of a table in the benchmarks."""
    lines = BENCHMARKS.read_text().splitlines()
    rows = [[cell.strip() for cell in line.split("|")] for line in lines]
    top = next(number for number, row in enumerate(rows) if title in row)
    body = takewhile(lambda row: len(row) > 1, rows[top + 2 :])
    return [float(row[rows[top].index(title)]) for row in body]


def draw(kinds: dict[str, list[float]], path: Path) -> None:
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sscodec", "font.size": 10})
    sheet = Figure(figsize=(7.6, 2.9), layout="constrained")
    panel = sheet.add_subplot(xscale="log", xlim=(0.025, 1.6), ylim=(len(kinds) - 0.4, -1.3))
    panel.axvspan(1, 1.6, color="#eceff1")
    panel.axvline(1, color=THEIRS, linewidth=1)
    panel.text(0.97, -0.65, "sscodec is smaller", ha="right", color=OURS)
    panel.text(1.03, -0.65, "larger", color=THEIRS)
    for row, ratios in enumerate(kinds.values()):
        panel.plot(ratios, [row] * len(ratios), "o", color=OURS, alpha=0.6, markeredgewidth=0)
    panel.set_yticks(range(len(kinds)), list(kinds))
    shares = [20, 10, 5, 3, 2, 1]
    panel.set_xticks([1 / n for n in shares], [f"1/{n}" if n > 1 else "1" for n in shares])
    panel.minorticks_off()
    panel.tick_params(length=0)
    panel.grid(color="#e4e7eb")
    panel.spines[:].set_visible(False)
    panel.set_xlabel("bytes over the best rival's, for each image, folder or recording")
    sheet.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("tsv", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    folders, recordings = column("over the best rival's"), column("bytes over WebP's")
    draw(images(arguments.tsv) | {"folders": folders, "recordings": recordings}, arguments.picture)


if __name__ == "__main__":
    main()

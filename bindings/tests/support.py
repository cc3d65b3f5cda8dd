"""What the tests of all bindings share. They use installed packages: see .ci/bindings."""

import hashlib
import os
import subprocess
from pathlib import Path

import numpy as np

import sscodec

BINDINGS = Path(__file__).resolve().parent.parent
CORPUS = BINDINGS.parent / "corpus"
GOLDEN = sorted((CORPUS / "golden").rglob("*.ss[ea][sr]"))
GOLDEN_IMAGES = [path for path in GOLDEN if path.suffix == ".sses"]
INVALID = sorted((CORPUS / "invalid").glob("*.sses"))
assert GOLDEN_IMAGES and INVALID


def installed():
    """The folder outside the checkout that the C library and the npm package are installed in."""
    return Path(os.environ["SSCODEC_INSTALLED"])


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, check=False, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def stored(array):
    return array.astype(array.dtype.newbyteorder(">")).tobytes()


def noise(*shape, dtype=np.uint8, seed=0):
    most = 1 if dtype is bool else np.iinfo(dtype).max
    return np.random.default_rng(seed).integers(0, most, shape, endpoint=True).astype(dtype)


def recording(frames=40):
    """An animation that is long enough to be coded in scenes."""
    screens = np.zeros((frames, 200, 320, 3), np.uint8)
    for index in range(frames):
        screens[index:, 4 * index : 4 * index + 4, 10:90] = noise(4, 80, 3, seed=index)
    return screens


def expected(path):
    """For each image in a file, its shape and the hash of its samples; for other entries, the hash.

    The corpus lists them for a .sses file. An archive has hashes inside, which every read checks;
    so Python's reading stands for the truth, and the other bindings must agree with it.
    """
    if path.suffix == ".sses":
        rows = (line.split("\t") for line in (path.parent / "index.tsv").read_text().splitlines())
        return [next(row[1:7] for row in rows if row[0] == path.name)]
    found = []
    with sscodec.Archive(path) as archive:
        for entry in archive.entries:
            if entry.kind == "File":
                found.append([sha256(archive.read_bytes(entry.name, entry.version))])
            for page in range(entry.pages):
                layout = archive.layout(entry.name, entry.version, page=page)
                array = archive.read(entry.name, entry.version, page=page, expand=False)
                found.append([*shape(layout), sha256(stored(array))])
    return found


def shape(layout):
    return [
        str(it) for it in (layout.width, layout.height, layout.frames, layout.color, layout.depth)
    ]


def rgba(array):
    """A still image as `decode` gives it, in RGBA at 8 bits."""
    array = np.atleast_3d(array)
    if array.dtype != np.uint8:
        array = array * np.uint8(255) if array.dtype == bool else np.round(array / 257)
    opaque = np.full(array.shape[:2], 255)
    order = {1: [0, 0, 0, 1], 2: [0, 0, 0, 1], 3: [0, 1, 2, 3], 4: [0, 1, 2, 3]}[array.shape[2]]
    return np.dstack([array, opaque])[..., order].astype(np.uint8)

"""An archive as the lines of corpus/golden/archives.tsv."""

from collections.abc import Iterator, Sequence
from hashlib import sha256

from .archive import FILE, Entry


def list_archive(archive: dict[str, list[Entry]], colours: Sequence[str]) -> Iterator[list[str]]:
    """The columns after the first, for each file and each page. Versions and pages count from 1."""
    for name, versions in archive.items():
        for version, entry in enumerate(versions, 1):
            if entry.kind == FILE:
                yield [name, str(version), "1", *"-----", sha256(entry.data).hexdigest()]
            for page, image in enumerate(entry.pages, 1):
                shape = image.shape
                form = shape.width, shape.height, shape.frames, colours[shape.colour], shape.depth
                yield [name, *map(str, (version, page, *form)), sha256(image.samples).hexdigest()]

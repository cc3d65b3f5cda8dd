"""Archives on the disk. The native reader keeps recent segments decoded."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

from . import _native
from ._arrays import Array, from_array, to_array
from ._types import Entry, Error, Layout, Limits


@contextmanager
def _about(path: str) -> Iterator[None]:
    """Makes errors name the archive."""
    try:
        yield
    except Error as error:
        raise Error(f"{path}: {error}", error.kind) from None
    except OSError as error:
        raise type(error)(f"{path}: {error}") from None


class Archive(Mapping[str, Array]):
    """A .ssar file as a read-only mapping from the names of its images to their newest arrays.

    Opening decodes no pixels, and about 100 MB of recent ones are kept. It shows the archive as it
    was when opened. Threads and forked processes may share it; a pickle opens the file again.

    A damaged index could pass an old version off as the newest, so it is an error. With
    `salvage=True` it is listed in `damage`, and the rest can be read.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        limits: Limits | None = None,
        threads: int = 1,
        salvage: bool = False,
    ) -> None:
        self.path = os.path.abspath(path)
        self._options: dict[str, Any] = {"limits": limits, "threads": threads, "salvage": salvage}
        with _about(self.path):
            reader = _native.Archive(self.path, limits, threads)
            self.damage = reader.damage()
            if self.damage and not salvage:
                raise Error(self.damage[0], "Corrupt")
        self._reader: _native.Archive | None = reader
        self.entries = tuple(Entry(**fields) for fields in reader.entries())
        """Every version of every name, images or not, sorted by name and then by age."""
        self._newest = {entry.name: index for index, entry in enumerate(self.entries)}
        self._images = [n for n, i in self._newest.items() if self.entries[i].kind == "Image"]

    def __getitem__(self, name: str) -> Array:
        if name not in self:
            raise KeyError(name)
        return self.read(name)

    def __contains__(self, name: object) -> bool:
        index = self._newest.get(name) if isinstance(name, str) else None
        return index is not None and self.entries[index].kind == "Image"

    def __iter__(self) -> Iterator[str]:
        return iter(self._images)

    def __len__(self) -> int:
        return len(self._images)

    def versions(self, name: str) -> tuple[Entry, ...]:
        """Every version of a name, the oldest first."""
        return self.entries[self._find(name, 1) : self._newest[name] + 1]

    def read(
        self, name: str, version: int | None = None, *, page: int = 0, expand: bool = True
    ) -> Array:
        """An image, as `sscodec.decode` gives it. Versions count from 1, and pages from 0."""
        return to_array(*self._page(name, version, page), expand)

    def layout(self, name: str, version: int | None = None, *, page: int = 0) -> Layout:
        """The palette, timing and metadata of an image. It is decoded for them."""
        return self._page(name, version, page)[0]

    def read_bytes(self, name: str, version: int | None = None) -> bytes:
        """A file that the archive keeps byte for byte."""
        with _about(self.path):
            return self._open().read_bytes(self._find(name, version))

    def close(self) -> None:
        """Closes the file, and frees the decoded pixels."""
        self._reader = None

    def _page(self, name: str, version: int | None, page: int) -> tuple[Layout, bytearray]:
        with _about(self.path):
            fields, samples = self._open().read_page(self._find(name, version), page)
        return Layout(**fields), samples

    def _find(self, name: str, version: int | None) -> int:
        newest = self._newest[name]
        versions = self.entries[newest].version
        if version is not None and not 1 <= version <= versions:
            raise KeyError(f"{name} has the versions 1 to {versions}, not {version}")
        return newest if version is None else newest - versions + version

    def _open(self) -> _native.Archive:
        if self._reader is None:
            raise Error("the archive is closed")
        return self._reader

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self._options), (self.path,)

    def __repr__(self) -> str:
        return f"<sscodec.Archive {self.path!r} with {len(self)} images>"

    # A mapping would decode everything to compare.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


class ArchiveWriter:
    """One update of a .ssar file, which is made if it does not exist. Use it in a `with` block.

    The update counts once the block ends; an exception takes all of it back. Other writers wait
    until then. Images that are alike should be added one after the other.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        effort: int = 5,
        *,
        limits: Limits | None = None,
        threads: int = 1,
    ) -> None:
        self.path = os.path.abspath(path)
        with _about(self.path):
            self._writer = _native.Writer(self.path, effort, limits, threads)

    def add(self, name: str, array: Array, *, duration: float | Sequence[float] = 100) -> bool:
        """Adds an array, as for `sscodec.encode`. Returns False if the newest version equals it."""
        with _about(self.path):
            return self._writer.add_image(name, *from_array(array, duration))

    def add_bytes(self, name: str, data: bytes) -> bool:
        """Adds a file, to be kept byte for byte. Returns as `add`."""
        with _about(self.path):
            return self._writer.add_bytes(name, data)

    def remove(self, name: str) -> None:
        """Marks a name as removed. Its earlier versions stay."""
        with _about(self.path):
            self._writer.remove(name)

    def close(self) -> None:
        """Finishes the update, as the end of a `with` block does."""
        with _about(self.path):
            self._writer.close(keep=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with _about(self.path):
            self._writer.close(keep=failure is None)

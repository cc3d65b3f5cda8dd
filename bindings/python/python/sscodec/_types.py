"""The plain types. The native module reads them by the names of their fields."""

from dataclasses import dataclass, field
from typing import Literal

Color = Literal["Gray", "GrayAlpha", "Rgb", "Rgba", "Indexed"]


class Error(ValueError):
    """A file, an array or an option is wrong, or a limit is exceeded."""

    kind: str
    """UnknownFormat, Unsupported, Corrupt, InvalidInput, WouldLose or LimitExceeded."""

    def __init__(self, message: str, kind: str = "InvalidInput") -> None:
        super().__init__(message)
        self.kind = kind


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that a file may ask for. None stands for the default."""

    max_pixels: int | None = None
    """Pixels in all frames together: 2**29."""
    max_streamed_pixels: int | None = None
    """The same where frames pass one by one, unless `max_pixels` is set: 2**35."""
    max_equations: int | None = None
    """2**29."""
    max_frames: int | None = None
    """100,000."""
    max_metadata_bytes: int | None = None
    """32 MiB."""
    max_entries: int | None = None
    """Entries of an archive, with their earlier versions: 1,000,000."""
    max_output_bytes: int | None = None
    """Bytes that one call takes from an archive: 256 GiB."""

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            if limit is not None and not (isinstance(limit, int) and 0 <= limit < 2**64):
                raise Error(f"{name} is {limit!r}, not a whole number from 0 to 2**64 - 1")


@dataclass(frozen=True)
class Layout:
    """Everything about an image but its samples."""

    width: int
    height: int
    color: Color
    depth: int
    """Bits per sample."""
    palette: list[tuple[int, int, int, int]] = field(default_factory=list)
    """Red, green, blue and alpha of each index."""
    transparent: list[int] | None = None
    """The one colour of a grey or RGB image that is transparent."""
    delays: list[tuple[int, int]] | None = None
    """The seconds that each frame shows, as numerator and denominator; None for a still image."""
    plays: int = 0
    """How many times an animation plays; 0 means for ever."""
    hidden_first_frame: bool = False
    """The first frame is a still for viewers that cannot animate."""
    metadata: list[tuple[str, bytes]] = field(default_factory=list)
    """The types and the data of ancillary PNG chunks."""

    @property
    def frames(self) -> int:
        """The number of frames: 1 for a still image."""
        return 1 if self.delays is None else len(self.delays)


@dataclass(frozen=True)
class Entry:
    """One version of one name in an archive."""

    name: str
    version: int
    """Counts the entries of this name, from 1."""
    kind: Literal["Image", "File", "Folder", "Removed"]
    pages: int
    """Only a document, such as a TIFF file, has more than one."""
    size: int
    """The bytes of a file, or those of an image in memory."""
    modified: float | None
    """In seconds since 1970, if the time was kept."""

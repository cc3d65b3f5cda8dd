"""A lossless image codec for tile maps, pixel art, screenshots and pages of text.

`import sscodec.pillow` teaches Pillow the format. All work runs without the GIL, on at most
`threads` threads; 0 means one per core.
"""

from collections.abc import Iterator, Sequence

from . import _native
from ._archive import Archive, ArchiveWriter
from ._arrays import Array, from_array, to_array
from ._types import Entry, Error, Layout, Limits

__all__ = [
    "Archive",
    "ArchiveWriter",
    "Entry",
    "Error",
    "Layout",
    "Limits",
    "decode",
    "encode",
    "iter_frames",
    "probe",
]
__version__ = _native.VERSION

_Data = bytes | bytearray | memoryview


def encode(
    array: Array, effort: int = 5, *, duration: float | Sequence[float] = 100, threads: int = 1
) -> bytes:
    """Encodes an array of bool, uint8 or uint16, in any memory order, as a .sses file.

    Its shape is (height, width) or (height, width, channels), where 1 to 4 channels are grey, grey
    and alpha, RGB and RGBA. (frames, height, width, channels) is an animation, whose frames last
    `duration` milliseconds. `effort` goes from 1 (fastest) to 9 (smallest).
    """
    return _native.encode(*from_array(array, duration), effort, threads)


def decode(
    data: _Data, *, expand: bool = True, limits: Limits | None = None, threads: int = 1
) -> Array:
    """Decodes a .sses file to an array, shaped as for `encode`. A grey still has two axes.

    A palette gives RGB, or RGBA if it has any transparency. A transparent colour adds alpha, and
    grey of 2 or 4 bits is scaled to 8. With `expand=False`, the samples come as they are stored.
    """
    fields, samples = _native.decode(_frozen(data), limits, threads)
    return to_array(Layout(**fields), samples, expand)


def iter_frames(
    data: _Data, *, expand: bool = True, limits: Limits | None = None, threads: int = 1
) -> Iterator[Array]:
    """Gives each frame as `decode` gives a still. A long animation is never whole in memory."""
    decoder = _native.FrameDecoder(_frozen(data), limits, threads)
    layout = Layout(**decoder.layout())
    frames = map(decoder.frame, range(layout.frames))
    return (to_array(layout, samples, expand, stacked=False) for samples in frames)


def probe(start: _Data, *, limits: Limits | None = None) -> Layout | None:
    """Reads the layout from the first bytes of a file. It gives None if it needs more of them."""
    fields = _native.probe(_frozen(start), limits)
    return None if fields is None else Layout(**fields)


def _frozen(data: _Data) -> bytes:
    """Bytes that no other thread can change while the GIL is released."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()

"""Opening reads the layout, and the first `load` reads the rest of the file."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile, ImagePalette, PngImagePlugin

from .. import _native, probe
from .._arrays import to_array
from .._types import Error, Layout, Limits

_UNLIMITED = 2**64 - 1
_DEFAULT_MAX_PIXELS = 2**29
# Enough for a layout without palette or metadata. Each further read doubles what is there.
_FIRST_READ = 64
_MODES = {"Gray": "L", "GrayAlpha": "LA", "Rgb": "RGB", "Rgba": "RGBA", "Indexed": "P"}
_INFO_CHUNKS = {"iCCP", "eXIf", "pHYs", "gAMA", "cHRM", "sRGB", "tEXt", "zTXt", "iTXt"}


class SsesImageFile(ImageFile.ImageFile):
    """A .sses file. Colours of 16 bits are cut to 8, as Pillow has no mode for them."""

    format = "SSES"
    format_description = "sscodec"

    # An image that comes from a pickle has only these.
    n_frames = 1
    is_animated = False
    _frame = 0
    _pending = False
    _decoder: _native.FrameDecoder | None = None

    def _open(self) -> None:
        assert self.fp is not None
        self._start = self.fp.tell()
        with _as_pillow_errors():
            self._layout = layout = _read_layout(self.fp)
        self.n_frames, self.is_animated = layout.frames, layout.frames > 1
        self._file_info = _metadata(layout) | _transparency(layout)
        if layout.delays is not None:
            self._file_info["loop"] = layout.plays
        if layout.hidden_first_frame:
            self._file_info["default_image"] = True
        self._enter(0)

    def _enter(self, frame: int) -> None:
        layout = self._layout
        self._frame, self._pending = frame, True
        self._mode, self._size = _mode(layout), (layout.width, layout.height)
        self.info.update(self._file_info)
        if layout.color == "Indexed":
            colors = bytes(sample for entry in layout.palette for sample in entry[:3])
            self.palette = ImagePalette.raw("RGB", colors)
        if layout.delays is not None:
            numerator, denominator = layout.delays[frame]
            self.info["duration"] = 1000 * numerator / denominator

    def tell(self) -> int:
        return self._frame

    def seek(self, frame: int) -> None:
        if not 0 <= frame < self.n_frames:
            raise EOFError("attempt to seek outside sequence")
        if frame != self._frame:
            self._enter(frame)

    def load(self) -> Any:
        if self._pending:
            with _as_pillow_errors():
                samples = self._open_decoder().frame(self._frame)
            self.im = _picture(self._layout, samples).im
            self._pending, self.readonly = False, 0
            if not self.is_animated:
                self._decoder = None
        return Image.Image.load(self)

    def verify(self) -> None:
        with _as_pillow_errors():
            self._open_decoder()
        super().verify()

    def close(self) -> None:
        self._decoder = None
        super().close()

    def _open_decoder(self) -> _native.FrameDecoder:
        if self._decoder is None:
            if self.fp is None:
                raise ValueError("Operation on closed image")
            # `Image.open` has checked one frame, and the library bounds all frames together. Whoever
            # lifts Pillow's limit above the library's has lifted that too.
            most = Image.MAX_IMAGE_PIXELS
            lifted = most is None or 2 * most > _DEFAULT_MAX_PIXELS
            limits = Limits(max_pixels=_UNLIMITED if lifted else None)
            self.fp.seek(self._start)
            self._decoder = _native.FrameDecoder(self.fp.read(), limits, 1)
            if self._exclusive_fp:
                self.fp.close()
            self.fp = None
        return self._decoder


@contextmanager
def _as_pillow_errors() -> Iterator[None]:
    try:
        yield
    except Error as error:
        too_large = error.kind == "LimitExceeded"
        raise (Image.DecompressionBombError if too_large else OSError)(str(error)) from error


def _read_layout(file: IO[bytes]) -> Layout:
    start = b""
    while more := file.read(max(_FIRST_READ, len(start))):
        start += more
        if layout := probe(start, limits=Limits(max_pixels=_UNLIMITED)):
            return layout
    raise OSError("image file is truncated")


def _mode(layout: Layout) -> str:
    if layout.color == "Gray":
        return {1: "1", 16: "I;16"}.get(layout.depth, "L")
    return "RGBA" if _loses_key(layout) else _MODES[layout.color]


def _loses_key(layout: Layout) -> bool:
    """Whether a transparent colour must become alpha, since 8 bits could not tell it from others."""
    return layout.color == "Rgb" and layout.depth == 16 and layout.transparent is not None


def _picture(layout: Layout, samples: bytearray) -> Image.Image:
    mode, size = _mode(layout), (layout.width, layout.height)
    data: Any = samples
    if layout.depth == 16 and mode != "I;16":
        data = (to_array(layout, samples, True, stacked=False) >> 8).astype(np.uint8)
    elif layout.depth < 8 and mode == "L":
        data = np.frombuffer(samples, np.uint8) * np.uint8(_step(layout))
    return Image.frombytes(mode, size, data, "raw", {"1": "1;8", "I;16": "I;16B"}.get(mode, mode))


def _step(layout: Layout) -> int:
    """What a grey sample is multiplied by in Pillow."""
    return max(1, 255 // ((1 << layout.depth) - 1))


def _transparency(layout: Layout) -> dict[str, Any]:
    key, alphas = layout.transparent, bytes(entry[3] for entry in layout.palette).rstrip(b"\xff")
    if alphas:
        one_clear_entry = alphas.lstrip(b"\xff") == b"\0"
        return {"transparency": len(alphas) - 1 if one_clear_entry else alphas}
    if key is None or _loses_key(layout):
        return {}
    return {"transparency": key[0] * _step(layout) if layout.color == "Gray" else tuple(key)}


def _metadata(layout: Layout) -> dict[Any, Any]:
    """Has Pillow read the chunks as it would in a PNG file, under its limits for them."""
    stream = PngImagePlugin.PngStream(io.BytesIO())
    for name, data in layout.metadata:
        if name in _INFO_CHUNKS and stream.text_memory <= PngImagePlugin.MAX_TEXT_MEMORY:
            stream.fp = io.BytesIO(data)
            # A chunk that makes no sense does not spoil the pixels.
            with suppress(SyntaxError, ValueError, IndexError, struct.error):
                stream.call(name.encode(), 0, len(data))
    return dict(stream.im_info)

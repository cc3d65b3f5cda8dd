"""Between arrays and the library's samples, which are in C order with the high byte first."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._types import Color, Error, Layout

Array = NDArray[Any]

_COLORS: dict[int, Color] = {1: "Gray", 2: "GrayAlpha", 3: "Rgb", 4: "Rgba"}
_DEPTHS = {"b1": 1, "u1": 8, "u2": 16}
_MAX_U32 = 2**32 - 1


def delay(milliseconds: float) -> tuple[int, int]:
    """The simplest fraction of a second for a duration, so that 33.333... becomes 1/30."""
    if math.isfinite(milliseconds) and milliseconds >= 0:
        seconds = (Fraction(float(milliseconds)) / 1000).limit_denominator(1_000_000)
        if seconds.numerator <= _MAX_U32:
            return seconds.numerator, seconds.denominator
    raise Error(f"a frame cannot last {milliseconds} ms")


def delays(duration: float | Sequence[float], frames: int) -> list[tuple[int, int]]:
    each = np.full(frames, duration) if np.ndim(duration) == 0 else np.asarray(duration)
    if len(each) != frames:
        raise Error(f"{len(each)} durations for {frames} frames")
    return [delay(milliseconds) for milliseconds in each]


def from_array(array: Array, duration: float | Sequence[float]) -> tuple[Layout, bytes]:
    if not isinstance(array, np.ndarray):
        raise Error(f"expected a NumPy array, not {type(array).__name__}")
    depth = _DEPTHS.get(array.dtype.str[1:])
    if depth is None:
        raise Error(f"cannot keep {array.dtype} exactly: use bool, uint8 or uint16")
    shape = (*array.shape, 1) if array.ndim == 2 else array.shape
    if len(shape) not in (3, 4) or shape[-1] not in _COLORS or not 0 < array.size <= 4 * _MAX_U32:
        raise Error(
            f"the shape {array.shape} is not (height, width), (height, width, channels) or "
            "(frames, height, width, channels), with 1 to 4 channels and 1 to 2**32 - 1 pixels"
        )
    *frames, height, width, channels = shape
    if depth == 1 and channels > 1:
        raise Error(f"a bool image has one channel, not {channels}")
    if max(height, width) > _MAX_U32:
        raise Error(f"the shape {array.shape} is too large")
    timing = delays(duration, frames[0]) if frames else None
    layout = Layout(width, height, _COLORS[channels], depth, delays=timing)
    return layout, array.astype(">u2" if depth == 16 else "u1", copy=False).tobytes()


def to_array(layout: Layout, samples: bytearray, expand: bool, *, stacked: bool = True) -> Array:
    """The array of all frames, or of one if they are not `stacked`. It takes the samples over."""
    array: Array = np.frombuffer(samples, np.uint16 if layout.depth == 16 else np.uint8)
    if layout.depth == 16 and np.little_endian:
        array.byteswap(inplace=True)
    frames = (layout.frames,) if stacked and layout.delays is not None else ()
    array = array.reshape(*frames, layout.height, layout.width, -1)
    if expand:
        array = _colors(layout, array)
    return array[..., 0] if array.shape[-1] == 1 and not frames else array


def _colors(layout: Layout, samples: Array) -> Array:
    """What the samples show, over the whole range of their type."""
    if layout.color == "Indexed":
        palette = np.array(layout.palette, np.uint8)
        opaque = (palette[:, 3] == 255).all()
        return np.take(palette[:, :3] if opaque else palette, samples[..., 0], axis=0)
    if layout.depth == 1 and layout.transparent is None:
        return samples.view(np.bool_)
    colors = samples * np.uint8(255 // (2**layout.depth - 1)) if layout.depth < 8 else samples
    if layout.transparent is None:
        return colors
    shows = np.any(samples != layout.transparent, axis=-1, keepdims=True)
    alpha = shows * colors.dtype.type(np.iinfo(colors.dtype).max)
    return np.concatenate([colors, alpha], axis=-1)

"""Saving. All frames of a file share one mode and palette, so a first pass looks at theirs."""

import struct
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
from PIL import Image

from .. import _native
from .._arrays import delay, delays
from .._types import Color, Error, Layout

_Options = Mapping[Any, Any]

_INCHES_PER_METRE = 1 / 0.0254
_DEFAULT_DURATION = 100
_FORMS: dict[str, tuple[Color, int]] = {
    "1": ("Gray", 1),
    "L": ("Gray", 8),
    "LA": ("GrayAlpha", 8),
    "P": ("Indexed", 8),
    "RGB": ("Rgb", 8),
    "RGBA": ("Rgba", 8),
    **dict.fromkeys(["I;16", "I;16L", "I;16B", "I;16N"], ("Gray", 16)),
}


def save(image: Image.Image, file: IO[bytes], _name: str | bytes) -> None:
    options = {**image.info, **image.encoderinfo}
    layout = replace(_layout(image, options.get("transparency")), metadata=_metadata(options))
    file.write(_native.encode(layout, _samples(image), *_work(image.encoderinfo)))


def save_all(image: Image.Image, file: IO[bytes], name: str | bytes) -> None:
    given, options = image.encoderinfo, {**image.info, **image.encoderinfo}
    images = [image, *given.get("append_images", [])]
    layouts, timing = [], []
    for frame in _frames(images):
        layouts.append(_layout(frame, _key(frame, given)))
        timing.append(delay(frame.info.get("duration", _DEFAULT_DURATION)))
    if len(layouts) == 1:
        return save(image, file, name)

    hidden = bool(options.get("default_image"))
    if given.get("duration") is not None:
        # As in an animated PNG file, a list has no place for the hidden frame.
        timing = [(0, 1)] * hidden + delays(given["duration"], len(layouts) - hidden)
    common = _common(layouts)
    layout = replace(
        common,
        delays=timing,
        plays=options.get("loop") or 0,
        hidden_first_frame=hidden,
        metadata=_metadata(options),
    )
    encoder = _native.FrameEncoder(layout, *_work(given))
    for frame, own, lasts in zip(_frames(images), layouts, timing, strict=True):
        shown = frame if own == common else _converted(frame, _key(frame, given), common)
        encoder.push(_samples(shown), lasts)
    file.write(encoder.finish())


def _work(given: _Options) -> tuple[int, int]:
    return given.get("effort", 5), given.get("threads", 1)


def _key(frame: Image.Image, given: _Options) -> Any:
    return given.get("transparency", frame.info.get("transparency"))


def _frames(images: Sequence[Image.Image]) -> Iterator[Image.Image]:
    """Each frame of each image, loaded. An image is left at the frame that it was at."""
    for image in images:
        was_at = image.tell()
        try:
            for index in range(getattr(image, "n_frames", 1)):
                image.seek(index)
                image.load()
                yield image
        finally:
            image.seek(was_at)


def _common(layouts: Sequence[Layout]) -> Layout:
    """A layout that holds every frame exactly."""
    first = layouts[0]
    if all(layout == first for layout in layouts):
        return first
    if any((it.width, it.height) != (first.width, first.height) for it in layouts):
        raise Error("the frames differ in size")
    if any(layout.depth == 16 for layout in layouts):
        raise Error("frames of 16 bits cannot be mixed with others", "WouldLose")
    has_alpha = any(
        layout.color in ("GrayAlpha", "Rgba")
        or layout.transparent is not None
        or any(entry[3] < 255 for entry in layout.palette)
        for layout in layouts
    )
    return Layout(first.width, first.height, "Rgba" if has_alpha else "Rgb", 8)


def _converted(frame: Image.Image, key: Any, layout: Layout) -> Image.Image:
    frame = frame.copy()
    frame.info = {} if key is None else {"transparency": key}
    return frame.convert("RGBA" if layout.color == "Rgba" else "RGB")


def _layout(image: Image.Image, key: Any) -> Layout:
    if image.mode not in _FORMS:
        raise OSError(f"cannot write mode {image.mode} as SSES")
    layout = Layout(*image.size, *_FORMS[image.mode])
    if image.mode == "P":
        palette = _palette(image, key)
        depth = next(depth for depth in (1, 2, 4, 8) if len(palette) <= 1 << depth)
        return replace(layout, palette=palette, depth=depth)
    if key is None or layout.color not in ("Gray", "Rgb"):
        return layout
    samples = [key] if isinstance(key, int) else list(key)
    return replace(layout, transparent=[int(bool(key))] if image.mode == "1" else samples)


def _palette(image: Image.Image, key: Any) -> list[tuple[int, int, int, int]]:
    """The palette with its transparency, and with black for indices that pass its end."""
    flat = image.getpalette("RGBA") or []
    entries = [flat[at : at + 4] for at in range(0, len(flat), 4)]
    used = max((index for index, count in enumerate(image.histogram()) if count), default=0)
    entries += [[0, 0, 0, 255] for _ in range(len(entries), used + 1)]
    alphas = {key: 0} if isinstance(key, int) else dict(enumerate(key or b""))
    return [(r, g, b, alphas.get(index, a)) for index, (r, g, b, a) in enumerate(entries)]


def _samples(image: Image.Image) -> bytes:
    if image.mode == "1":
        return np.minimum(np.asarray(image).view(np.uint8), 1).tobytes()
    if image.mode.startswith("I;16"):
        return np.asarray(image).astype(">u2").tobytes()
    return image.tobytes()


def _metadata(options: _Options) -> list[tuple[str, bytes]]:
    chunks = []
    if profile := options.get("icc_profile"):
        chunks.append(("iCCP", b"ICC Profile\0\0" + zlib.compress(profile)))
    if dpi := options.get("dpi"):
        across, down = (round(dots * _INCHES_PER_METRE) for dots in map(float, dpi))
        chunks.append(("pHYs", struct.pack(">IIB", across, down, 1)))
    if exif := options.get("exif"):
        data = exif.tobytes() if isinstance(exif, Image.Exif) else exif
        chunks.append(("eXIf", data.removeprefix(b"Exif\0\0")))
    if info := options.get("pnginfo"):
        chunks += [(name.decode("latin-1"), data) for name, data, *_ in info.chunks]
    return chunks

"""The plugin, which should behave as Pillow does with a PNG file."""

import io
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageCms, ImageSequence, PngImagePlugin

import sscodec
import sscodec.pillow
from support import GOLDEN_IMAGES, noise, recording, rgba


def saved(image, format="SSES", **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def reopened(image, format="SSES", **options):
    return Image.open(io.BytesIO(saved(image, format, **options)))


def picture(mode, seed=0):
    if mode == "I;16":
        return Image.fromarray(noise(9, 13, dtype="u2", seed=seed))
    image = Image.fromarray(noise(9, 13, 4, seed=seed))
    return image.convert("RGB").quantize(20) if mode == "P" else image.convert(mode)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA", "I;16"])
def test_modes_come_back(mode, tmp_path):
    image = picture(mode)
    image.save(tmp_path / "a.sses", effort=2)
    with Image.open(tmp_path / "a.sses") as back:
        assert (back.format, back.mode, back.size) == ("SSES", mode, image.size)
        assert (back.tobytes(), back.getpalette()) == (image.tobytes(), image.getpalette())
        assert pickle.loads(pickle.dumps(back)).tobytes() == image.tobytes()
        back.putpixel((0, 0), image.getpixel((1, 1)))
        assert back.getpixel((0, 0)) == image.getpixel((1, 1))


@pytest.mark.parametrize("path", GOLDEN_IMAGES, ids=lambda path: path.name)
def test_golden_files_show_their_colours(path):
    with Image.open(path) as image:
        arrays = sscodec.iter_frames(path.read_bytes())
        for frame, array in zip(ImageSequence.Iterator(image), arrays, strict=True):
            if frame.mode == "I;16":
                assert_array_equal(frame, np.atleast_3d(array)[..., 0])
            else:
                cut = (array >> 8).astype(np.uint8) if array.dtype == np.uint16 else array
                assert_array_equal(frame.convert("RGBA"), rgba(cut))


@pytest.mark.parametrize(
    "mode, key",
    [("P", 3), ("P", b"\x10\x80"), ("L", 7), ("1", 255), ("RGB", (1, 2, 3)), ("I;16", 300)],
)
def test_transparency_comes_back(mode, key):
    back = reopened(picture(mode), transparency=key)
    assert back.info["transparency"] == key
    assert reopened(back).info["transparency"] == key


def test_metadata_is_as_in_png():
    exif, text = Image.Exif(), PngImagePlugin.PngInfo()
    exif[0x0112] = 6
    text.add_text("Title", "Zoë")
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    options = {"exif": exif, "icc_profile": profile, "dpi": (300, 72), "pnginfo": text}
    back = reopened(picture("RGB"), **options)
    assert back.info == reopened(picture("RGB"), "PNG", **options).info
    again = reopened(back)
    assert again.getexif()[0x0112] == 6 and again.info["icc_profile"] == profile
    assert again.info["dpi"] == pytest.approx((300, 72), abs=0.02)


@pytest.mark.parametrize("modes", [["RGB"] * 3, ["P"] * 3, ["L", "RGBA", "P"]])
def test_animations_come_back_and_seek(modes):
    frames = [picture(mode, seed) for seed, mode in enumerate(modes)]
    options = {"append_images": frames[1:], "duration": [10, 20, 35], "loop": 2}
    back = reopened(frames[0], save_all=True, **options)
    for image in (back, reopened(back, save_all=True)):
        assert (image.n_frames, image.is_animated, image.info["loop"]) == (3, True, 2)
        for index in (2, 0, 1):
            image.seek(index)
            assert (image.tell(), image.info["duration"]) == (index, options["duration"][index])
            assert_array_equal(image.convert("RGBA"), frames[index].convert("RGBA"))
        with pytest.raises(EOFError):
            image.seek(3)


def test_a_gif_keeps_its_frames():
    frames = [picture("P", seed) for seed in range(3)]
    gif = reopened(frames[0], "GIF", save_all=True, append_images=frames[1:], duration=40)
    back = reopened(gif, save_all=True)
    for frame, own in zip(ImageSequence.Iterator(back), frames, strict=True):
        assert_array_equal(frame.convert("RGB"), own.convert("RGB"))
        assert frame.info["duration"] == 40


def test_the_pixel_limit_counts_one_frame_of_a_long_animation(monkeypatch):
    screens = recording()
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 200 * 320)
    first, *others = map(Image.fromarray, screens)
    back = reopened(first, save_all=True, append_images=others)
    for index in (39, 3):
        back.seek(index)
        assert_array_equal(back, screens[index])


def test_opening_reads_only_the_header():
    file = io.BytesIO(saved(Image.fromarray(noise(100, 100, 3)))[:200])
    image = Image.open(file)
    assert (image.size, image.mode) == ((100, 100), "RGB") and file.tell() <= 64
    with pytest.raises(OSError, match="damaged"):
        image.load()


def test_pillows_pixel_limit_is_honoured(monkeypatch):
    file = saved(picture("L"))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    with pytest.warns(Image.DecompressionBombWarning):
        Image.open(io.BytesIO(file))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 50)
    with pytest.raises(Image.DecompressionBombError):
        Image.open(io.BytesIO(file))


def test_what_cannot_be_kept_is_refused():
    with pytest.raises(OSError, match="mode CMYK"):
        saved(picture("CMYK"))
    with pytest.raises(sscodec.Error, match="differ in size"):
        saved(picture("L"), save_all=True, append_images=[Image.new("L", (1, 1))])

"""DjVu's JB2, the peer for black-and-white images. It needs the programs cjb2 and ddjvu."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image


def is_black_and_white(image: Image.Image) -> bool:
    colors = image.convert("RGBA").getcolors(2)
    return colors is not None and {it for _, it in colors} <= {(0, 0, 0, 255), (255,) * 4}


def save_pbm(image: Image.Image, path: Path) -> None:
    image.convert("1", dither=Image.Dither.NONE).save(path)


def size(image: Image.Image) -> int:
    """The bytes of the lossless file. Fails unless the image comes back exactly."""
    with tempfile.TemporaryDirectory() as folder:
        source, file, back = (Path(folder, name) for name in ["in.pbm", "in.djvu", "out.pbm"])
        save_pbm(image, source)
        for program, option, *paths in [
            ("cjb2", "-lossless", str(source), str(file)),
            ("ddjvu", "-format=pbm", str(file), str(back)),
        ]:
            if subprocess.run([program, option, *paths], check=False).returncode != 0:
                raise RuntimeError(f"{program} failed")
        with Image.open(back) as decoded:
            if decoded.convert("L").tobytes() != image.convert("L").tobytes():
                raise ValueError("the image did not come back exactly")
        return file.stat().st_size

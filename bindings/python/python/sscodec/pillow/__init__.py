"""Importing this module lets `PIL.Image.open` and `Image.save` handle .sses files.

They behave as for a PNG file. `save` takes `effort`, `threads`, `transparency`, `icc_profile`,
`exif`, `dpi` and `pnginfo`; and with `save_all`, `append_images`, `duration`, `loop` and
`default_image`. What is not given comes from the image's `info`.
"""

from PIL import Image

from ._open import SsesImageFile
from ._save import save, save_all

__all__ = ["SsesImageFile"]

Image.register_open("SSES", SsesImageFile, lambda start: start.startswith(b"\xd3SES"))
Image.register_save("SSES", save)
Image.register_save_all("SSES", save_all)
Image.register_extension("SSES", ".sses")
Image.register_mime("SSES", "image/x-sses")

"""archive.md: the section "The image of a page"."""

import zlib
from typing import NamedTuple

from image import Animation, Colour, Image, Rgba
from reader import Reader
from rules import require

from container import check_palette, read_metadata

from .archive_blocks import Form, Place, Store
from .band import add
from .pictures import Picture, samples_of
from .rule import Rule
from .segment import size_of

GREY, RGBA = Form(Colour.GRAY, 8), Form(Colour.RGBA, 8)


class Page(NamedTuple):
    """What an index says about one image, with its spans looked up."""

    width: int
    height: int
    entries: int
    form: Form
    pictures: list[Place]
    shifts: bytes
    palette: bytes
    details: bytes
    checksum: int


def read_page(page: Page, store: Store) -> Image:
    """The image of a page."""
    image = page.form.image(page.width, page.height, len(page.pictures))
    read_details(Reader(page.details or b"\0", short_rule=Rule.FIELDS), image)

    def frames(form: Form) -> Picture:
        pictures = [store.picture(place, form) for place in page.pictures]
        if page.shifts:
            shifted = recolour(store.picture(page.pictures[0], RGBA), page.shifts)
            pictures = [RGBA.convert(shifted, form)]
        fit = all(size_of(picture) == (page.width, page.height) for picture in pictures)
        require(fit, Rule.PICTURE, "a picture has another size than its page")
        return [row for picture in pictures for row in picture]

    indexed = page.form.colour == Colour.INDEXED
    words = frames(RGBA if indexed else page.form)
    if page.entries:
        fields = Reader(page.palette, short_rule=Rule.PALETTE)
        mode = fields.byte()
        require(mode <= (2 if indexed else 1), Rule.PALETTE, "an impossible mode of a palette")
        if mode < 2:
            image.palette = [read_entry(fields) for _ in range(page.entries)]
            indices = {entry: i for i, entry in reversed(list(enumerate(image.palette)))}
        else:
            image.palette, indices = read_skips(fields, page.entries, colours(words))
        require(fields.left == 0, Rule.PALETTE, "a palette has unused bytes")
        if indexed:
            words = frames(GREY) if mode == 1 else look_up(words, indices)
    check_palette(image.palette, image.shape)
    image.samples = samples_of(words, image)
    require(hash_of_page(words, image) == page.checksum, Rule.HASH, "the hash does not match")
    return image


def recolour(picture: Picture, shifts: bytes) -> Picture:
    """A picture of 8-bit RGBA with a shift added to each of its colours."""
    colours = dict.fromkeys(word for row in picture for word in row)
    require(len(shifts) == 4 * len(colours) <= 1024, Rule.SHIFTS, "the shifts do not fit")
    fields = Reader(shifts)
    shifted = {word: add(word, fields.four_bytes()) for word in colours}
    return [[shifted[word] for word in row] for row in picture]


def read_details(fields: Reader, image: Image) -> None:
    """Fills in the animation, the transparent colour and the metadata."""
    shape, flags = image.shape, fields.byte()
    require(flags <= 7, Rule.DETAILS_FLAGS, "unknown flags in a page's details; upgrade")
    if flags & 1:
        plays = fields.varint(32)
        delays = [(1, fields.varint(32), fields.varint(32)) for _ in range(shape.frames)]
        require(all(delay[2] for delay in delays), 19, "a delay has the denominator 0")
        require(not flags & 2 or shape.frames > 1, 17, "the only frame is hidden")
        image.animation = Animation(plays, bool(flags & 2), delays)
    else:
        require(shape.frames == 1 and not flags & 2, Rule.DETAILS, "a still has frames")
    if flags & 4:
        image.transparent = [fields.varint(16) for _ in range(shape.channels)]
        fits = (
            shape.colour in (Colour.GRAY, Colour.RGB) and max(image.transparent) < 1 << shape.depth
        )
        require(fits, 23, "an impossible transparent colour")
    if fields.left:
        image.metadata = read_metadata(fields)


def split_entry(word: int) -> Rgba:
    """A word of 8-bit RGBA as a palette entry."""
    red, green, blue, alpha = word.to_bytes(4, "little")
    return red, green, blue, alpha


def read_entry(fields: Reader) -> Rgba:
    """The next four bytes as a palette entry."""
    return split_entry(fields.four_bytes())


def colours(words: Picture) -> list[Rgba]:
    """The distinct colours of 8-bit RGBA, in the order of first appearance."""
    return list(dict.fromkeys(split_entry(word) for row in words for word in row))


def read_skips(fields: Reader, count: int, ring: list[Rgba]) -> tuple[list[Rgba], dict[Rgba, int]]:
    """A palette of `count` entries, and the index of each colour of the ring."""
    palette: list[Rgba] = []
    indices = {}
    at = 0
    for skip in fields.take(count):
        if skip < len(ring):
            at = (at + skip) % len(ring)
            indices[ring[at]] = len(palette)
            palette.append(ring.pop(at))
        else:
            require(skip == 255, Rule.PALETTE, "a skip passes all colours")
            palette.append(read_entry(fields))
    return palette, indices


def look_up(words: Picture, indices: dict[Rgba, int]) -> Picture:
    """The indices for words of 8-bit RGBA."""
    listed = all(split_entry(word) in indices for word in set().union(*words))
    require(listed, Rule.PALETTE, "a colour is not in the palette")
    return [[indices[split_entry(word)] for word in row] for row in words]


def hash_of_page(words: Picture, image: Image) -> int:
    """The CRC-32 of the frames as RGBA."""
    form = Form(image.shape.colour, image.shape.depth)
    shown = Form(Colour.RGBA, max(form.depth, 8))
    key = b"".join(s.to_bytes(image.shape.sample_bytes, "big") for s in image.transparent or ())
    pixels = {}
    for word in set().union(*words):
        if form.colour == Colour.INDEXED:
            pixels[word] = bytes(image.palette[word])
            continue
        red, green, blue, alpha = form.widen(word)
        if key and word == int.from_bytes(key, "little"):
            alpha = 0
        pixels[word] = shown.narrow((red, green, blue, alpha)).to_bytes(shown.depth // 2, "little")
    return zlib.crc32(b"".join(pixels[word] for row in words for word in row))

"""recordings.md: an animation as a chain of scenes."""

import zlib
from enum import IntEnum
from typing import NamedTuple

from blocks import Votes
from image import Animation, Image, Shape
from notation import hash_of
from range_decoder import RangeDecoder
from reader import Reader
from rules import require

from .pictures import Picture, samples_of
from .rule import Rule
from .segment import decode_segment, read_segment

MOST = 2**32 - 1
Field = IntEnum(
    "Field",
    "FRAMES KEY KEPT KEPT_GAP KEPT_ROWS NUMERATOR DENOMINATOR SCROLLS UPWARDS SHIFT"
    " TOP BELOW LEFT RIGHT STRIPS STRIP_GAP STRIP_ROWS",
    start=0,
)


class Scroll(NamedTuple):
    """Moves `rows` rows of some columns from the row `start` to the row `end`."""

    start: int
    end: int
    rows: int
    cols: slice


class Frame(NamedTuple):
    """How a frame follows from the one before."""

    numerator: int
    denominator: int
    scroll: Scroll | None
    strips: list[range]


class Script:
    """The script of one scene."""

    def __init__(self, string: bytes, shape: Shape) -> None:
        self.decoder = RangeDecoder(string)
        self.shape = shape
        self.votes = Votes(14, 14)
        self.last = [0] * len(Field)
        self.latest = 0
        count = self._number(Field.FRAMES, 1, 4096)
        self.key = bool(self._number(Field.KEY, 0, 1))
        self.kept = [] if self.key else self._stretches(Field.KEPT, 1024, MOST)
        self.frames = [self._frame(whole=self.key and i == 0) for i in range(count)]
        self.decoder.finish()

    def _number(self, field: int, least: int, most: int) -> int:
        def ask(node: int) -> int:
            contexts = 0, 2**32 + self.last[field], 2**33 + self.latest
            return self.votes.read(self.decoder, [hash_of(field, node, c) for c in contexts])

        n = self.last[field]
        if not ask(0):
            length = 0
            while length < 32 and ask(2**32 + length):
                length += 1
            n = min(length, 1)
            for _ in range(length - 1):
                n = 2 * n + ask((length + 1) * 2**32 + n)
        self.last[field] = self.latest = n
        self.decoder.check_overrun()
        require(least <= n <= most, Rule.SCRIPT_NUMBER, "a number of a script is out of range")
        return n

    def _stretches(self, field: Field, most: int, rows: int) -> list[range]:
        """The fields of the gaps and of the rows are the two after `field`."""
        stretches, end = [], 0
        for _ in range(self._number(field, 0, most)):
            start = end + self._number(field + 1, 0, rows - end)
            end = start + self._number(field + 2, 1, rows - start)
            stretches.append(range(start, end))
        return stretches

    def _frame(self, whole: bool) -> Frame:
        delay = self._number(Field.NUMERATOR, 0, MOST), self._number(Field.DENOMINATOR, 1, MOST)
        if whole:
            return Frame(*delay, None, [range(self.shape.height)])
        scroll = self._scroll() if self._number(Field.SCROLLS, 0, 1) else None
        return Frame(*delay, scroll, self._stretches(Field.STRIPS, 64, self.shape.height))

    def _scroll(self) -> Scroll:
        width, height = self.shape.width, self.shape.height
        upwards = self._number(Field.UPWARDS, 0, 1)
        shift = self._number(Field.SHIFT, 1, height - 1)
        top = self._number(Field.TOP, 0, height - shift - 1)
        rows = height - shift - top - self._number(Field.BELOW, 0, height - shift - top - 1)
        left = self._number(Field.LEFT, 0, width - 1)
        cols = slice(left, width - self._number(Field.RIGHT, 0, width - left - 1))
        return (
            Scroll(top + shift, top, rows, cols)
            if upwards
            else Scroll(top, top + shift, rows, cols)
        )


def play(image: Image, recording: bytes, scenes: list[bytes]) -> bytes:
    """Gives `image` its frames, from the data of `R` and of each `F`. Returns the last one."""
    fields = Reader(recording)
    plays, hidden = fields.varint(32), fields.byte()
    require(hidden <= 1, 16, "the hidden flag is above 1")
    fields.finish()
    image.animation = Animation(plays, bool(hidden), [])
    player = Player(image)
    shown = []
    for scene in scenes:
        for frame in player.open_scene(scene):
            shown.append(samples_of(player.show(frame), image))
            image.animation.delays.append((1, frame.numerator, frame.denominator))
    require(len(shown) > hidden, 17, "the only frame is hidden")
    image.shape.frames, image.samples = len(shown), b"".join(shown)
    return shown[-1]


class Player:
    """The screen, and the matrix of the current scene."""

    def __init__(self, image: Image) -> None:
        self.image = image
        self.screen: Picture = [[] for _ in range(image.shape.height)]
        self.matrix: Picture = []
        self.frames = 0  # Of the current scene.
        self.next = 0

    def open_scene(self, data: bytes) -> list[Frame]:
        """Decodes the matrix of the next scene, and returns its frames."""
        shape = self.image.shape
        longest = 32 * (4 * min(4096 * shape.width * shape.height, MOST) + 2**24)
        require(4 < len(data) <= longest, Rule.SCENE_LENGTH, "a scene is too short or too long")
        whole = zlib.crc32(data[:-4]).to_bytes(4, "little") == data[-4:]
        require(whole, Rule.SCENE_CHECKSUM, "the checksum of a scene does not match")
        fields = Reader(data[:-4], short_rule=Rule.SCENE_LENGTH)
        script = Script(fields.take(fields.varint(64)), shape)
        known = [] if script.key else self._known_rows(script.kept)
        new = sum(len(strip) for frame in script.frames for strip in frame.strips)
        require((len(known) + new) * shape.width <= MOST, Rule.SCENE_CELLS, "too large a scene")
        require(bool(new) == bool(fields.left), Rule.SCENE_SEGMENT, "strips and segment disagree")
        self.matrix, self.next, self.frames = known, len(known), len(script.frames)
        if new:
            segment = read_segment(fields.take(fields.left))
            fits = (segment.cols, segment.sizes) == (shape.width, [(shape.width, new)])
            require(fits, Rule.SCENE_SEGMENT, "the segment does not hold the strips")
            self.matrix = known + decode_segment(segment, [known] if known else [], self.image)[0]
        return script.frames

    def show(self, frame: Frame) -> Picture:
        """The screen after one more frame."""
        old, self.screen = self.screen, [row.copy() for row in self.screen]
        if scroll := frame.scroll:
            for y in range(scroll.rows):
                self.screen[scroll.end + y][scroll.cols] = old[scroll.start + y][scroll.cols]
        for strip in frame.strips:
            self.screen[strip.start : strip.stop] = self.matrix[self.next : self.next + len(strip)]
            self.next += len(strip)
        return self.screen

    def _known_rows(self, kept: list[range]) -> Picture:
        require(self.frames > 0, Rule.FIRST_SCENE, "the first scene is no key scene")
        there = all(stretch.stop <= len(self.matrix) for stretch in kept)
        few = sum(map(len, kept)) <= (self.frames - 1) * self.image.shape.height
        require(there and few, Rule.KEPT, "these rows cannot be kept")
        return self.screen + [self.matrix[row] for stretch in kept for row in stretch]

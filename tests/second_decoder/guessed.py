"""The section "Codings 3 and 4: light and full": slopes and a guesser, with a fallback."""

from abc import abstractmethod

from alphabet import Alphabet, ColourList
from grid import Grid
from guesser import Fallback, Guesser, Trail
from halving import Halving
from model import Model
from photo import Photo
from range_decoder import RangeDecoder
from rectangles import Rectangle
from sketch import Sketch
from slopes import Slopes


class Guessed(Model):
    """A model that starts with slopes and a guesser."""

    def __init__(
        self, decoder: RangeDecoder, grid: Grid, alphabet: Alphabet, count: int, full: bool
    ) -> None:
        self.decoder = decoder
        self.grid = grid
        self.alphabet = alphabet
        tries = 1 if alphabet.ranges == [2] else 4 if len(alphabet.ranges) == 1 else 6
        self.guesser = Guesser(decoder, grid, count, tries, full)
        self.slopes = Slopes(decoder, alphabet, count)

    def begin_record(self, record: Rectangle) -> None:
        """Sets the trails of the record's columns."""
        trail = Trail(record.distance(self.grid.width), score=8, tied=1)
        columns = range(record.col, record.col + record.width)
        self.guesser.trails.update(dict.fromkeys(columns, trail))

    def pixel(self) -> int:
        """Reads the next word."""
        if self.slopes.leading:
            word = self.slopes.read(self.grid.near(), [])
            if word is None:
                word = self.guess(self.fallback)
        else:
            word = self.guess(self._slope_or_fallback if self.guesser.tries > 1 else self.fallback)
        self.slopes.learn(word)
        return word

    def guess(self, fallback: Fallback) -> int:
        """Reads a word that no leading slope has found."""
        return self.guesser.read(fallback)

    def _slope_or_fallback(self, near: list[int], wrong: list[int]) -> int:
        word = self.slopes.read(near, wrong)
        return self.fallback(near, wrong) if word is None else word

    @abstractmethod
    def fallback(self, near: list[int], wrong: list[int]) -> int:
        """Reads a word that was not guessed."""


class TwoColours(Guessed):
    """Either coding, with 1 try."""

    def fallback(self, near: list[int], wrong: list[int]) -> int:
        """The colour that W is not."""
        colours = [self.alphabet.join([0]), self.alphabet.join([1])]
        return colours[1 - colours.index(near[0]) if near[0] in colours else self.decoder.raw(1)]


class Light(Guessed):
    """Coding 3."""

    def __init__(self, decoder: RangeDecoder, grid: Grid, alphabet: Alphabet, count: int) -> None:
        super().__init__(decoder, grid, alphabet, count, full=False)
        self.photo = Photo(decoder, grid, alphabet)
        self.sketch = Sketch(decoder, alphabet)
        self.shares = [0] * grid.width
        self.last = 0
        self.novelty = 0
        self.new = False

    def guess(self, fallback: Fallback) -> int:
        """Reads the word, and tracks how many nearby words were new."""
        col = self.grid.col
        self.novelty = (self.last + self.shares[col]) // 2
        self.new = False
        word = super().guess(fallback)
        self.last = self.shares[col] = self.novelty * 7 // 8 + 32 * self.new
        return word

    def fallback(self, near: list[int], wrong: list[int]) -> int:
        """The photo model where most words are new, and else `sketch`."""
        if self.novelty >= 176 and not isinstance(self.alphabet, ColourList):
            word, self.new = self.photo.pixel(), True
        else:
            word, self.new = self.sketch.read(near, wrong)
        return word


class Full(Guessed):
    """Coding 4."""

    def __init__(self, decoder: RangeDecoder, grid: Grid, alphabet: Alphabet, count: int) -> None:
        super().__init__(decoder, grid, alphabet, count, full=True)
        self.halving = Halving(decoder, grid, alphabet, count)

    def fallback(self, near: list[int], wrong: list[int]) -> int:
        """Halves the values of each part."""
        return self.halving.read(near, wrong)

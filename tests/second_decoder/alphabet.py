"""The section "The alphabet": splitting words into parts, and joining them again."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from blocks import Counter, Gamma
from image import Colour, Image
from range_decoder import RangeDecoder
from rules import require

Parts = Sequence[int]


class Alphabet(ABC):
    """Part k of a word is below `ranges[k]`."""

    ranges: list[int]

    @abstractmethod
    def split(self, word: int) -> Parts:
        """The parts of a word."""

    @abstractmethod
    def join(self, parts: Parts) -> int:
        """The word with these parts."""


def read_alphabet(decoder: RangeDecoder, image: Image) -> Alphabet:
    """Reads the alphabet at the start of a band's string."""
    if image.shape.channels > 1 and decoder.raw(1):
        return ColourList(decoder, image.shape.pixel_bytes)
    return Channels(decoder, image)


def level(parts: Parts, k: int) -> int:
    """Part `k`, less the part before it."""
    return parts[k] - parts[k - 1] if k else parts[0]


class ColourList(Alphabet):
    """One part: the place of the word in a list."""

    def __init__(self, decoder: RangeDecoder, pixel_bytes: int) -> None:
        above = [Counter() for _ in range(pixel_bytes)]
        before = [Counter() for _ in range(pixel_bytes)]
        colour = bytearray(pixel_bytes)
        self.words = []
        for _ in range(decoder.raw(8) + 1):
            for i in range(pixel_bytes):
                if not above[i].read(decoder):
                    repeats = i > 0 and before[i].read(decoder)
                    colour[i] = colour[i - 1] if repeats else decoder.raw(8)
            self.words.append(int.from_bytes(colour, "little"))
        self.ranges = [len(self.words)]

    def split(self, word: int) -> Parts:
        """The place of the first colour that equals the word, or 0."""
        return [self.words.index(word) if word in self.words else 0]

    def join(self, parts: Parts) -> int:
        """The colour in that place."""
        return self.words[parts[0]]


class Channels(Alphabet):
    """One part for each channel that varies and does not repeat the first."""

    def __init__(self, decoder: RangeDecoder, image: Image) -> None:
        self.shape = image.shape
        order = list(range(self.shape.channels))
        if self.shape.has_rgb:
            order[:2] = 1, 0
        self.first = order[0]
        self.like_first = []
        self.lists: dict[int, list[int]] = {}
        for channel in order:
            if channel != self.first and decoder.raw(1):
                self.like_first.append(channel)
            else:
                self.lists[channel] = read_samples(decoder, image)
        # For each channel that gives a part, in the order of description: the places of samples.
        self.places = {
            channel: {sample: place for place, sample in enumerate(samples)}
            for channel, samples in self.lists.items()
            if len(samples) > 1
        }
        self.ranges = [len(places) for places in self.places.values()]

    def split(self, word: int) -> Parts:
        """The places of the word's samples, with 0 for one that is not listed."""
        size = self.shape.sample_bytes
        pixel = word.to_bytes(8, "little")
        return [
            places.get(int.from_bytes(pixel[channel * size : (channel + 1) * size], "big"), 0)
            for channel, places in self.places.items()
        ]

    def join(self, parts: Parts) -> int:
        """The word with the samples in these places."""
        chosen = dict(zip(self.places, parts))
        samples = {channel: each[chosen.get(channel, 0)] for channel, each in self.lists.items()}
        samples.update(dict.fromkeys(self.like_first, samples[self.first]))
        size = self.shape.sample_bytes
        pixel = b"".join(samples[channel].to_bytes(size, "big") for channel in sorted(samples))
        return int.from_bytes(pixel, "little")


def read_samples(decoder: RangeDecoder, image: Image) -> list[int]:
    """The list of samples of one channel."""
    gaps, lengths, more = Gamma(), Gamma(), Counter()
    samples: list[int] = []
    lowest = 0
    while not samples or more.read(decoder):
        gap = gaps.read(decoder)
        for _ in range(lengths.read(decoder) + 1):
            require(lowest + gap < image.sample_limit, 43, "a sample of an alphabet is too large")
            samples.append(lowest + gap)
            lowest += gap + 1
    if image.shape.colour == Colour.INDEXED:
        brightness = [3 * red + 6 * green + blue for red, green, blue, _ in image.palette]
        samples.sort(key=lambda index: brightness[index])
    return samples

"""values-deep.md: value coding 6, up to the spelling."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache, partial
from typing import NamedTuple

from alphabet import read_alphabet
from blocks import stretch
from guesser import sign as check_of
from notation import Table, clamp, digits, fold, hash_of, mask, median
from notation import halves as log_scale

from .band import Band, Row, RowModel, add
from .deep_predictor import Scene
from .deep_speller import Guess, Speller
from .echoes import CLOSE, Echoes, grade
from .guides import Guide
from .panel import FineCounter, Panel


class Memory(NamedTuple):
    """What followed a context the last time, and how often in a row."""

    check: int = 0
    run: int = 0
    word: int = 0


class Proposal(NamedTuple):
    """The word of one source. The class of a memory is its run."""

    word: int
    kind: int


class Deep(RowModel):
    """Guesses a pixel from up to 13 sources, and else spells it."""

    def __init__(self, band: Band) -> None:
        super().__init__(band)
        alphabet = read_alphabet(band.decoder, band.image)
        split = cache(alphabet.split)
        bits = digits(band.count)
        self.parts = len(alphabet.ranges)
        self.plus = partial(add, sign=1, sample_bytes=band.image.shape.sample_bytes)
        self.minus = partial(self.plus, sign=-1)
        self.echoes = Echoes(self.grid, split, alphabet.ranges, bits)
        self.speller = Speller(self, alphabet, split, bits)
        self.ends: defaultdict[Hashable, FineCounter] = defaultdict(lambda: FineCounter(2**28, 8))
        self.streak = 0
        self.grounds = [0] * 4096
        self.memories = Table(clamp(bits + 1, 10, 17), Memory)
        # By source, whether a guess has failed already, and class.
        self.hopes = [[[30000 if 4 <= s <= 6 else 20000] * 18 for _ in (0, 1)] for s in range(13)]
        self.judge = Panel(clamp(bits + 3, 14, 20), 52, 250, [2000])

    def begin_row(self, row: Row) -> None:
        """Lets records start trails."""
        trails = self.echoes.trails
        for record in row.starting:
            for x in range(record.col, record.col + record.width):
                trails[x] = record.distance(self.grid.width), trails[x][0]

    def pixel(self, guide: Guide | None) -> int:
        """Reads the next word."""
        near, col = self.grid.near(), self.grid.col
        w, n, nw = near[:3]
        slope = self.minus(self.plus(n, w), nw)
        level = near.count(w) == 12
        if level:
            self.grounds[col % 4096] = w
        template = self.echoes.template(self.grid.at)
        like_west, trail = mask(template, template[7]), self.echoes.trails[col][0]
        flat = level and like_west & CLOSE == CLOSE and (not guide or guide.pixel == slope)
        flat = flat and (trail == 0 or self.grid.back(trail) == slope)
        wrong = []
        if flat or self.streak >= 256:
            end = self.ends[flat, bool(guide) or like_west == 2**48 - 1]
            if not end.read(self.decoder):
                return slope
            wrong.append(slope)

        steps = 4
        for word in near[1:6]:
            steps = fold(steps, self.minus(word, w))
        keys = hash_of(*near), hash_of(*near[:4]), hash_of(*near[:2]), steps
        echoes = self.echoes.find(template, keys[1])
        twin = self.echoes.twin(echoes, guide, near)
        scene = Scene(near, template, keys, echoes, guide, twin, self.grounds[col % 4096], wrong)
        sources = self._propose(scene, slope)
        pixel = self._guess_or_spell(scene, sources)
        self._learn(scene, sources, pixel)
        self.echoes.learn(echoes, pixel)
        self.streak = self.streak + (pixel not in (w, n)) if pixel == slope else 0
        return pixel

    def _propose(self, scene: Scene, slope: int) -> dict[int, Proposal]:
        w, n, _, ne, ww, nn = scene.near[:6]
        sources = {}
        for source, key in enumerate(scene.keys):
            check, run, word = self.memories[key]
            if check == check_of(key):
                sources[source] = Proposal(self.plus(w, word) if source == 3 else word, run)
        others = [echo for echo in scene.echoes if echo.pixel != scene.echoes[0].pixel]
        for source, echoes in (4, scene.echoes), (5, others):
            if echoes:
                sources[source] = Proposal(echoes[0].pixel, grade(echoes))
        if guide := scene.guide:
            kind = 16 + guide.known if guide.recoloured else scene.twin.agreement
            sources[6] = Proposal(guide.pixel, kind)
        ramps = self.minus(self.plus(w, w), ww), self.minus(self.plus(n, n), nn)
        for source, word in enumerate((slope, w, n, ne, *ramps), 7):
            sources[source] = Proposal(word, scene.texture & 7)
        return sources

    def _guess_or_spell(self, scene: Scene, sources: dict[int, Proposal]) -> int:
        while True:
            later, aim = bool(scene.wrong), self.speller.hits >> 8
            left = [
                (word, self.hopes[source][later][kind])
                for source, (word, kind) in sources.items()
                if word not in scene.wrong
            ]
            if not left:
                return self.speller.spell(scene, None)
            word, hope = max(left, key=lambda each: each[1])
            guess = Guess(word, hope, sum(1 << s for s in sources if sources[s].word == word))
            needed = 2560 + 150 * aim if later else min(7680 + 500 * aim, 58880)
            if len(scene.wrong) == 6 or hope <= (2000 if self.parts == 1 else needed):
                return self.speller.spell(scene, guess)
            rival = max([256] + [hope for other, hope in left if other != word])
            if self._is_right(scene, sources, guess, rival):
                return word
            scene.wrong.append(word)

    def _is_right(
        self, scene: Scene, sources: dict[int, Proposal], guess: Guess, rival: int
    ) -> int:
        (word, hope, backers), twin, guide = guess, scene.twin, scene.guide
        group, later = min(len(scene.wrong), 2), bool(scene.wrong)
        value, shape, shade = fold(later, word), mask(scene.near, word), self.echoes.shade(word)
        pro = [echo for echo in scene.echoes if echo.pixel == word]
        con = [echo for echo in scene.echoes if echo.pixel not in (word, *scene.wrong)]
        ayes, noes = (1 + sum(echo.weight for echo in side) for side in (pro, con))
        kind = 1 + guide.recoloured + (not guide.known) if guide else 0
        kinship = 2 * kind + (twin.pixel == word)
        backs = self.grid.distances[:4]
        w, n, nw, ne = (self.echoes.shades_from(self.grid.at - back, 1)[0] for back in backs)
        off = log_scale(abs(shade - median(w, n, nw)))
        busy = log_scale(abs(w - nw) + abs(n - nw) + abs(n - ne))
        twin_shape = mask(twin.near, twin.pixel)
        keys = (
            fold(scene.keys[0], value),
            fold(scene.keys[2], value),
            hash_of(1, shape & 63, value),
            hash_of(2, twin.pixel, twin.agreement & 3, value),
            hash_of(3, later, mask(scene.template, shade) & CLOSE),
            hash_of(1 + 16 * group + 64 * (shape & 255) + (scene.texture << 14)),
            hash_of(2 + 16 * group + 64 * kinship + 512 * twin_shape + ((shape & 15) << 15)),
            hash_of(3 + 16 * group + 64 * backers),
        )
        direct = [stretch(p) for p in (hope, rival, ayes * 65535 // (ayes + noes))]
        direct += (32 * x for x in (len(pro), backers.bit_count(), off, busy))
        choices = (
            tuple(
                (digits(sources[s].kind if s in sources else 0), backers >> s & 1) for s in (3, 0)
            ),
            (grade(pro) // 2, grade(con) // 2),
            (min(len(pro), 7), kinship),
            (min(busy // 2, 7), off // 2),
        )
        return self.judge.read(self.decoder, group, keys, direct, choices)

    def _learn(self, scene: Scene, sources: dict[int, Proposal], pixel: int) -> None:
        for source, (word, kind) in sources.items():
            could_be_later = bool(scene.wrong) and word != scene.wrong[0]
            for hopes in self.hopes[source][: 1 + could_be_later]:
                hopes[kind] += (65535 * (word == pixel) - hopes[kind]) >> 5
        for source, key in enumerate(scene.keys):
            word = self.minus(pixel, scene.near[0]) if source == 3 else pixel
            entry = self.memories[key]
            again = entry.check == check_of(key) and entry.word == word
            self.memories[key] = Memory(check_of(key), min(entry.run + 1, 7) if again else 1, word)

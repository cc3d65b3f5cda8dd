"""Items in raster order and their neighbours, as in the section "The guesser"."""

# (rows up, columns right) of W, N, NW, NE, WW, NN and the six without names.
NEIGHBOURS = (
    (0, -1), (1, 0), (1, -1), (1, 1), (0, -2), (2, 0),
    (1, -2), (2, 1), (2, -1), (1, 2), (2, -2), (2, 2),
)


class Grid:
    """The items known so far, in rows of `width`. The next one to be appended is at `at`."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.items: list[int] = []
        self.distances = [max(1, up * width - right) for up, right in NEIGHBOURS]

    @property
    def at(self) -> int:
        """The place of the next item."""
        return len(self.items)

    @property
    def col(self) -> int:
        """The column of the next item."""
        return len(self.items) % self.width

    def back(self, distance: int) -> int:
        """`item[at - distance]`, for a distance of 1 or more."""
        return self.items[-distance] if distance <= len(self.items) else 0

    def near(self) -> list[int]:
        """The 12 neighbours of the next item."""
        return [self.back(distance) for distance in self.distances]

    def copy(self, distance: int, count: int) -> None:
        """Appends `count` items, each equal to the one `distance` before it."""
        start = self.at - distance
        period = self.items[start : start + count]
        self.items += (period * (count // len(period) + 1))[:count]

"""What the value codings have in common."""

from abc import ABC, abstractmethod

from rectangles import Rectangle


class Model(ABC):
    """Reads the free cells of one band."""

    def begin_record(self, record: Rectangle) -> None:
        """Hears of a record before any cell of its top row is read. Most models ignore it."""

    @abstractmethod
    def pixel(self) -> int:
        """The word of the next cell of the band's grid."""

"""The section "Plain coding", solved by union-find."""

from image import Shape
from reader import Reader
from rules import require


class Components:
    """Classes of equal cells, which are numbered in raster order."""

    def __init__(self) -> None:
        self.parent: dict[int, int] = {}

    def find(self, cell: int) -> int:
        """The free cell of the component of `cell`."""
        path = []
        while cell in self.parent:
            path.append(cell)
            cell = self.parent[cell]
        self.parent.update(dict.fromkeys(path, cell))
        return cell

    def join(self, a: int, b: int) -> None:
        """Makes two cells equal."""
        a, b = self.find(a), self.find(b)
        if a != b:
            self.parent[max(a, b)] = min(a, b)


def decode_plain(shape: Shape, equations: bytes, assignments: bytes) -> bytes:
    """The samples, from the data of `Q` and `C`."""
    components = read_equations(Reader(equations), shape)
    values = read_assignments(Reader(assignments), shape, components)
    require(len(values) == shape.cells - len(components.parent), 35, "a component has no value")
    return b"".join(values[components.find(cell)] for cell in range(shape.cells))


def read_equations(chunk: Reader, shape: Shape) -> Components:
    """Joins every pair of cells that an equation names."""
    components = Components()
    count = chunk.varint(64)
    require(count <= shape.most_records, 28, "too many equations")
    for _ in range(count):
        i, j, i2, j2, side = (chunk.varint(32) for _ in range(5))
        inside = max(i, i2) + side <= shape.rows and max(j, j2) + side <= shape.width
        require(side > 0 and inside, 29, "a square is empty or leaves the matrix")
        for y in range(side):
            for x in range(side):
                components.join((i + y) * shape.width + j + x, (i2 + y) * shape.width + j2 + x)
    chunk.finish()
    return components


def read_assignments(chunk: Reader, shape: Shape, components: Components) -> dict[int, bytes]:
    """The pixel of each free cell whose component has an assignment."""
    values: dict[int, bytes] = {}
    count = chunk.varint(64)
    require(count <= shape.most_records, 30, "too many assignments")
    for _ in range(count):
        i, j, value = chunk.varint(32), chunk.varint(32), chunk.varint(64)
        require(i < shape.rows and j < shape.width, 31, "a cell is outside the matrix")
        require(value < 256**shape.pixel_bytes, 32, "a value does not fit in a pixel")
        pixel = value.to_bytes(shape.pixel_bytes, "big")
        free = components.find(i * shape.width + j)
        require(values.setdefault(free, pixel) == pixel, 34, "two assignments contradict")
    chunk.finish()
    return values

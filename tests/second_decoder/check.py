"""Checks format-spec.md against the corpus with the second decoder.

    python3 tests/second_decoder/check.py           the golden and invalid files, and the example
    python3 tests/second_decoder/check.py FILE...   whether these files are valid
"""

import hashlib
import re
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from decoder import decode
from image import Colour, Shape
from rules import Refused
from version2.archive import decode_archive
from version2.listing import list_archive

ROOT = Path(__file__).resolve().parents[2]
GOLDEN = ROOT / "corpus" / "golden"
INVALID = ROOT / "corpus" / "invalid"
COLOUR_NAMES = ("Gray", "GrayAlpha", "Rgb", "Rgba", "Indexed")

# A check raises one of `FAILURES` unless it passes.
Check = Callable[[], object]


class Mismatch(Exception):
    """The decoder's answer is not the expected one."""


FAILURES = (Mismatch, Refused, OSError)


def expect(found: object, wanted: object) -> None:
    """Fails unless the two are equal."""
    if found != wanted:
        raise Mismatch(f"found {found}, expected {wanted}")


def check_valid(path: Path) -> None:
    """The file decodes, which includes that its checksums match."""
    (decode_archive if path.suffix == ".ssar" else decode)(path.read_bytes())


def check_golden(path: Path, listed: list[str] | None) -> None:
    """The file decodes to what its line of index.tsv says."""
    image = decode(path.read_bytes())
    shape = image.shape
    found = shape.width, shape.height, shape.frames, COLOUR_NAMES[shape.colour], shape.depth
    expect([*map(str, found), hashlib.sha256(image.samples).hexdigest()], listed)


def check_archive(path: Path, listed: list[list[str]]) -> None:
    """The archive holds just what its lines of archives.tsv say."""
    found = list_archive(decode_archive(path.read_bytes()), COLOUR_NAMES)
    expect(sorted(found), sorted(line[1:] for line in listed if line[0] == path.name))


def check_invalid(path: Path) -> None:
    """The file is refused for the rule whose number starts its name."""
    rule = int(path.name.partition("-")[0])
    if path.name == "03-version-newer.sses":  # It says version 2: see the list of rules.
        rule = 12
    try:
        check_valid(path)
    except Refused as refusal:
        if refusal.rule != rule:
            raise
    else:
        raise Mismatch("the file was accepted")


def check_example() -> None:
    """The hex listing in the specification decodes to the letters drawn above it."""
    text = (ROOT / "format-spec.md").read_text(encoding="utf-8")
    example = re.search(r"((?:^    [a-z ]+\n)+)\n```hex\n(.*?)```", text, re.MULTILINE | re.DOTALL)
    if example is None:
        raise Mismatch("there is no example")
    letters = [line.split() for line in example[1].splitlines()]
    listing = " ".join(line.partition("  ")[0] for line in example[2].splitlines())
    image = decode(bytes.fromhex(listing))
    expect(image.shape, Shape(len(letters[0]), len(letters), 1, Colour.GRAY, 8))
    expect(image.samples, "".join(example[1].split()).encode())


def corpus_checks() -> dict[str, Check]:
    """A check for each golden file that exists or is listed, each invalid file, and the example."""
    lines = (GOLDEN / "index.tsv").read_text(encoding="utf-8").splitlines()[1:]
    index = {GOLDEN / name: rest for name, *rest in (line.split("\t") for line in lines)}
    golden = sorted({*index, *GOLDEN.glob("*.sses")})
    invalid = sorted([*INVALID.glob("*.sses"), *INVALID.glob("*.ssar")])
    if not golden or not invalid:
        sys.exit("found no golden files or no invalid files")
    checks: dict[str, Check] = {"the example in format-spec.md": check_example}
    checks |= {f"golden/{p.name}": partial(check_golden, p, index.get(p)) for p in golden}
    table = GOLDEN / "archives.tsv"
    lines = table.read_text(encoding="utf-8").splitlines()[1:] if table.exists() else []
    listed = [line.split("\t") for line in lines]
    archives = sorted({*(GOLDEN / line[0] for line in listed), *GOLDEN.glob("*.ssar")})
    checks |= {f"golden/{p.name}": partial(check_archive, p, listed) for p in archives}
    checks |= {f"invalid/{p.name}": partial(check_invalid, p) for p in invalid}
    return checks


def main(names: list[str]) -> int:
    """Runs the checks, and returns the exit status."""
    started = time.monotonic()
    checks: dict[str, Check] = {name: partial(check_valid, Path(name)) for name in names}
    checks = checks or corpus_checks()
    failed = 0
    for name, check in checks.items():
        try:
            check()
        except FAILURES as failure:
            failed += 1
            print(f"FAILED {name}: {failure}", flush=True)
        else:
            if names:
                print(f"ok {name}", flush=True)
    seconds = time.monotonic() - started
    print(f"second decoder: {len(checks) - failed} passed, {failed} failed, in {seconds:.0f} s")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

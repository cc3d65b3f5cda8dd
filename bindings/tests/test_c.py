"""The installed C library, found through pkg-config and run under valgrind."""

import os
import subprocess

import pytest

import sscodec
from support import BINDINGS, GOLDEN, INVALID, expected, installed, noise, rgba, run, sha256

VALGRIND = ["valgrind", "--quiet", "--error-exitcode=9", "--leak-check=full"]
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-g"]


def pkg_config(*options):
    env = {**os.environ, "PKG_CONFIG_PATH": str(installed() / "lib/pkgconfig")}
    return run("pkg-config", *options, "sscodec", env=env).decode().split()


def build(source, folder, static=False):
    flags = pkg_config("--cflags", "--libs", *["--static"] * static)
    if static:
        flags[flags.index("-lsscodec")] = "-l:libsscodec.a"
    else:
        flags.append(f"-Wl,-rpath,{installed()}/lib")
    run("cc", "-std=c99", *STRICT, BINDINGS / "c" / source, *flags, "-o", folder / "program")
    return folder / "program"


def decoded(paths, folder, *checker):
    """What tests/samples.c finds in each file, in the form of `expected`."""
    found = {str(path): [] for path in paths}
    lines = run(*checker, build("tests/samples.c", folder), folder, *paths).decode().splitlines()
    for number, line in enumerate(lines):
        path, *shape = line.split("\t")
        hashes = [] if "refused" in shape else [sha256((folder / str(number)).read_bytes())]
        found[path].append(shape + hashes)
    return found


@pytest.mark.parametrize("static", [False, True])
def test_the_example_converts_and_reports(static, tmp_path):
    program = build("examples/to_pam.c", tmp_path, static)
    assert (b"libsscodec.so.0" in run("ldd", program)) != static
    (tmp_path / "a.sses").write_bytes(sscodec.encode(noise(5, 7, 3)))
    header, pixels = run(*VALGRIND, program, tmp_path / "a.sses").split(b"ENDHDR\n")
    assert b"WIDTH 7\nHEIGHT 5\n" in header and pixels == rgba(noise(5, 7, 3)).tobytes()
    failed = subprocess.run(
        [*VALGRIND, program, INVALID[0]], capture_output=True, text=True, check=False
    )
    assert (failed.returncode, failed.stderr) == (1, f"{INVALID[0]}: not a .sses file\n")


def test_every_function(tmp_path):
    path = tmp_path / "a.ssar"
    for grey in (1, 2):
        with sscodec.ArchiveWriter(path) as writer:
            writer.add("dot.png", noise(1, 1) * 0 + grey)
            writer.add_bytes("notes.txt", b"hello")
    version = run(*VALGRIND, build("tests/api.c", tmp_path), path).decode().split()
    assert version == pkg_config("--modversion") == [sscodec.__version__]


def test_golden_files_decode(tmp_path, archive_path):
    paths = [*GOLDEN, archive_path]
    assert decoded(paths, tmp_path) == {str(path): expected(path) for path in paths}


def test_invalid_files_are_refused(tmp_path, damaged_path):
    for [(verdict, message)] in decoded([*INVALID, damaged_path], tmp_path, *VALGRIND).values():
        assert verdict == "refused" and "bug" not in message


def test_the_header_suits_cpp(tmp_path):
    (tmp_path / "a.cpp").write_text("#include <sscodec.h>\nint main() { sscodec_version(); }\n")
    run("c++", *STRICT, "a.cpp", *pkg_config("--cflags", "--libs"), cwd=tmp_path)

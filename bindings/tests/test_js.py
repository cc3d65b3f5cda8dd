"""The installed npm package, in Node."""

import gzip
import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

import sscodec
import sscodec.pillow
from support import BINDINGS, GOLDEN, INVALID, expected, installed, recording, rgba, run, sha256


@pytest.fixture
def project():
    """A folder from which Node finds the package."""
    with tempfile.TemporaryDirectory(dir=installed()) as folder:
        shutil.copytree(BINDINGS / "js/tests", folder, dirs_exist_ok=True)
        (Path(folder) / "package.json").write_text('{"type": "module"}')
        yield Path(folder)


def decoded(paths, project):
    lines = run("node", "samples.js", project, *paths, cwd=project).splitlines()
    return zip(paths, map(json.loads, lines), strict=True)


def assert_same_in_pillow(png, path):
    with Image.open(png) as theirs, Image.open(path) as ours:
        layout = sscodec.probe(path.read_bytes())
        # Pillow does not scale the transparent colour of a PNG file as it does the pixels.
        keyed = layout.transparent is not None and layout.depth != 8
        for a, b in zip(*map(ImageSequence.Iterator, (theirs, ours)), strict=True):
            mode = "I;16" if b.mode == "I;16" else "RGB" if keyed else "RGBA"
            assert_array_equal(a.convert(mode), b.convert(mode), path.name)
            assert a.info.get("dpi") == b.info.get("dpi")
            if a.tell() >= layout.hidden_first_frame and layout.delays:
                assert a.info["duration"] == pytest.approx(b.info["duration"], abs=0.5, rel=0.01)
                assert a.info["loop"] == b.info["loop"]


def test_golden_files_decode_and_become_png_files(project, archive_path):
    for number, (path, found) in enumerate(decoded([*GOLDEN, archive_path], project)):
        assert found["parts"] == expected(path), path.name
        if path.suffix == ".sses":
            frames = [rgba(it).tobytes() for it in sscodec.iter_frames(path.read_bytes())]
            assert found["rgba"] == sha256(b"".join(frames)), path.name
            assert found["first"] == sha256(frames[0]), path.name
            assert_same_in_pillow(project / f"{number}.png", path)


def test_a_long_animation_becomes_an_animated_png(project):
    path = project / "long.sses"
    path.write_bytes(sscodec.encode(recording()[[*range(40), 39, 0]], duration=1000 / 30))
    assert "parts" in dict(decoded([path], project))[path]
    assert_same_in_pillow(project / "0.png", path)


def test_invalid_files_are_refused(project):
    for path, found in decoded(INVALID, project):
        with pytest.raises(sscodec.Error) as caught:
            sscodec.decode(path.read_bytes())
        assert found == {"refused": caught.value.kind}, path.name


def test_every_function(project, archive_path, damaged_path):
    still = np.array([[[1, 2, 3], [4, 5, 6]]], np.uint8)
    (project / "still.sses").write_bytes(sscodec.encode(still))
    (project / "long.sses").write_bytes(sscodec.encode(recording(), duration=40))
    shutil.copy(archive_path, project)
    shutil.copy(damaged_path, project)
    run("node", "api.js", cwd=project)


def test_the_types_check_a_program(project):
    (project / "use.ts").write_text(
        """import { decode, openArchive } from "sscodec";
        const { width, data } = await decode(new Uint8Array(), { maxPixels: 9 });
        new ImageData(data, width);
        (await openArchive(new ArrayBuffer(0))).decode(7);"""
    )
    tsc = [BINDINGS / "js/node_modules/.bin/tsc", "--strict", "--noEmit", "--module", "nodenext"]
    errors = subprocess.run(
        [*tsc, "use.ts"], cwd=project, capture_output=True, text=True, check=False
    ).stdout
    assert errors.startswith("use.ts(4,") and errors.count("error") == 1, errors


def test_the_download_has_not_grown_and_uses_simd():
    dist = installed() / "node_modules/sscodec/dist"
    files = [(dist / name).read_bytes() for name in ("sscodec.wasm", "index.js", "img.js")]
    assert sum(len(gzip.compress(file)) for file in files) < 280_000
    # `v128.store` with its alignment. Other instructions seldom have these bytes.
    assert files[0].count(b"\xfd\x0b\x03") > 100


def test_the_package_has_the_version_of_the_library():
    manifest = json.loads((installed() / "node_modules/sscodec/package.json").read_text())
    assert manifest["version"] == sscodec.__version__

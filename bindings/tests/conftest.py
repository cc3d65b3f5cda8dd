import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import sscodec
from support import noise, recording


@pytest.fixture(scope="session")
def archive_path(tmp_path_factory):
    """An archive with something of every kind."""
    path = tmp_path_factory.mktemp("archive") / "all.ssar"
    with sscodec.ArchiveWriter(path) as writer:
        writer.add("a/shot.png", noise(20, 30, 3))
        writer.add("deep.png", noise(5, 6, dtype="u2"))
        writer.add("gone.png", noise(2, 2))
        writer.add("moving.png", recording(3), duration=[10, 20, 30])
        writer.add_bytes('notes "é"\n.txt', b"hello")
    with sscodec.ArchiveWriter(path) as writer:
        writer.add("a/shot.png", noise(20, 30, 3, seed=1))
        writer.remove("gone.png")
    return path


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "google-chrome"]
    path = next(filter(None, map(shutil.which, names)))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def damaged_path(archive_path):
    """The same with a wrong byte in the index of its second update."""
    data = bytearray(archive_path.read_bytes())
    data[-40] ^= 1
    path = archive_path.with_name("damaged.ssar")
    path.write_bytes(data)
    return path

"""Arrays and archives."""

import linecache
import multiprocessing
import pickle
import signal
import sys
import threading
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata, resources

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sscodec
from support import BINDINGS, GOLDEN, INVALID, expected, noise, recording, sha256, shape, stored


def test_the_package_is_an_installed_abi3_wheel_with_types():
    assert not sscodec.__file__.startswith(str(BINDINGS))
    assert "-abi3-" in metadata.distribution("sscodec").read_text("WHEEL")
    assert sscodec.__version__ == metadata.version("sscodec")
    assert {"py.typed", "_native.pyi"} <= {it.name for it in resources.files(sscodec).iterdir()}


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.name)
def test_golden_files_decode(path):
    if path.suffix == ".ssar":
        assert expected(path)
        return
    data = path.read_bytes()
    whole = stored(sscodec.decode(data, expand=False))
    assert [[*shape(sscodec.probe(data)), sha256(whole)]] == expected(path)
    assert b"".join(map(stored, sscodec.iter_frames(data, expand=False))) == whole


@pytest.mark.parametrize("path", INVALID, ids=lambda path: path.name)
def test_invalid_files_are_refused(path):
    with pytest.raises(sscodec.Error) as caught:
        sscodec.decode(path.read_bytes())
    assert isinstance(caught.value, ValueError) and caught.value.kind != "InvalidInput"


SHAPES = [(9, 7), (9, 7, 2), (9, 7, 3), (9, 7, 4), (3, 9, 7, 1), (1, 9, 7, 3)]
ARRAYS = [noise(*shape, dtype=dtype) for shape in SHAPES for dtype in ("u1", "u2")]


@pytest.mark.parametrize("array", [*ARRAYS, noise(9, 7, dtype=bool), noise(2, 9, 7, 1, dtype=bool)])
def test_arrays_come_back_from_any_memory_order(array):
    file = sscodec.encode(array)
    back = sscodec.decode(file)
    assert_array_equal(back, array, strict=True)
    assert back.flags.writeable and back.flags.c_contiguous
    strided = np.repeat(array, 2, axis=1)[:, ::2]
    swapped = array.astype(array.dtype.newbyteorder())
    for twin in (np.asfortranarray(array), array[::-1].copy()[::-1], strided, swapped):
        assert sscodec.encode(twin) == file


def test_any_true_byte_is_true():
    odd = np.array([[0, 1, 255]], np.uint8).view(bool)
    assert sscodec.decode(sscodec.encode(odd)).tolist() == [[False, True, True]]


def test_any_buffer_decodes():
    file = sscodec.encode(noise(3, 3))
    for data in (bytearray(file), memoryview(file)):
        assert_array_equal(sscodec.decode(data), noise(3, 3))


@pytest.mark.parametrize(
    "array, options, words",
    [
        (np.zeros((2, 2)), {}, "float64"),
        (np.zeros((2, 2), np.int16), {}, "int16"),
        (noise(4), {}, "shape"),
        (noise(2, 2, 5), {}, "shape"),
        (noise(0, 2), {}, "shape"),
        (noise(2, 2, 3, dtype=bool), {}, "one channel"),
        ([[1]], {}, "list"),
        (noise(2, 2), {"effort": 10}, "1 to 9"),
        (noise(2, 2, 2, 1), {"duration": [1]}, "1 durations for 2"),
        (noise(2, 2, 2, 1), {"duration": -1}, "cannot last"),
    ],
)
def test_what_cannot_be_kept_is_refused(array, options, words):
    with pytest.raises(sscodec.Error, match=words):
        sscodec.encode(array, **options)


def test_effort_counts():
    array = np.add.outer(np.arange(64) ** 2 // 40, np.arange(64)).astype(np.uint8)
    assert sscodec.encode(array) == sscodec.encode(array, 5) != sscodec.encode(array, effort=1)


def test_limits_can_be_set():
    file = sscodec.encode(noise(2, 4, 5, 1))
    assert sscodec.decode(file, limits=sscodec.Limits(max_pixels=40)).size == 40
    for limits in (sscodec.Limits(max_pixels=39), sscodec.Limits(max_frames=1)):
        with pytest.raises(sscodec.Error, match="exceed the limit") as caught:
            sscodec.decode(file, limits=limits)
        assert pickle.loads(pickle.dumps(caught.value)).kind == "LimitExceeded"
    with pytest.raises(sscodec.Error, match="max_pixels"):
        sscodec.Limits(max_pixels=-1)


def test_a_long_animation_comes_frame_by_frame():
    screens = recording()
    file = sscodec.encode(screens, duration=1000 / 30)
    assert sscodec.probe(file).delays == [(1, 30)] * len(screens)
    assert sscodec.probe(file[:5]) is None
    assert_array_equal(list(sscodec.iter_frames(file)), screens)


def test_other_threads_run_meanwhile():
    array = noise(600, 600, 3) // 64
    file = sscodec.encode(array)
    for work in (lambda: sscodec.encode(array), lambda: sscodec.decode(file)):
        inside = []
        thread = threading.Thread(target=work)
        thread.start()
        while thread.is_alive():
            frame = sys._current_frames().get(thread.ident)
            inside.append(frame and linecache.getline(frame.f_code.co_filename, frame.f_lineno))
            time.sleep(0.001)
        # With the GIL held, this thread would get a turn only just before and after the call.
        assert sum("_native." in (line or "") for line in inside) > 5


def test_a_signal_ends_the_work():
    def interrupt(*_):
        raise KeyboardInterrupt

    array = noise(3000, 3000, 3) // 64
    before = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        sscodec.encode(array, effort=9)
    signal.signal(signal.SIGALRM, before)


def test_an_archive_is_a_read_only_mapping(archive_path):
    with sscodec.Archive(archive_path) as archive:
        assert isinstance(archive, Mapping) and not hasattr(archive, "__setitem__")
        assert list(archive) == ["a/shot.png", "deep.png", "moving.png"] and len(archive) == 3
        assert_array_equal(archive["a/shot.png"], noise(20, 30, 3, seed=1), strict=True)
        assert_array_equal(archive["deep.png"], noise(5, 6, dtype="u2"), strict=True)
        assert_array_equal(archive["moving.png"], recording(3))
        assert archive.layout("moving.png").delays == [(1, 100), (1, 50), (3, 100)]
        assert_array_equal(archive.read("a/shot.png", 1), noise(20, 30, 3))
        assert archive.read_bytes('notes "é"\n.txt') == b"hello"
        assert [entry.kind for entry in archive.versions("gone.png")] == ["Image", "Removed"]
        assert archive.get("gone.png") is None and archive.get(3) is None
        archive["deep.png"][:] = 0
        assert archive["deep.png"].any()
        with pytest.raises(KeyError, match="1 to 2"):
            archive.read("a/shot.png", 3)
    with pytest.raises(sscodec.Error, match="all.ssar: the archive is closed"):
        archive["deep.png"]


def test_recent_segments_stay_decoded(tmp_path):
    path = tmp_path / "a.ssar"
    with sscodec.ArchiveWriter(path) as writer:
        for seed in range(3):
            writer.add(f"{seed}.png", noise(16, 16, seed=seed))
    warm, cold = sscodec.Archive(path), sscodec.Archive(path)
    warm["0.png"]
    path.write_bytes(bytes(path.stat().st_size))
    assert_array_equal(warm["2.png"], noise(16, 16, seed=2))
    with pytest.raises(sscodec.Error, match="a.ssar: damaged"):
        cold["2.png"]


def total(archive):
    return sum(int(array.sum()) for array in archive.values())


def test_workers_can_share_an_archive(archive_path):
    archive = sscodec.Archive(archive_path)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        totals = pool.map(total, [archive] * 2)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(total, [archive] * 2)) == totals


def test_adding_appends_and_a_failure_takes_everything_back(tmp_path):
    path = tmp_path / "a.ssar"

    def fail():
        with pytest.raises(sscodec.Error, match="absolute"), sscodec.ArchiveWriter(path) as writer:
            writer.add("c.png", noise(4, 4, seed=2))
            writer.add("../d.png", noise(4, 4))

    fail()
    assert not path.exists()
    with sscodec.ArchiveWriter(path) as writer:
        assert writer.add("a.png", noise(4, 4))
    first = path.read_bytes()
    fail()
    assert path.read_bytes() == first
    with sscodec.ArchiveWriter(path) as writer:
        assert not writer.add("a.png", noise(4, 4))
        assert writer.add("b.png", noise(4, 4, seed=1))
    assert path.read_bytes().startswith(first) and list(sscodec.Archive(path)) == ["a.png", "b.png"]


def test_writers_take_turns(tmp_path):
    def add(seed):
        with sscodec.ArchiveWriter(tmp_path / "a.ssar") as writer:
            writer.add(f"{seed}.png", noise(40, 40, seed=seed))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, range(4)))
    archive = sscodec.Archive(tmp_path / "a.ssar")
    assert_array_equal(list(archive.values()), [noise(40, 40, seed=seed) for seed in range(4)])


def test_other_files_are_refused_and_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    with pytest.raises(FileNotFoundError, match="notes.txt"):
        sscodec.Archive(path)
    path.write_text("precious")
    for opener in (sscodec.Archive, sscodec.ArchiveWriter):
        with pytest.raises(sscodec.Error, match="notes.txt: not a .ssar"):
            opener(path)
    assert path.read_text() == "precious"


def test_a_damaged_index_is_an_error_unless_salvaged(damaged_path):
    with pytest.raises(sscodec.Error, match="damaged"):
        sscodec.Archive(damaged_path)
    archive = sscodec.Archive(damaged_path, salvage=True)
    assert archive.damage and "gone.png" in archive

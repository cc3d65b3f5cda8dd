"""The viewer in Chromium, opened from the disk with nothing beside it."""

import io
import re

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence
from playwright.sync_api import expect

import sscodec
import sscodec.pillow
from support import installed, noise, recording

MARKUP = "<img src=x onerror=alert(1)>"

expect.set_options(timeout=30_000)


@pytest.fixture
def page(browser):
    problems = []
    with browser.new_page(viewport={"width": 1000, "height": 700}) as page:
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda it: it.type == "error" and problems.append(it.text))
        page.goto((installed() / "viewer.html").as_uri())
        page.on("request", lambda it: it.url.startswith("blob:") or problems.append(it.url))
        yield page
    assert not problems


def drop(page, name, data):
    transfer = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([Uint8Array.from(bytes)], name));
            return transfer;
        }""",
        [name, list(data)],
    )
    page.dispatch_event("#stage", "drop", {"dataTransfer": transfer})


def screen(page):
    expect(page.locator("#notice")).to_be_hidden()
    expect(page.locator("#stage")).to_have_attribute("aria-busy", "false")
    return np.asarray(Image.open(io.BytesIO(page.locator("#canvas").screenshot())).convert("RGB"))


def drawn(page):
    """The part of the stage that is not its background."""
    pixels = screen(page)
    rows, columns = np.nonzero((pixels != pixels[0, 0]).any(axis=2))
    return pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def enlarged(array, zoom):
    return array.repeat(zoom, 0).repeat(zoom, 1)


def save(page, button="#save"):
    with page.expect_download() as download:
        page.click(button)
    return download.value.suggested_filename, download.value.path()


def test_a_dropped_image_shows_and_zooms_to_the_pixel(page):
    picture = noise(20, 30, 3)
    drop(page, "map.sses", sscodec.encode(picture))
    assert_array_equal(drawn(page), enlarged(picture, 16))
    expect(page.locator("#facts")).to_contain_text("30 × 20")
    page.keyboard.press("1")
    assert_array_equal(drawn(page), picture)
    page.click("#larger")
    assert_array_equal(drawn(page), enlarged(picture, 2))

    page.click("#fit")
    box = page.locator("#canvas").bounding_box()
    x, y = box["x"] + box["width"] / 2 + 24, box["y"] + box["height"] / 2 + 8
    page.mouse.move(x, y)
    told = "16, 10  rgba({}, {}, {}, 255)".format(*picture[10, 16])
    expect(page.locator("#pixel")).to_contain_text(told)
    page.mouse.wheel(0, -480)
    expect(page.locator("#zoom")).to_have_text("6400%")
    expect(page.locator("#pixel")).to_contain_text(told)
    page.mouse.down()
    page.mouse.move(x - 128, y)
    page.mouse.up()
    page.mouse.move(x, y)
    expect(page.locator("#pixel")).to_contain_text("18, 10")


def test_an_image_wider_than_a_bitmap_shows(page):
    picture = np.zeros((600, 70_000), bool)
    picture[:, 35_000:] = True
    drop(page, "wide.sses", sscodec.encode(picture, effort=1))
    middle = drawn(page)[3]
    assert (middle[5] == 0).all() and (middle[-5] == 255).all()


@pytest.mark.parametrize(
    "array", [noise(9, 7, 4), noise(9, 7, dtype="u2"), noise(9, 7, dtype=bool)]
)
def test_a_saved_png_is_exact(page, array, tmp_path):
    Image.fromarray(array).save(tmp_path / "map.sses", dpi=(254, 254))
    with page.expect_file_chooser() as chooser:
        page.click("#open")
    chooser.value.set_files(tmp_path / "map.sses")
    name, path = save(page)
    with Image.open(path) as png:
        assert (name, png.format, png.info["dpi"]) == ("map.png", "PNG", (254, 254))
        assert_array_equal(png, array, strict=True)


def test_an_animation_plays_pauses_steps_and_saves(page):
    screens = recording()
    drop(page, "film.sses", sscodec.encode(screens, duration=[20] * 39 + [600_000]))
    expect(page.locator("#frame-number")).to_have_text("40 / 40")
    page.keyboard.press(" ")
    expect(page.locator("#play")).to_have_text("Play")
    page.locator("#frame").fill("7")
    page.keyboard.press(".")
    expect(page.locator("#frame-number")).to_have_text("9 / 40")
    assert_array_equal(drawn(page), enlarged(screens[8], 2))
    name, path = save(page)
    assert name == "film-frame9.png"
    assert_array_equal(Image.open(path), screens[8])
    frames = ImageSequence.Iterator(Image.open(save(page, "#save-all")[1]))
    assert_array_equal([np.array(frame) for frame in frames], screens)


def test_an_archive_is_browsed_by_thumbnails(page, archive_path):
    drop(page, "all.ssar", archive_path.read_bytes())
    expect(page.locator(".card")).to_have_count(5)
    expect(page.locator(".card canvas")).to_have_count(4)
    corner = "it => [...it.getContext('2d').getImageData(0, 0, 1, 1).data]"
    found = page.locator(".card canvas").first.evaluate(corner)
    assert found == [*noise(20, 30, 3, seed=1)[0, 0], 255]
    page.keyboard.press("ArrowRight")
    expect(page.locator("#facts")).to_contain_text("16-bit grey")
    expect(page.locator(".card.removed")).to_contain_text("gone.png")
    page.fill("#filter", "NOTES")
    expect(page.locator("#count")).to_have_text("1 of 5 entries")
    page.click(".card")
    expect(page.locator("#save")).to_have_text("Save file")
    assert save(page)[1].read_bytes() == b"hello"


def test_cards_are_made_as_they_come_into_sight(page, tmp_path):
    with sscodec.ArchiveWriter(tmp_path / "many.ssar") as writer:
        for number in range(300):
            writer.add(f"{number}.png", noise(4, 4, seed=number))
    page.set_input_files("#file", tmp_path / "many.ssar")
    expect(page.locator(".card")).to_have_count(240)
    page.locator(".card").last.scroll_into_view_if_needed()
    expect(page.locator(".card .name").last).to_have_text("299.png")


def test_two_versions_flip_in_place(page, tmp_path):
    versions = [noise(20, 30, 3) for _ in range(3)]
    versions[1][2, 3:8] = versions[2][9, 9] = 0
    for version in versions:
        with sscodec.ArchiveWriter(tmp_path / "a.ssar") as writer:
            writer.add("shot.png", version)
    page.set_input_files("#file", tmp_path / "a.ssar")
    expect(page.locator("#differences")).to_have_text("6 pixels differ")
    page.click("#smaller")
    for version in (2, 1, 2):
        assert_array_equal(drawn(page), enlarged(versions[version], 8))
        page.keyboard.press("f")
    page.select_option("#version-a", "1")
    expect(page.locator("#differences")).to_have_text("1 pixel differs")
    name, path = save(page)
    assert name == "shot-v1.png"
    assert_array_equal(Image.open(path), versions[0])
    page.click("#mark")
    assert (screen(page) == (255, 0, 160)).all(axis=2).sum() == 8 * 8


def test_names_stay_text(page, tmp_path):
    with sscodec.ArchiveWriter(tmp_path / "a.ssar") as writer:
        writer.add(f"{MARKUP}/{MARKUP}\u202e.png", noise(2, 2))
        writer.add_bytes(MARKUP + "z", b"")
    drop(page, MARKUP, (tmp_path / "a.ssar").read_bytes())
    expect(page.locator(".card .name")).to_have_text([MARKUP + "\\u{202e}.png", MARKUP + "z"])
    expect(page.locator("#title")).to_contain_text(f"{MARKUP}/{MARKUP}")
    page.locator(".card").last.click()
    expect(page.locator("#headline")).to_have_text(MARKUP + "z")
    assert page.locator("img").count() == 0


def test_bad_files_are_named_and_spoil_nothing(page, damaged_path):
    file = sscodec.encode(noise(20, 30, 3))
    for data, words in [(b"hello", "not a .sses"), (file[:-9], "damaged")]:
        drop(page, MARKUP, data)
        expect(page.locator("#notice")).to_have_text(
            re.compile(f"Cannot open <img.*{words}", re.DOTALL)
        )
        expect(page.locator("#save")).to_be_disabled()
    drop(page, "a.ssar", damaged_path.read_bytes())
    expect(page.locator("#warning")).to_contain_text("Entries may be missing")
    drop(page, "map.sses", file)
    assert_array_equal(drawn(page), enlarged(noise(20, 30, 3), 16))
    expect(page.locator("#warning")).to_be_hidden()
    expect(page.locator("#gallery")).to_be_hidden()

"""The script for <img>, in Chromium, from a server of the test's own."""

import io
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import sscodec
from support import GOLDEN_IMAGES, installed, noise

SCRIPT = '<script src="dist/img.js"></script>'
PICTURE = noise(20, 30, 3)


@pytest.fixture
def visit(browser, tmp_path):
    (tmp_path / "dist").symlink_to(installed() / "node_modules/sscodec/dist")
    (tmp_path / "map.sses").write_bytes(sscodec.encode(PICTURE))
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as page:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()

        def visit(html):
            (tmp_path / "index.html").write_text(f"<!doctype html>{html}")
            page.goto(f"http://127.0.0.1:{server.server_port}/")
            return page

        yield visit
        server.shutdown()


def shown(page, width=30):
    page.wait_for_function("width => document.images[0]?.naturalWidth == width", arg=width)
    return np.asarray(Image.open(io.BytesIO(page.locator("img").screenshot())).convert("RGB"))


@pytest.mark.parametrize("html", [f"{SCRIPT}<img src=map.sses>", "<img src='map.sses?v=1'>"])
def test_an_image_shows_without_webassembly_on_the_main_thread(visit, html):
    page = visit(f"<script>delete window.WebAssembly</script>{html}")
    if SCRIPT not in html:
        page.add_script_tag(url="dist/img.js")
    assert_array_equal(shown(page), PICTURE)
    assert len(page.workers) == 1 and "map.sses" in page.get_attribute("img", "data-sses")


def test_it_follows_new_images_and_new_sources(visit, tmp_path):
    (tmp_path / "other.sses").write_bytes(sscodec.encode(noise(9, 11, 3)))
    page = visit(f"{SCRIPT}<body>")
    page.evaluate("""() => {
        const img = Object.assign(new Image(), {src: "map.sses"});
        img.onerror = () => document.body.append(img);
    }""")
    assert_array_equal(shown(page), PICTURE)
    page.evaluate("document.images[0].src = 'other.sses'")
    assert_array_equal(shown(page, 11), noise(9, 11, 3))
    page.evaluate("document.images[0].src = 'map.sses'")
    assert_array_equal(shown(page), PICTURE)


def test_a_lazy_image_waits_to_be_seen(visit):
    page = visit(f"{SCRIPT}<div style='height: 30000px'></div><img loading=lazy src=map.sses>")
    assert not page.evaluate("performance.getEntries().some(it => it.name.endsWith('.sses'))")
    page.evaluate("scrollTo(0, 30000)")
    assert_array_equal(shown(page), PICTURE)


def test_an_animation_plays(visit, tmp_path):
    frames = np.full((2, 20, 30, 3), 50, np.uint8)
    frames[1, 5:9] = 200
    (tmp_path / "a.sses").write_bytes(sscodec.encode(frames, duration=[30, 60_000]))
    page = visit(f"{SCRIPT}<img src=a.sses>")
    assert any((shown(page) == frames[1]).all() for _ in range(200))


def test_an_animation_keeps_its_size_while_it_replaces_its_first_frame(visit, tmp_path):
    (tmp_path / "a.sses").write_bytes(sscodec.encode(noise(2, 20, 30, 3), duration=[30, 30]))
    page = visit(f"""{SCRIPT}<img src=a.sses><script>
        const [img, widths] = [document.images[0], []];
        const record = () => queueMicrotask(() => widths.push(img.naturalWidth));
        new MutationObserver(record).observe(img, {{attributeFilter: ["src"]}});
    </script>""")
    page.wait_for_function("widths.length == 2")
    assert page.evaluate("widths") == [30, 30]


def test_only_real_failures_are_errors(visit, tmp_path):
    (tmp_path / "cut.sses").write_bytes(sscodec.encode(PICTURE)[:-9])
    names = ["map.sses", "cut.sses", "missing.sses", "missing.png"]
    handlers = "onload='this.alt += `load`' onerror='this.alt += `error: ` + event.message'"
    page = visit(SCRIPT + "".join(f"<img src={name} {handlers}>" for name in names))
    page.wait_for_function("[...document.images].every(img => img.alt)")
    good, cut, missing, other = page.evaluate("[...document.images].map(img => img.alt)")
    assert (good, missing, other) == ("load", "error: status 404", "error: undefined")
    assert cut.startswith("error: damaged file")


def test_every_golden_image_shows(visit, tmp_path):
    for number, path in enumerate(GOLDEN_IMAGES):
        (tmp_path / f"{number}.sses").symlink_to(path)
    page = visit(SCRIPT + "".join(f"<img src={n}.sses>" for n in range(len(GOLDEN_IMAGES))))
    page.wait_for_function("[...document.images].every(img => img.naturalWidth)", timeout=120_000)
    widths = [sscodec.probe(path.read_bytes()).width for path in GOLDEN_IMAGES]
    assert page.evaluate("[...document.images].map(img => img.naturalWidth)") == widths


def test_the_module_works_in_a_page(visit):
    found = visit("").evaluate("""async () => {
        const { decode } = await import("/dist/index.js");
        const { width, data } = await decode(await (await fetch("map.sses")).arrayBuffer());
        return [new ImageData(data, width).height, ...data.slice(0, 4)];
    }""")
    assert found == [20, *PICTURE[0, 0], 255]

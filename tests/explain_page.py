#!/usr/bin/env python3
"""Tests the page of `sscodec explain` in headless Chromium.

usage: explain_page.py PROGRAM [SCREENSHOT_FOLDER]
needs: pip install playwright pillow; chromium or google-chrome on PATH, or its path in CHROMIUM
"""

import io
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from PIL import Image, PngImagePlugin
from playwright.sync_api import expect, sync_playwright

SAMPLES = Path(__file__).resolve().parent.parent / "corpus" / "samples"

PAPER_EXAMPLE = "sses 4 4\neq 0 0 0 2 2\neq 0 0 2 0 2\n" + "".join(
    f"ch {row} {col} {30 * index}\n"
    for index, (row, col) in enumerate(["00", "01", "10", "11", "22", "23", "32", "33"])
)


class ExplainPage(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        names = [os.environ.get("CHROMIUM", "chromium"), "google-chrome"]
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            raise RuntimeError("Chromium was not found")
        playwright = cls.enterClassContext(sync_playwright())
        cls.browser = playwright.chromium.launch(executable_path=path)

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.page = self.browser.new_page(viewport={"width": 1280, "height": 800})
        self.addCleanup(self.page.close)
        self.problems = []
        self.page.on("pageerror", self.record)
        self.page.on("console", self.record)
        self.page.on("request", lambda it: it.url.startswith(("file:", "blob:")) or self.record(it))

    def record(self, problem):
        self.problems.append(str(problem))

    def tearDown(self):
        if SCREENSHOTS:
            self.page.screenshot(path=SCREENSHOTS / f"{self._testMethodName}.png")
        self.assertEqual(self.problems, [])

    def sscodec(self, *arguments):
        done = subprocess.run([PROGRAM, *arguments], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def open(self, name):
        self.sscodec("explain", name, "-o", "page.html")
        self.page.goto((self.folder / "page.html").as_uri())
        expect(self.page.locator("#zoom")).to_contain_text("%", timeout=60_000)

    def open_text(self, text):
        (self.folder / "system.txt").write_text(text)
        self.sscodec("pack", "system.txt", "-o", "system.sses")
        self.open("system.sses")

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def shown(self):
        """What the screen shows of the stage, after the next frame."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        return Image.open(io.BytesIO(self.page.locator("#stage").screenshot())).convert("RGB")

    def middle_of(self, row, col, rows, cols):
        """Where a pixel is while the image is centred."""
        zoom = float(self.text("#zoom").rstrip("%")) / 100
        box = self.page.locator("#stage").bounding_box()
        x = box["width"] / 2 + (col + 0.5 - cols / 2) * zoom
        return x, box["height"] / 2 + (row + 0.5 - rows / 2) * zoom

    def test_pointing_shows_the_equation_and_the_matching_square(self):
        self.open_text(PAPER_EXAMPLE)
        self.page.mouse.move(*self.middle_of(3, 3, 4, 4))
        self.assertEqual(self.text("#pixel"), "Free pixel at row 3, column 3")
        expect(self.page.locator("#equation")).to_be_hidden()

        self.page.mouse.move(*self.middle_of(3, 1, 4, 4))
        self.assertEqual(self.text("#pixel"), "Determined pixel at row 3, column 1")
        self.assertEqual(self.text("#record"), "eq 0 0 2 0 2")
        self.assertEqual(self.text("#match"), "equals that at row 0, column 0.")
        shown = self.shown()
        self.assertEqual(shown.getpixel(self.middle_of(-0.5, 0, 4, 4)), (0x00, 0x8F, 0x5D))
        self.assertEqual(shown.getpixel(self.middle_of(3.5, 0, 4, 4)), (0xE6, 0x19, 0x4B))

        self.page.mouse.dblclick(*self.middle_of(3, 1, 4, 4))
        self.assertEqual(self.text("#pixel"), "Free pixel at row 1, column 1")
        self.assertEqual(self.text("#others"), "One of its 2 equations.")

    def test_pixels_are_crisp_and_only_determined_ones_are_faded(self):
        self.open_text(PAPER_EXAMPLE)
        free, determined = self.middle_of(0, 1, 4, 4), self.middle_of(0, 3, 4, 4)
        shown = self.shown()
        self.assertEqual(shown.getpixel(free), (30, 30, 30))
        self.assertGreater(min(shown.getpixel(determined)), 150)
        outline = shown.getpixel(self.middle_of(0, 1.5, 4, 4))
        self.assertNotIn(outline, [shown.getpixel(self.middle_of(0, col, 4, 4)) for col in (1, 2)])

        self.page.uncheck("#fade")
        self.page.uncheck("#outlines")
        shown = self.shown()
        self.assertEqual(shown.getpixel(determined), (30, 30, 30))
        self.assertEqual(len(shown.getcolors()), 8 + 1)  # with the background

    def test_zooming_keeps_the_pixel_under_the_pointer_and_dragging_moves_it(self):
        self.sscodec("encode", SAMPLES / "tile-map.png", "-o", "tile-map.sses")
        self.open("tile-map.sses")
        mouse, (x, y) = self.page.mouse, self.middle_of(150, 216, 416, 768)
        mouse.move(x, y)
        pixel = self.text("#pixel")
        self.assertIn("row 150, column 216", pixel)
        mouse.wheel(0, -400)
        expect(self.page.locator("#zoom")).to_have_text("400%")
        mouse.down()
        mouse.move(x + 100, y + 60, steps=3)
        mouse.up()
        mouse.move(x + 100 - 4 * 10, y + 60)
        self.assertIn("row 150, column 206", self.text("#pixel"))

        size = json.loads(self.sscodec("info", "tile-map.sses", "--json"))["bytes"]
        parts = self.page.locator("#bytes td:first-of-type").all_inner_texts()
        self.assertEqual(sum(map(int, parts)), size)

    def test_a_hundred_thousand_equations_cost_no_drawing_calls(self):
        rows, cols = 1000, 1608
        lines = [f"sses {rows} {cols}"]
        lines += [f"ch {row} {col} {row * 50 + col * 9}" for row in range(4) for col in range(4)]
        lines += [f"eq 0 0 {row} {col} 4" for row in range(0, rows, 4) for col in range(0, cols, 4)]
        # Frames stay quick because their work does not grow with the equations: count it.
        self.page.add_init_script("""
            window.calls = 0;
            const pen = CanvasRenderingContext2D.prototype;
            for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(pen)))
              if (typeof value === "function")
                pen[name] = function (...given) { calls++; return value.apply(this, given); };
        """)
        self.open_text("\n".join(lines))
        self.assertIn("100500", self.text("#summary"))
        for zoom in ["#zoom-in", "#zoom-in", "#zoom-in", "#zoom-out"]:
            self.page.click(zoom)
            self.shown()
        self.page.mouse.move(*self.middle_of(601, 902, rows, cols))
        self.assertEqual(self.text("#record"), "eq 0 0 600 900 4")
        self.assertIn(self.page.evaluate("calls"), range(5, 100))

    def test_a_near_copy_is_tinted_and_leads_to_the_mirrored_pixel_of_its_original(self):
        sprite = Image.new("RGBA", (48, 48))
        sprite.paste(Image.frombytes("RGB", (32, 32), random.Random(1).randbytes(3 * 32 * 32)), (8, 8))
        sheet = Image.new("RGBA", (96, 48))
        sheet.paste(sprite)
        sheet.paste(sprite.transpose(Image.Transpose.FLIP_LEFT_RIGHT), (48, 0))
        sheet.save(self.folder / "sheet.png")
        self.sscodec("encode", "sheet.png")
        self.assertGreater(json.loads(self.sscodec("info", "sheet.sses", "--json"))["near_copies"], 0)
        self.assertIn("near copies", self.sscodec("info", "sheet.sses"))
        self.open("sheet.sses")
        self.assertIn("Near copies", self.text("#summary"))
        copy, colour = self.middle_of(20, 80, 48, 96), sheet.getpixel((80, 20))[:3]
        self.assertNotEqual(self.shown().getpixel(copy), colour)
        self.page.uncheck("#near")
        self.assertEqual(self.shown().getpixel(copy), colour)
        self.page.check("#near")

        self.page.mouse.move(*copy)
        self.assertEqual(self.text("#record"), "near copy, mirrored")
        self.page.mouse.dblclick(*copy)
        self.assertEqual(self.text("#pixel"), "Free pixel at row 20, column 15")

    def test_names_and_metadata_stay_text(self):
        name = "<img src=x onerror=\"window.run=1\">'&amp;@@script@@.sses"
        comment = "</td></script><script>window.run=1</script><!--"
        metadata = PngImagePlugin.PngInfo()
        metadata.add_text("<b>", comment)
        metadata.add_itxt("Title", comment + "\N{SNOWMAN}")
        Image.new("RGB", (8, 8), "teal").save(self.folder / "in.png", pnginfo=metadata)
        self.sscodec("encode", "in.png", "-o", name)
        self.open(name)
        self.assertEqual((self.page.title(), self.text("h1")), (name, name))
        self.assertEqual(self.text("#metadata").count(comment), 2)
        self.assertEqual(self.page.locator("img, b").count(), 0)
        self.assertIsNone(self.page.evaluate("window.run"))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    PROGRAM = Path(sys.argv[1]).resolve()
    SCREENSHOTS = Path(sys.argv[2]) if sys.argv[2:] else None
    unittest.main(argv=sys.argv[:1])

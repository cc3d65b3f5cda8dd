//! A page of text: the same glyphs and words again and again, on no grid.

use sscodec::Image;

use super::canvas::{Canvas, Color};
use super::font;

const WIDTH: u32 = 840;
const HEIGHT: u32 = 1040;
const MARGIN: u32 = 64;
const LINE_HEIGHT: u32 = 25;
const ZOOM: u32 = 2;
const INK: Color = 0x202020;
const FAINT: Color = 0x909090;

const TITLE: &str = "An image as equations";

const SECTIONS: [(&str, &str); 4] = [
    (
        "1. The matrix",
        "An image is a matrix of pixels. Many images say the same thing more than once: a map \
         repeats its tiles, a window repeats its buttons, and a page repeats its letters. This \
         page has about a thousand letters, but only a few dozen shapes.",
    ),
    (
        "2. The equations",
        "An equation says that two squares of the matrix are equal. The squares may lie anywhere, \
         and they may overlap. A square that equals itself, moved by one pixel, is flat along \
         its rows. A square that equals itself, moved by one tile, is a pattern. The margins of \
         this page are such squares, and so is the space between its lines.",
    ),
    (
        "3. The solution",
        "The equations tie pixels together into components. All pixels of a component have one \
         colour, so one pixel of each component is enough to know them all. A solver finds the \
         components in time that grows with the number of equations and the number of pixels, \
         however large the squares are and however much they overlap.",
    ),
    (
        "4. The file",
        "A file holds the equations, and one colour for each component. The more an image \
         repeats, the fewer components it has, and the smaller the file is. Nothing is lost: \
         the system has exactly one solution, and that solution is the image.",
    ),
];

pub fn draw() -> Image {
    let mut page = Canvas::new(WIDTH, HEIGHT, |_, _| 0xffffff);
    font::write(&mut page, MARGIN, MARGIN, 2 * ZOOM, INK, TITLE);
    page.fill(MARGIN, MARGIN + 48, WIDTH - 2 * MARGIN, 2, FAINT);
    let mut y = MARGIN + 80;
    for (heading, text) in SECTIONS {
        font::write(&mut page, MARGIN, y, ZOOM + 1, INK, heading);
        y = paragraph(&mut page, y + 40, text) + 26;
    }
    font::write(
        &mut page,
        (WIDTH - font::width("- 1 -") * ZOOM) / 2,
        HEIGHT - 48,
        ZOOM,
        FAINT,
        "- 1 -",
    );
    page.into_gray()
}

/// Sets `text` flush left from row `y`, and returns the row below it.
fn paragraph(page: &mut Canvas, mut y: u32, text: &str) -> u32 {
    let mut x = MARGIN;
    for word in text.split_inclusive(' ') {
        let width = font::width(word) * ZOOM;
        if x + width > WIDTH - MARGIN {
            (x, y) = (MARGIN, y + LINE_HEIGHT);
        }
        font::write(page, x, y, ZOOM, INK, word);
        x += width;
    }
    y + LINE_HEIGHT
}

//! A file manager on a desktop: flat areas, a gradient, a pattern, icons and small text.

use sscodec::Image;

use super::canvas::{Canvas, Color, scatter};
use super::font;

const LEFT: u32 = 40;
const TOP: u32 = 30;
const WIDTH: u32 = 560;
const HEIGHT: u32 = 360;
const SIDEBAR: u32 = 120;
const ROW: u32 = 19;
const LIST_TOP: u32 = TOP + 72;
const SELECTED_ROW: u32 = 5;

const INK: Color = 0x22262e;
const FAINT: Color = 0x6b7280;
const LINE: Color = 0xc3c8d0;
const FACE: Color = 0xeef0f3;
const WHITE: Color = 0xffffff;
const ACCENT: Color = 0x2f6fd0;

const FOLDER: &str = "
    .oooo......... oyyyyo........ oyyyyyooooooo. oYYYYYYYYYYYYo oyyyyyyyyyyyyo oyyyyyyyyyyyyo
    oyyyyyyyyyyyyo oyyyyyyyyyyyyo oyyyyyyyyyyyyo oyyyyyyyyyyyyo .oooooooooooo.";
const PICTURE: &str = "
    kkkkkkkkkkkkkk kbbbbbbbbbbbbk kbbbbbbbbYYbbk kbbbbbbbbYYbbk kbbbgbbbbbbbbk kbbgggbbbbbbbk
    kbgggggbbGbbbk kgggggggGGGbbk kggggggGGGGGbk kgggggGGGGGGGk kkkkkkkkkkkkkk";
const INKS: [(char, Color); 7] = [
    ('o', 0xb8862b),
    ('y', 0xf2c55c),
    ('Y', 0xffe9a6),
    ('k', 0x566070),
    ('b', 0xa9d8f7),
    ('g', 0x58b060),
    ('G', 0x35824a),
];

const PLACES: [&str; 6] = ["Home", "Desktop", "Documents", "Pictures", "Music", "Videos"];
const FOLDERS: [&str; 3] = ["fonts", "sprites", "tiles"];
const SUBJECTS: [&str; 4] = ["castle", "forest", "harbour", "island"];

pub fn draw() -> Image {
    let mut screen = Canvas::new(640, 420, |x, y| {
        if (x + y) % 24 == 0 || (x + 480 - y) % 24 == 0 { 0x3d7f88 } else { 0x34727c }
    });
    screen.fill(LEFT + 5, TOP + 5, WIDTH, HEIGHT, 0x24525a);
    screen.panel(LEFT, TOP, WIDTH, HEIGHT, [INK, FACE]);
    title_bar(&mut screen);
    tool_bar(&mut screen);
    for (index, place) in (0..).zip(PLACES) {
        let y = LIST_TOP - 8 + index * 22;
        if place == "Pictures" {
            screen.fill(LEFT + 1, y - 5, SIDEBAR - 1, 21, 0xd5e2f6);
        }
        screen.sprite(LEFT + 12, y, 1, FOLDER, &INKS);
        font::write(&mut screen, LEFT + 34, y + 2, 1, INK, place);
    }
    list(&mut screen);
    font::write(&mut screen, LEFT + 10, TOP + HEIGHT - 14, 1, FAINT, "14 items, 1 selected");
    screen.into_rgb()
}

fn title_bar(screen: &mut Canvas) {
    for row in 0..22 {
        screen.fill(LEFT + 1, TOP + 1 + row, WIDTH - 2, 1, 0x4a86e0 - row * 0x010202);
    }
    font::write(screen, LEFT + 10, TOP + 8, 1, WHITE, "Pictures - Files");
    for (index, color) in (1..).zip([0xf0705f, 0xf2c55c, 0x6cc777]) {
        screen.panel(LEFT + WIDTH - index * 18, TOP + 6, 11, 11, [0x1f4a94, color]);
    }
}

fn tool_bar(screen: &mut Canvas) {
    for (index, label) in (0..).zip(["New", "Open", "Edit", "View"]) {
        let x = LEFT + 8 + index * 48;
        screen.panel(x, TOP + 29, 43, 19, [LINE, WHITE]);
        font::write(screen, x + (44 - font::width(label)) / 2, TOP + 35, 1, INK, label);
    }
    screen.panel(LEFT + 204, TOP + 29, WIDTH - 212, 19, [LINE, WHITE]);
    font::write(screen, LEFT + 212, TOP + 35, 1, FAINT, "Home / Pictures / maps");
}

fn list(screen: &mut Canvas) {
    let (left, width) = (LEFT + SIDEBAR, WIDTH - SIDEBAR - 1);
    let columns = [30, 180, 250, 330].map(|offset| left + offset);
    screen.panel(left, LIST_TOP - 18, width, 15 * ROW + 1, [LINE, WHITE]);
    screen.panel(left, LIST_TOP - 18, width, 18, [LINE, FACE]);
    for (x, heading) in columns.into_iter().zip(["Name", "Size", "Kind", "Modified"]) {
        font::write(screen, x, LIST_TOP - 13, 1, FAINT, heading);
    }
    for row in 0..14 {
        let y = LIST_TOP + row * ROW;
        let (paper, ink) = match row {
            SELECTED_ROW => (ACCENT, WHITE),
            _ if row % 2 == 1 => (0xf5f7fa, INK),
            _ => (WHITE, INK),
        };
        screen.fill(left + 1, y, width - 2, ROW, paper);
        let (icon, cells) = entry(row);
        screen.sprite(left + 8, y + 4, 1, icon, &INKS);
        for (x, cell) in columns.into_iter().zip(cells) {
            font::write(screen, x, y + 6, 1, ink, &cell);
        }
    }
}

/// The icon and the cells of one row of the list.
fn entry(row: u32) -> (&'static str, [String; 4]) {
    let pick = |seed, count| 1 + scatter(row, 0, seed) % count;
    let date =
        format!("2024-{:02}-{:02} {:02}:{:02}", pick(1, 12), pick(2, 28), pick(3, 23), pick(4, 59));
    match (row as usize).checked_sub(FOLDERS.len()) {
        None => (FOLDER, [FOLDERS[row as usize].into(), "-".into(), "Folder".into(), date]),
        Some(file) => {
            let name = format!("{}-{}.png", SUBJECTS[file / 3], file % 3 + 1);
            (PICTURE, [name, format!("{} k", pick(5, 400)), "Image".into(), date])
        }
    }
}

//! An island for a top-down game: a small set of 16 x 16 tiles on a grid.

use sscodec::Image;

use super::canvas::{Canvas, Color, scatter};

const TILE: u32 = 16;

/// The height at each corner of the grid: deep sea, shallows (~), sand (.) and land. The letter
/// on land says what stands on the tile below and right of the corner, and `=` is a road.
const MAP: [&str; 27] = [
    "                                                 ",
    "            ~~~~~~~~~~                           ",
    "       ~~~~~~........~~~~~        ~~~~~~~~~      ",
    "     ~~~......,,,,,,.....~~~    ~~~.......~~~    ",
    "    ~~...,,,,,MMMMM,,,,,...~~  ~~...,,,,,...~~   ",
    "   ~~..,,TTT,MMMMMMMM,TT,,..~~~~..,,TTTT,,,..~~  ",
    "   ~..,TTTTTT,MMMMM,,TTTT,,..~~..,TTTTTTTT,,..~  ",
    "  ~~.,TTTTTTTT,,MM,,,TTTT,,,.~~.,,TTTT,,TTT,,.~  ",
    "  ~..,TTTTTT,,,,,,,,,,TT,*,,.~~.,,,,,,H,,TT,,.~  ",
    "  ~.,,,TTT,,,H,H,H,,*,,,,,,,.~~.,,*,,,,,,,,,..~  ",
    "  ~.,,*,,,,,,,,,,,,,,,,,,,,,.BBB,,,,,,=,*,,..~~  ",
    "  ~..,,,,,,=================.~~.=======,,,..~~   ",
    "  ~~.,,,H,,=,,,,,,,=,,,,,,,,.~~.,,,=,,,,,..~~    ",
    "   ~..,,,,,=,H,H,*,=,FFFF,,..~~..,,=,TT,,.~~     ",
    "   ~~..,====,,,,,,,=,FFFF,,.~~~~.,,=,TTT,..~~~   ",
    "    ~~..,,,,,*,,,,,=,FFFF,..~  ~.,,=,,TTT,...~~  ",
    "     ~~...,,,,TT,,,=,,,,,,.~~  ~.,,=,,,TT,MM,.~  ",
    "      ~~~..,,TTTT,,=,H,*,..~  ~~.,,=,H,,,MMM,.~  ",
    "        ~~.,TTTTT,,=,,,,,.~~  ~..,,=,,,*,,M,,.~  ",
    "  ~~~~  ~~.,,TTT,,,===,,..~   ~.,*,====,,,,,..~  ",
    " ~~..~~  ~..,,,,,*,,,,,..~~   ~..,,,,,,,TT,..~~  ",
    " ~.T,.~  ~~....,,,,,....~~    ~~...,,,,,,,..~~   ",
    " ~.,,.~   ~~~~.......~~~~      ~~~.........~~    ",
    " ~~..~~      ~~~~~~~~~           ~~~~~~~~~~~     ",
    "  ~~~~                                           ",
    "                                                 ",
    "                                                 ",
];

const TREE: &str = "
    .....kkkkkk..... ...kkllllggkk... ..kllLllggggdk.. .kllLLlggggggdk. .klllllgglggddk.
    kglllggglllggddk kgglggggglgggddk kgggggdggggddddk kdgglggddggddddk .kdggggdddddddk.
    .kdddggddddkddk. ..kkdddddddkkk.. ....kkkbBkkk.... ....sskbBkss.... ...sskbbBBkss...
    ....ssssssss....";
const MOUNTAIN: &str = "
    .......kk....... ......kwwk...... ......kwWk...... .....kwwWWk..... .....kwwWWk.....
    ....kwmwWMWk.... ....kmmwMMMk.... ...kmmmmMMMMk... ...kmmMmmMMMk... ..kmmMmmmMMMMk..
    ..kmmmmmMMmMMk.. .kmmmmmmMMMmMMk. .kmmMmmmmMMMMMk. kmmMmmmmmMMMMMMk kmmmmmmmMMMMMMMk
    .ssssssssssssss.";
const HOUSE: &str = "
    ...........kkk.. ...kkkkkkkkkMk.. ..krrrrrrrrkMk.. .krrRrrRrrRrrrk. .krrrrrrrrrrrrk.
    krRrrRrrRrrRrrRk krrrrrrrrrrrrrrk kRRRRRRRRRRRRRRk .kWWWWWWWWWWWWk. .kwwwwwwwwwwwwk.
    .kwccwwkkkwccwk. .kwccwwkbkwccwk. .kwwwwwkbkwwwwk. .kWWWWWkBkWWWWk. .kkkkkkkkkkkkkks
    ..ssssssssssssss";
const FLOWERS: &str = "
    ................ ................ ...w............ ..wyw.......r... ...w.......ryr..
    ...d........r... ............d... ................ ................ .......w........
    ......wyw....... .......w........ .......d........";
const FIELD: &str = "
    bbbbbbbbbbbbbbbb bybbbybbbybbbybb yyybyyybyyybyyyb bybbbybbbybbbybb blbbblbbblbbblbb
    blbbblbbblbbblbb BBBBBBBBBBBBBBBB bbbbbbbbbbbbbbbb bbbbbbbbbbbbbbbb bbbybbbybbbybbby
    ybyyybyyybyyybyy bbbybbbybbbybbby bbblbbblbbblbbbl bbblbbblbbblbbbl BBBBBBBBBBBBBBBB
    bbbbbbbbbbbbbbbb";
const BRIDGE: &str = "
    kk......kk...... BBBBBBBBBBBBBBBB kkkkkkkkkkkkkkkk bbbBbbbBbbbBbbbB bbbBbbbBbbbBbbbB
    bbbBbbbBbbbBbbbB bbbBbbbBbbbBbbbB bbbBbbbBbbbBbbbB bbbBbbbBbbbBbbbB bbbBbbbBbbbBbbbB
    kkbBbbbBkkbBbbbB BBBBBBBBBBBBBBBB kkkkkkkkkkkkkkkk kk......kk......";

const INKS: [(char, Color); 16] = [
    ('k', 0x26323a),
    ('L', 0xb4e07a),
    ('l', 0x6fbf50),
    ('g', 0x3f9648),
    ('d', 0x2a6e42),
    ('s', 0x5ea24c),
    ('b', 0xa87444),
    ('B', 0x74492c),
    ('w', 0xf8f4e8),
    ('W', 0xcfd0d4),
    ('m', 0xa39c94),
    ('M', 0x736e72),
    ('r', 0xdc5a44),
    ('R', 0xa43c38),
    ('c', 0x58a8dc),
    ('y', 0xf6d058),
];

pub fn draw() -> Image {
    let (cols, rows) = (MAP[0].len() as u32 - 1, MAP.len() as u32 - 1);
    let mut canvas = Canvas::new(cols * TILE, rows * TILE, ground);
    for (row, col) in (0..rows).flat_map(|row| (0..cols).map(move |col| (row, col))) {
        let (art, lift) = match corner(col, row) {
            b'T' => (TREE, 0),
            b'M' => (MOUNTAIN, 0),
            b'H' => (HOUSE, 0),
            b'*' => (FLOWERS, 0),
            b'F' => (FIELD, 0),
            b'B' => (BRIDGE, TILE / 2),
            _ => continue,
        };
        // A bridge carries a road, and roads run along the corners, not the middles, of tiles.
        let x = col * TILE - lift;
        canvas.sprite(x, row * TILE + lift, 1, art, &INKS);
    }
    canvas.into_rgb()
}

fn corner(col: u32, row: u32) -> u8 {
    MAP[row as usize].as_bytes()[col as usize]
}

/// `value` of the four corners of the tile, blended at pixel (x, y), times 256.
fn blend(x: u32, y: u32, value: impl Fn(u8) -> u32) -> u32 {
    let at = |right, down| value(corner(x / TILE + right, y / TILE + down));
    let along = |down| at(0, down) * (TILE - x % TILE) + at(1, down) * (x % TILE);
    along(0) * (TILE - y % TILE) + along(1) * (y % TILE)
}

/// Sea, sand, grass or road. It depends only on the tile's corners and the place within the tile.
fn ground(x: u32, y: u32) -> Color {
    let (across, down) = (x % TILE, y % TILE);
    let ragged = scatter(across / 2, down / 2, 1) % 28;
    let speck = scatter(across, down, 2).is_multiple_of(19);
    let wave = matches!((across, down), (2..=4, 3) | (1 | 5, 4) | (10..=12, 11) | (9 | 13, 12));
    let pick = |marked, [mark, plain]: [Color; 2]| if marked { mark } else { plain };
    match blend(x, y, |corner| u32::from(corner == b'=')) + ragged {
        178.. => return pick(speck, [0xbf9a62, 0xd9b77c]),
        160.. => return 0xa98a56,
        _ => {}
    }
    let height = blend(x, y, |corner| match corner {
        b' ' => 0,
        b'~' | b'B' => 1,
        b'.' => 2,
        _ => 3,
    });
    match height + ragged {
        0..150 => pick(wave, [0x3f7fc4, 0x2c66b0]),
        150..370 => pick(wave, [0x7cc4ea, 0x4a9edc]),
        370..405 => 0xe4f6fc,
        405..435 => 0xd8c088,
        435..590 => pick(speck, [0xdcc48c, 0xf0dea6]),
        590..615 => 0x5ea24c,
        _ => pick(speck, [0x68b454, 0x7ec85e]),
    }
}

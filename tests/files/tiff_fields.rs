//! What a TIFF file has beside its pixels: other directories, resolution and opaque fields.

use sscodec::files::{self, Format};

use crate::make_tiff::{self, ASCII, LONG, Page, RATIONAL, UNDEFINED, numbers};
use crate::{
    assert_notice, assert_refused, chunk, load, read, read_quietly, read_with_notice, write,
};

const SUBFILE_TYPE: u16 = 254;
const DESCRIPTION: u16 = 270;

fn page() -> Page {
    Page::new([2, 1], 1, 16).holding(&[[1, 2, 3, 4]])
}

fn small(kind: u32) -> Page {
    Page::new([1, 1], 1, 8).with(SUBFILE_TYPE, &[kind]).holding(&[[9]])
}

/// The file after a way through PNG and back to TIFF.
fn back(file: &[u8]) -> Vec<u8> {
    write(&read(&write(&read(file), Format::Png)), Format::Tiff)
}

#[test]
fn a_thumbnail_is_left_out_wherever_it_is() {
    let old_style = small(0).with(255, &[2]);
    for pages in [[page(), small(1)], [small(1), page()], [page(), old_style]] {
        let file = make_tiff::file(&pages, false);
        assert_eq!(read_with_notice(&file, "thumbnail"), read(&page().file()));
    }
    assert_eq!(read_quietly(&small(1).file()).samples(), [9]);
}

#[test]
fn a_page_may_hang_from_its_thumbnail() {
    let page_at = u32::from_le_bytes(*page().file()[4..].first_chunk().unwrap());
    let mut file = make_tiff::file(&[page(), small(1).typed(330, LONG, &[page_at])], false);
    // The header takes over the page's link to the thumbnail.
    let link = page().file().len() - 4;
    file.copy_within(link..link + 4, 4);
    file[link..link + 4].fill(0);
    assert_eq!(read_with_notice(&file, "thumbnail"), read(&page().file()));
}

#[test]
fn further_pages_and_masks_are_refused() {
    assert_refused(&make_tiff::file(&[page(), small(0)], true), "further pages");
    assert_refused(&make_tiff::file(&[small(1), small(1)], true), "further pages");
    assert_refused(&make_tiff::file(&[page(), small(4)], true), "transparency mask");
}

#[test]
fn a_stack_under_one_directory_is_refused() {
    let slice = || Page::new([30, 30], 1, 8).holding(&[[5; 900]]);
    let image_j = slice().bytes(DESCRIPTION, ASCII, b"ImageJ=1.54f\nimages=2\nslices=2\n\0");
    let tifffile =
        slice().bytes(DESCRIPTION, ASCII, br#"{"shape": [2, 30, 30], "truncated": true}"#);
    let metamorph = slice().typed(33629, RATIONAL, &[1; 12]);
    for page in [&image_j, &tifffile, &metamorph, &slice().with(32997, &[2])] {
        assert_refused(&[page.file(), vec![6; 900]].concat(), "further slices");
    }
    assert_eq!(read_with_notice(&image_j.file(), "holds only one").samples(), [5; 900]);
    read_with_notice(&[slice().file(), vec![6; 900]].concat(), "900 bytes after the end");
}

#[test]
fn broken_links_and_fields_beside_the_pixels_get_a_notice() {
    let right = read(&page().file());
    for exif in [0, 70_000] {
        assert_eq!(read_with_notice(&page().typed(34665, LONG, &[exif]).file(), "34665"), right);
    }
    let with_next = |next: &[u8]| [&page().file()[..page().file().len() - 4], next].concat();
    assert_eq!(read_with_notice(&with_next(&[0, 0, 1, 0]), "further directory"), right);
    assert_eq!(read_quietly(&with_next(&page().file()[4..8])), right, "a link to itself");
    let last_field_outside = |tag| {
        let mut file = page().with(tag, &[1, 2, 3]).file();
        let high_byte = file.len() - 5;
        file[high_byte] = 1;
        file
    };
    assert_eq!(read_with_notice(&last_field_outside(315), "field 315"), right);
    assert_refused(&last_field_outside(339), "field 339 lies outside");
}

#[test]
fn any_resolution_comes_back() {
    let file = |x: [u32; 2], y: [u32; 2], unit| {
        page().typed(282, RATIONAL, &x).typed(283, RATIONAL, &y).with(296, &[unit]).file()
    };
    let resolution = |file: &[u8]| [282, 283, 296].map(|tag| numbers(file, tag));
    let unusual = [
        file([1, 4], [1, 4], 2),
        file([80_000_000, 1], [80_000_000, 1], 3),
        file([1, 4], [1, 4], 1),
        file([300, 1], [300, 1], 1),
        file([1, 3], [5, 2], 1),
        file([1, 1], [2, 1], 1),
        file([300, 1], [1, 7], 2),
    ];
    for file in unusual {
        assert_eq!(resolution(&back(&file)), resolution(&file));
    }
    let usual = read(&file([300, 1], [300, 1], 2));
    assert_eq!(
        (usual.layout().metadata.len(), &chunk(&usual, b"pHYs")[..4]),
        (1, &11811u32.to_be_bytes()[..])
    );
    assert_eq!(read(&file([72, 1], [72, 1], 1)).layout().metadata, []);
}

#[test]
fn opaque_fields_stay_in_their_byte_order() {
    let iptc = page().typed(33723, LONG, &[0x1c02_7800, 0x0361_6263]);
    let labels = page().bytes(50839, UNDEFINED, b"JIJIlbal");
    let unknown = page().bytes(65000, UNDEFINED, &[1, 0, 0, 0, 2]);
    for (tag, page) in [(33723, iptc), (50839, labels), (65000, unknown)] {
        for big_endian in [false, true] {
            let file = make_tiff::file(std::slice::from_ref(&page), big_endian);
            let back = back(&file);
            assert_eq!((&back[..2], numbers(&back, tag)), (&file[..2], numbers(&file, tag)));
            assert_eq!(read(&back), read(&file));
        }
    }
    assert_eq!(back(&page().with(274, &[3]).file())[..2], *b"MM");
}

#[test]
fn a_maker_note_that_moves_gets_a_notice() {
    let loaded = load(&page().bytes(37500, UNDEFINED, b"camera").file());
    assert_notice(&loaded.notices, "maker note");
    assert_notice(&files::write(Vec::new(), &loaded.image, Format::Tiff).unwrap(), "maker note");
}

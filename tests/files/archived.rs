//! Image files in archives: which become images, and documents of several pages.

use std::io::Cursor;

use sscodec::archive::{Added, Archive, Kind, WriteOptions, Writer};
use sscodec::files::Format;
use sscodec::{ColorType, Error, Image, Layout};

use crate::make_tiff::{self, ASCII, Page};
use crate::{read, write};

/// The archive of one file, and that file as it comes out again.
fn archived(name: &str, file: &[u8]) -> (Added, Archive<Cursor<Vec<u8>>>, Vec<u8>) {
    let (mut storage, mut copy) = (Cursor::new(Vec::new()), Vec::new());
    let mut writer = Writer::create(&mut storage, &WriteOptions::default()).unwrap();
    let added = writer.add_file(name, file, None).unwrap();
    writer.finish().unwrap();
    let archive = Archive::open(storage, &Default::default()).unwrap();
    archive.write_file(archive.entry(name).unwrap(), None, &mut copy).unwrap();
    (added, archive, copy)
}

#[test]
fn a_tiff_of_several_pages_is_one_entry_and_comes_back_with_all() {
    let pages = [
        Page::new([8, 3], 1, 1).with(262, &[0]).holding(&[[0x0f, 0x33, 0x55]]),
        Page::new([1, 1], 3, 8).bytes(270, ASCII, b"Second page\0").holding(&[[1, 2, 3]]),
        Page::new([2, 1], 1, 16).holding(&[[1, 2, 3, 4]]),
    ];
    let (_, first, copy) = archived("book.tif", &make_tiff::file(&pages, false));
    let (_, second, _) = archived("book.tif", &copy);
    for archive in [&first, &second] {
        let [entry] = archive.all_entries() else { panic!() };
        let images = (0..entry.pages.len()).map(|page| archive.read_page(entry, page).unwrap());
        assert_eq!(Vec::from_iter(images), pages.each_ref().map(|page| read(&page.file())));
        let as_png = archive.write_file(entry, Some(Format::Png), Vec::new());
        assert!(matches!(as_png, Err(Error::WouldLose { .. })));
    }
}

#[test]
fn a_file_that_would_lose_something_keeps_its_bytes() {
    let page = Page::new([2, 1], 1, 8).holding(&[[1, 2]]);
    let thumbnail = Page::new([1, 1], 1, 8).with(254, &[1]).holding(&[[9]]);
    let png = write(&read(&page.file()), Format::Png);
    for (name, file, kind) in [
        ("a.tif", make_tiff::file(&[page.clone(), thumbnail], false), Kind::File),
        ("a.dng", page.file(), Kind::File),
        ("a.png", [&png[..], b"more"].concat(), Kind::File),
        ("a.png", [&png[..], &png[png.len() - 12..]].concat(), Kind::Image),
    ] {
        let (added, _, copy) = archived(name, &file);
        assert_eq!((added.kind, copy == file), (kind, kind == Kind::File));
    }
}

#[test]
fn a_file_that_would_grow_keeps_its_bytes() {
    // Deflate copies across the ends of rows, and so finds what no rectangle does.
    let mut random = fastrand::Rng::with_seed(1);
    let mut samples = Vec::from_iter((0..5000).map(|_| random.u8(..)));
    while samples.len() < 1 << 17 {
        let start = samples.len() - random.usize(50..5000);
        samples.extend_from_within(start..start + 50);
    }
    samples.truncate(1 << 17);
    let image = Image::new(Layout::new(2, 1 << 14, ColorType::Rgba, 8), samples).unwrap();
    let file = write(&image, Format::Tiff);
    let (added, archive, copy) = archived("a.tiff", &file);
    assert!(added.note.unwrap().contains("more room") && copy == file);
    assert!(archive.sizes().total < file.len() as u64 + 100);
}

#[test]
fn a_gif_with_a_table_for_each_frame_is_an_image() {
    let mut file = Vec::new();
    let mut encoder = gif::Encoder::new(&mut file, 2, 1, &[]).unwrap();
    for table in [[9, 0, 0, 0, 9, 0], [0, 0, 9, 0, 9, 0]] {
        let frame = gif::Frame::from_palette_pixels(2, 1, [0, 1], table, None);
        encoder.write_frame(&gif::Frame { delay: 10, ..frame }).unwrap();
    }
    drop(encoder);
    let (added, _, copy) = archived("a.gif", &file);
    let (before, after) = (read(&file), read(&copy));
    assert_eq!((added.kind, before.layout().palette.len()), (Kind::Image, 3));
    assert_eq!(after.samples(), before.samples());
    assert!(after.layout().palette.starts_with(&before.layout().palette));
}

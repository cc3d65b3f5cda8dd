//! Appending.

use std::io::{self, Read, Seek, Write};

use sscodec::Error;
use sscodec::archive::{Kind, Storage};

use super::*;

#[test]
fn an_update_leaves_the_earlier_bytes_and_takes_only_the_change() {
    let (file, first, second) = (&mut Memory::default(), shot(1), touched(&shot(1), 3000));
    add(file, &[("a", &first), ("b", &shot(2))]);
    update(file, |writer| _ = writer.add_bytes("text", &b"one"[..], None).unwrap());
    let before = file.get_ref().clone();
    assert_eq!(add(file, &[("a", &first), ("b", &shot(2))]), 0);
    assert_eq!(
        update(file, |it| assert!(!it.add_bytes("text", &b"one"[..], None).unwrap().changed)),
        0
    );
    assert!(add(file, &[("a", &second)]) < 300);
    assert!(add(file, &[("renamed", &touched(&shot(2), 3000))]) < 300);
    assert!(file.get_ref().starts_with(&before));

    update(file, |writer| {
        writer.add_image("a", &second, None).unwrap();
        assert_eq!(writer.remove_others().unwrap(), ["b", "renamed", "text"]);
    });
    let archive = open(file);
    assert_eq!(
        Vec::from_iter(archive.entries().map(|it| (&it.name[..], it.version, it.update))),
        [("a", 2, 3)]
    );
    assert_eq!((read(&archive, "a"), archive.versions("b")[1].kind), (second, Kind::Removed));
    assert_eq!(archive.read_page(&archive.versions("a")[0], 0).unwrap(), first);
}

#[test]
fn an_equal_hash_is_not_taken_for_equal_content() {
    // Bytes that are followed by their CRC-32 all have the same one.
    let [first, second] =
        [[1; 4], [2; 4]].map(|bytes| [bytes, crc32fast::hash(&bytes).to_le_bytes()].concat());
    let image =
        |bytes: &[u8]| Image::new(Layout::new(2, 1, ColorType::Rgba, 8), bytes.into()).unwrap();
    let file = &mut Memory::default();
    for (bytes, name) in [(&first, "a"), (&second, "a"), (&first, "b")] {
        update(file, |writer| {
            assert!(writer.add_image(name, &image(bytes), None).unwrap().changed);
            assert!(writer.add_bytes(&format!("{name}.bin"), &bytes[..], None).unwrap().changed);
        });
    }
    let (archive, mut bytes) = (open(file), Vec::new());
    assert!(archive.all_entries().iter().all(|it| it.hash() == archive.all_entries()[0].hash()));
    assert_eq!([read(&archive, "a"), read(&archive, "b")], [image(&second), image(&first)]);
    archive.read_bytes(archive.entry("a.bin").unwrap(), &mut bytes).unwrap();
    assert_eq!(bytes, second);
}

#[test]
fn a_refused_update_leaves_no_trace() {
    let file = &mut Memory::default();
    add(file, &[("a.png", &shot(1))]);
    let before = file.get_ref().clone();
    for name in ["A.PNG", "a.png/b"] {
        let mut writer = Writer::append(&mut *file, &WriteOptions::default()).unwrap();
        for bad in ["../a", "/a", "C:a", "a\\b", ""] {
            assert!(matches!(writer.add_folder(bad, None), Err(Error::BadEntry { .. })));
        }
        writer.add_image(name, &shot(2), None).unwrap();
        assert!(writer.add_image(name, &shot(2), None).is_err());
        assert!(matches!(writer.finish(), Err(Error::BadEntry { .. })));
        assert!(*file.get_ref() == before);
    }
}

/// A disk that takes `room` more bytes, and then neither writes nor truncates.
struct Dying<'a> {
    file: &'a mut Memory,
    room: usize,
}

impl Read for Dying<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Seek for Dying<'_> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl Write for Dying<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(&bytes[..bytes.len().min(self.room)]).inspect(|len| self.room -= len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Storage for Dying<'_> {
    fn truncate(&mut self, _: u64) -> io::Result<()> {
        Err(io::ErrorKind::StorageFull.into())
    }

    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_update_that_ends_at_any_byte_loses_nothing_and_is_cut_off_by_the_next() {
    let first = noise(1, Layout::new(9, 7, ColorType::Gray, 8), 255);
    let (mut start, mut inner, second) =
        (Memory::default(), Memory::default(), touched(&first, 30));
    add(&mut start, &[("a", &first)]);
    update(&mut inner, |writer| _ = writer.add_folder("x", None).unwrap());
    fn fill(writer: &mut Writer<impl Storage>, image: &Image, inner: &Memory) {
        writer.add_image("a", image, None).unwrap();
        writer.add_bytes("inner.ssar", &inner.get_ref()[..], None).unwrap();
    }
    let mut whole = start.clone();
    for room in 0..update(&mut whole, |writer| fill(writer, &second, &inner)) {
        let mut file = start.clone();
        let mut writer =
            Writer::append(Dying { file: &mut file, room }, &Default::default()).unwrap();
        fill(&mut writer, &second, &inner);
        assert!(matches!(writer.finish(), Err(Error::Io(_))));
        let archive = open(&file);
        assert_eq!((archive.unfinished(), archive.damage().len()), (room as u64, 0));
        assert_eq!((archive.all_entries().len(), read(&archive, "a")), (1, first.clone()));
        update(&mut file, |writer| fill(writer, &second, &inner));
        assert!(file.get_ref() == whole.get_ref());
    }
}

#[test]
fn bytes_that_were_never_written_are_an_unfinished_update() {
    let mut start = Memory::default();
    add(&mut start, &[("a", &shot(1))]);
    for tail in [&[0; 4096][..], shot(2).samples()] {
        let mut file = Cursor::new([start.get_ref(), tail].concat());
        let archive = open(&file);
        assert_eq!((archive.unfinished(), archive.damage().len()), (tail.len() as u64, 0));
        let mut writer = Writer::append(&mut file, &WriteOptions::default()).unwrap();
        writer.add_folder("b", None).unwrap();
        writer.finish().unwrap();
        assert_eq!((open(&file).unfinished(), open(&file).entries().count()), (0, 2));
    }
}

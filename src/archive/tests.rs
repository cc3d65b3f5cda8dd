//! Archives that no writer makes. `tests/archive` has those that one does.

use std::io::Cursor;

use super::blocks::{BLOB, Blocks, COMMIT, INDEX, SEGMENT, START};
use super::*;
use crate::base::work;
use crate::segment::Picture;
use crate::{Animation, ColorType, DecodeOptions, Delay, Effort, Error, Image, Layout, Result};

type Memory = Cursor<Vec<u8>>;

fn open(file: Vec<u8>) -> Result<Archive<Memory>> {
    let mut options = DecodeOptions::default();
    (options.limits.max_pixels, options.limits.max_output_bytes) = (1 << 16, 1 << 20);
    Archive::open(Cursor::new(file), &options)
}

/// An archive of these blocks, with right checksums, and a commit.
fn forge(blocks: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let mut out = Blocks::open(Cursor::new(START.to_vec())).unwrap();
    blocks.iter().for_each(|(kind, data)| _ = out.append(*kind, data).unwrap());
    out.append(COMMIT, &[]).unwrap();
    out.input.into_inner()
}

fn index_of(entries: &[Entry]) -> (u8, Vec<u8>) {
    (INDEX, packed::pack(&index::write(entries).unwrap(), Effort::FASTEST).unwrap())
}

fn files(names: &[&str]) -> Vec<Entry> {
    names.iter().map(|&name| Entry::new(name.into(), Kind::File, None)).collect()
}

#[test]
fn names_that_leave_the_folder_are_never_listed() {
    let bad =
        ["../a", "a/../../b", "/etc/a", "C:/a", "c:a", "a/D:", "..\\a", "a//b", "./a", "a/", ""];
    let archive = open(forge(&[index_of(&files(&[&bad[..], &["good"]].concat()))])).unwrap();
    assert_eq!(Vec::from_iter(archive.all_entries().iter().map(|it| &it.name)), ["good"]);
    assert_eq!(archive.damage().len(), bad.len());
}

#[test]
fn names_that_collide_fail_the_check_and_are_not_extracted() {
    for names in [["A.png", "a.png"], ["a", "a/b"], ["É", "é/b"]] {
        let archive = open(forge(&[index_of(&files(&names))])).unwrap();
        assert!(matches!(archive.check(|_, _| ()), Err(Error::BadEntry { .. })));
        #[cfg(feature = "folders")]
        {
            let folder = tempfile::tempdir().unwrap();
            assert!(archive.extract(archive.entries(), folder.path(), true, |_, _| ()).is_err());
            assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        }
    }
}

#[test]
fn unknown_blocks_are_skipped_or_ask_for_an_upgrade() {
    let with = |kind| open(forge(&[(kind, vec![1, 2]), index_of(&files(&["a"]))]));
    with(b'x').unwrap().check(|_, read| read.unwrap()).unwrap();
    assert!(matches!(with(b'X'), Err(Error::Unsupported(_))));
}

/// Packed bytes that claim 2^22 and have only so many bytes of a stream, which is invalid.
fn overstated(stream: usize) -> Vec<u8> {
    [&[1, 0x80, 0x80, 0x80, 2][..], &vec![0xff; stream]].concat()
}

#[test]
fn a_length_that_no_stream_so_short_reaches_reserves_nothing() {
    let (archive, steps) = work::measure(|| open(forge(&vec![(INDEX, overstated(20)); 50])));
    assert_eq!(archive.unwrap().damage().len(), 50);
    assert!(steps < 10_000, "{steps}");
    let zeros = vec![0; 1 << 22];
    let densest = packed::pack(&zeros, Effort::SMALLEST).unwrap();
    assert!(packed::unpack(&densest, 1 << 22, |_| Ok(())).unwrap() == zeros);
}

#[test]
fn blocks_that_fail_to_unpack_count_against_the_limits() {
    let indexes = open(forge(&vec![(INDEX, overstated(600)); 200]));
    assert!(matches!(indexes, Err(Error::LimitExceeded { .. })));

    let mut entries = files(&["a", "b", "c", "d", "e", "f"]);
    let span = entry::Span { part: START.len() as u64, start: 0, len: 1 };
    entries.iter_mut().for_each(|entry| entry.bytes = vec![span]);
    let (archive, mut last) = (open(forge(&[(BLOB, overstated(600)), index_of(&entries)])), Ok(()));
    archive.unwrap().check(|_, read| last = read).unwrap();
    assert!(matches!(last, Err(Error::LimitExceeded { .. })));
}

#[test]
fn long_names_count_against_the_limit_on_entries() {
    let names = Vec::from_iter((0..2048).map(|number| format!("{number:04096}")));
    let block = index_of(&files(&Vec::from_iter(names.iter().map(String::as_str))));
    assert!(open(forge(&vec![block.clone(); 2])).is_ok());
    assert!(matches!(open(forge(&vec![block; 64])), Err(Error::LimitExceeded { .. })));
}

#[test]
fn blobs_that_are_unpacked_over_and_over_meet_the_limit() {
    let blob = (BLOB, packed::pack(&vec![0; parts::MAX_BLOB_LEN], Effort::FASTEST).unwrap());
    let (mut entry, size) = (files(&["a"]).remove(0), blob.1.len() as u64 + 13);
    let span = |number: u64| entry::Span { part: 5 + number % 6 * size, start: 0, len: 1 };
    entry.bytes = (0..10_000).map(span).collect();
    let archive = open(forge(&[vec![blob; 6], vec![index_of(&[entry])]].concat())).unwrap();
    let read = archive.read_bytes(&archive.all_entries()[0], std::io::sink());
    assert!(matches!(read, Err(Error::LimitExceeded { .. })));
}

#[test]
fn a_recolouring_needs_one_shift_for_each_colour() {
    let (size, samples) = (crate::system::Size { rows: 1, cols: 3 }, vec![7, 9, 7]);
    let base = form::Canvas { form: form::Form::GRAY, picture: Picture { size, samples } };
    let shifted = recolouring::apply(&base, &[1, 0, 255, 0, 0, 0, 0, 1]).unwrap();
    assert_eq!(shifted.picture.samples, [8, 7, 6, 255, 9, 9, 9, 0, 8, 7, 6, 255]);
    assert!([4, 7, 12].iter().all(|&len| recolouring::apply(&base, &vec![0; len]).is_err()));
}

/// Two updates, with a reference, a picked palette, frames and a file.
fn sample() -> Vec<u8> {
    let mut layout = Layout::new(9, 4, ColorType::Indexed, 4);
    layout.palette = (0..9)
        .map(|entry| [entry * 77 % 9, entry, 3, 255])
        .map(|it: [u32; 4]| it.map(|it| it as u8))
        .collect();
    layout.animation = Some(Animation::new(vec![Delay { numerator: 1, denominator: 9 }; 2], 0));
    let (mut file, options) = (Memory::default(), &WriteOptions::default());
    for update in 0..2 {
        let samples = (0..72).map(|at: u8| if at == 40 { update } else { at % 7 });
        let image = Image::new(layout.clone(), samples.collect()).unwrap();
        let start = if update == 0 { Writer::create } else { Writer::append };
        let mut writer = start(&mut file, options).unwrap();
        writer.add_image("a/b.png", &image, Some(std::time::UNIX_EPOCH)).unwrap();
        writer.add_bytes("a/c", &[update; 40][..], None).unwrap();
        writer.finish().unwrap();
    }
    file.into_inner()
}

#[test]
fn any_bytes_under_right_checksums_give_an_error_or_the_right_hash() {
    let mut source = Blocks::open(Cursor::new(sample())).unwrap();
    let outline = source.outline(|_| Ok(())).unwrap();
    let data = |block: &blocks::Block| source.data(block.offset, block.kind).unwrap_or_default();
    let blocks = Vec::from_iter(
        outline.blocks.iter().map(|it| it.kind).zip(outline.blocks.iter().map(data)),
    );
    let (random, mut read, mut refused) = (&mut fastrand::Rng::with_seed(1), 0, 0);
    for _ in 0..3000 {
        let mut blocks = blocks.clone();
        let mut with_data = Vec::from_iter(blocks.iter_mut().filter(|block| block.0 != COMMIT));
        let (kind, data) = &mut **random.choice(&mut with_data).unwrap();
        // Only the last index may change its length, since nothing points past it.
        let unpacked = (*kind == INDEX && random.bool())
            .then(|| packed::unpack(data, 999, |_| Ok(())).unwrap());
        if let Some(bytes) = unpacked {
            *data = [&[0, bytes.len() as u8][..], &bytes].concat();
        }
        let byte = if *kind == SEGMENT { random.usize(..12) } else { random.usize(..data.len()) };
        data[byte] = *random.choice(&[0, 1, 2, 127, 128, 255, data[byte] ^ 1]).unwrap();
        let Ok(archive) = open(forge(&blocks)) else { continue };
        for entry in archive.all_entries() {
            _ = archive.read_bytes(entry, std::io::sink());
            let Ok(image) = archive.read_page(entry, 0).inspect_err(|_| refused += 1) else {
                continue;
            };
            assert_eq!(form::hash(image.layout(), image.samples()).ok(), entry.hash());
            read += 1;
        }
    }
    assert!(read > 100 && refused > 100);
}

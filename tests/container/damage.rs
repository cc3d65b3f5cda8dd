//! Damaged files, and files from a later version.

use std::io::{self, ErrorKind, Read};

use sscodec::{ColorType, DecodeOptions, Effort, EncodeOptions, Error, Layout, Limits};

use crate::forge::Forged;
use crate::{both_codings, counting, decode, image_with_every_chunk, refusal, two_pixels};

/// Small files of each coding and effort, with every kind of chunk.
fn small_files() -> Vec<Vec<u8>> {
    let mut files = both_codings(&image_with_every_chunk()).to_vec();
    files.push(two_pixels().with(b'x', b"skipped").join());
    let stripes = counting(Layout::new(24, 16, ColorType::Gray, 8), 5);
    files.extend((1..=9).map(|level| {
        let mut options = EncodeOptions::default();
        options.effort = Effort::new(level).unwrap();
        sscodec::encode(&stripes, &options).unwrap()
    }));
    files.extend(golden_of_each_coding());
    files
}

/// Each coding of values and of equations, a list of colours, and a scale.
fn golden_of_each_coding() -> impl Iterator<Item = Vec<u8>> {
    let names = "gray-1-raw gray-2-quick gray-2-photo rgb-8-light indexed-2-full two-colours-light scale-3 one-row-full";
    names.split(' ').map(|name| std::fs::read(format!("corpus/golden/{name}.sses")).unwrap())
}

#[test]
fn a_flipped_stream_under_a_mended_file_checksum_never_gives_other_pixels() {
    for file in golden_of_each_coding() {
        let (image, pieces) = (decode(&file).unwrap(), Forged::split(&file));
        let (mut refused, mut harmless) = (0, 0);
        for chunk in pieces.chunks.len() - 2..pieces.chunks.len() {
            for at in 0..pieces.chunks[chunk].1.len().min(300) {
                let mut pieces = pieces.clone();
                pieces.chunks[chunk].1[at] ^= 1 << (at % 8);
                match decode(&pieces.join()) {
                    Ok(decoded) => {
                        assert!(decoded == image);
                        harmless += 1;
                    }
                    Err(_) => refused += 1,
                }
            }
        }
        // Only the last bits of a stream may not matter.
        assert!(refused > 10 * harmless, "{refused} refused, {harmless} harmless");
    }
}

#[track_caller]
fn assert_refused(file: &[u8]) {
    assert!(decode(file).is_err(), "{file:02x?}");
    assert!(sscodec::read_layout(file, &Limits::default()).is_err(), "{file:02x?}");
}

#[test]
fn every_truncation_is_an_error() {
    for file in small_files() {
        decode(&file).unwrap();
        for len in 0..file.len() {
            assert_refused(&file[..len]);
            let expected = if len < sscodec::MAGIC.len() { "not a .sses" } else { "cut short" };
            assert!(refusal(&file[..len]).contains(expected), "{len} of {file:02x?}");
        }
    }
}

#[test]
fn every_single_bit_flip_is_an_error() {
    for file in small_files() {
        for bit in 0..file.len() * 8 {
            let mut flipped = file.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_refused(&flipped);
        }
    }
}

#[test]
fn an_unknown_chunk_is_skipped_or_asks_for_an_upgrade_wherever_it_is() {
    let image = image_with_every_chunk();
    for file in both_codings(&image) {
        let pieces = Forged::split(&file);
        for at in 0..=pieces.chunks.len() {
            let with = |kind| {
                let mut pieces = pieces.clone();
                pieces.chunks.splice(at..at, vec![(kind, b"Z later".to_vec()); 2]);
                pieces.join()
            };
            for kind in [b'a', b'z', b'0', 0xff] {
                assert_eq!(decode(&with(kind)).unwrap(), image);
                let sizes = sscodec::inspect(&with(kind), &DecodeOptions::default()).unwrap().sizes;
                assert_eq!((sizes.skipped, sizes.total()), (18, file.len() as u64 + 18));
            }
            for kind in [b'X', 0, 0xdf] {
                assert!(refusal(&with(kind)).contains("upgrade"));
            }
        }
    }
}

#[test]
fn a_newer_version_asks_for_an_upgrade_whatever_follows() {
    for version in 3..=255 {
        assert!(refusal(&[&sscodec::MAGIC[..], &[version]].concat()).contains("upgrade"));
    }
}

/// Gives one byte at a time, is interrupted before each, and then ends or fails.
struct Halting<'a> {
    bytes: &'a [u8],
    interrupted: bool,
    fails: bool,
}

impl Read for Halting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.interrupted = !self.interrupted;
        match self.bytes {
            _ if self.interrupted => Err(ErrorKind::Interrupted.into()),
            [] if self.fails => Err(ErrorKind::PermissionDenied.into()),
            _ => self.bytes.read(&mut buffer[..1]),
        }
    }
}

#[test]
fn a_slow_reader_is_waited_for_and_a_failing_one_is_not_called_damage() {
    let read = |bytes: &[u8], fails| {
        sscodec::decode_from(
            Halting { bytes, interrupted: false, fails },
            &DecodeOptions::default(),
        )
    };
    for file in &small_files()[..3] {
        assert_eq!(read(file, false).unwrap(), decode(file).unwrap());
        assert!((0..=file.len()).all(|len| matches!(read(&file[..len], true), Err(Error::Io(_)))));
    }
}

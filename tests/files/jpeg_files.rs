//! JPEG in every arrangement of scans and samples, whole and damaged.

use sscodec::files;
use sscodec::{Image, Limits};

use crate::make_jpeg::{Jpeg, mean, progressive, segment, sequential};
use crate::{assert_refused, chunk, read, read_with_notice};

const COMMON: [[usize; 2]; 3] = [[2, 2], [1, 1], [1, 1]];
const SAMPLINGS: [[[usize; 2]; 3]; 8] = [
    [[1, 1]; 3],
    COMMON,
    [[2, 1], [1, 1], [1, 1]],
    [[1, 2], [1, 1], [1, 1]],
    [[4, 1], [1, 1], [2, 1]],
    [[3, 2], [1, 1], [1, 2]],
    [[1, 1], [2, 2], [2, 2]],
    [[2, 1], [1, 2], [1, 1]],
];
const JFIF: &[u8] = b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0";

fn textured() -> Jpeg {
    Jpeg { textured: true, ..Jpeg::new(37, 21, &COMMON) }
}

/// The picture in one scan, in several, and progressively, each with and without restarts.
fn arrangements(jpeg: &Jpeg) -> Vec<Jpeg> {
    let apart = [0, 1, 2].map(|one| sequential(&[one])).into();
    let mixed = vec![sequential(&[2]), sequential(&[0, 1])];
    let with = |scans: Vec<_>| {
        [0, 1].map(|restart_interval| Jpeg {
            scans: scans.clone(),
            restart_interval,
            ..jpeg.clone()
        })
    };
    [jpeg.scans.clone(), apart, mixed, progressive()].into_iter().flat_map(with).collect()
}

pub fn specimens() -> [Vec<u8>; 2] {
    let small = Jpeg { width: 17, height: 3, restart_interval: 1, ..textured() };
    [small.file(), Jpeg { scans: progressive(), ..small }.file()]
}

fn with_segments(jpeg: &Jpeg, segments: &[Vec<u8>]) -> Vec<u8> {
    jpeg.after(&[segments.concat(), Jpeg::tables()].concat())
}

#[test]
fn every_sampling_puts_each_block_in_its_place() {
    for sampling in SAMPLINGS {
        let jpeg = Jpeg { names: b"RGB".into(), ..Jpeg::new(70, 45, &sampling) };
        for (at, &sample) in read(&jpeg.file()).samples().iter().enumerate() {
            let (component, scale) = (at % 3, jpeg.scale(at % 3));
            let [x, y] = [at / 3 % 70 / scale[0], at / 3 / 70 / scale[1]];
            // At the border of a block, neighbours are blended.
            if [x, y].iter().all(|place| (1..7).contains(&(place % 8))) {
                assert_eq!(i32::from(sample), 128 + mean(component, x / 8, y / 8), "{sampling:?}");
            }
        }
    }
}

#[test]
fn the_arrangement_of_scans_changes_no_pixel() {
    for sampling in SAMPLINGS {
        for [width, height] in [[37, 21], [7, 35], [65, 1]] {
            let jpeg = Jpeg { textured: true, ..Jpeg::new(width, height, &sampling) };
            for other in arrangements(&jpeg) {
                assert_eq!(read(&other.file()), read(&jpeg.file()), "{sampling:?} {width}");
            }
        }
    }
}

/// The checksums are those of the samples that version 0.1.0 gave.
#[test]
fn common_files_keep_their_samples_from_release_to_release() {
    let checksum = |sampling: &[[usize; 2]; 3]| {
        let file = Jpeg { textured: true, ..Jpeg::new(70, 46, sampling) }.file();
        crc32fast::hash(read(&file).samples())
    };
    let released = [0x896f_cece, 0xefc9_85b4, 0x7985_9261, 0xd30e_fed0];
    assert_eq!(SAMPLINGS[..4].iter().map(checksum).collect::<Vec<_>>(), released);
}

#[test]
fn jfif_outranks_adobe_and_that_outranks_the_names() {
    let adobe = |transform: u8| segment(0xee, &[b"Adobe\0\x64\0\0\0\0", &[transform][..]].concat());
    let first_pixel = |names: &[u8], segments: &[Vec<u8>]| {
        let jpeg = Jpeg { names: names.into(), ..Jpeg::new(1, 1, &[[1, 1]; 3]) };
        read(&with_segments(&jpeg, segments)).samples().to_vec()
    };
    // The second is the first, taken as Y, Cb and Cr.
    let (stored, converted) = ([88, 117, 146], [113, 79, 69]);
    assert_eq!(first_pixel(&[1, 2, 3], &[]), converted);
    assert_eq!(first_pixel(&[1, 1, 1], &[]), converted);
    assert_eq!(first_pixel(b"RGB", &[]), stored);
    assert_eq!(first_pixel(&[1, 2, 3], &[adobe(0)]), stored);
    assert_eq!(first_pixel(b"RGB", &[adobe(1)]), converted);
    assert_eq!(first_pixel(b"RGB", &[segment(0xe0, JFIF), adobe(0)]), converted);
    assert_eq!(first_pixel(b"RGB", &[adobe(0), segment(0xe0, JFIF)]), converted);
}

#[test]
fn a_file_that_is_cut_and_closed_never_gets_pixels_made_up() {
    for jpeg in arrangements(&textured()) {
        let whole = jpeg.file();
        let first_scans = |count| Jpeg { scans: jpeg.scans[..count].into(), ..jpeg.clone() }.file();
        let valid: Vec<Vec<u8>> = (1..=jpeg.scans.len()).map(first_scans).collect();
        for len in 3..whole.len() - 2 {
            let closed = [&whole[..len], &[0xff, 0xd9]].concat();
            let Ok(loaded) = files::read(&closed, &Limits::default()) else { continue };
            // Only whole progressive scans make a picture, and at most a marker's start follows.
            assert!(valid.iter().any(|file| (file.len()..=file.len() + 1).contains(&closed.len())));
            crate::assert_notice(&loaded.notices, "before its finest detail");
        }
    }
}

#[test]
fn zeros_in_place_of_the_last_blocks_are_damage() {
    let file = textured().file();
    let zeros_from = |len: usize| [&file[..len], &[0; 2000]].concat();
    assert_refused(&zeros_from(file.len() - 20), "stops before its last block");
    assert_eq!(read(&zeros_from(file.len() - 2)), read(&file));
}

#[test]
fn a_lost_scan_or_restart_interval_is_damage() {
    let two_of_three = Jpeg { scans: vec![sequential(&[0, 1])], ..textured() };
    assert_refused(&two_of_three.file(), "a channel has no scan");
    let mut scans = progressive();
    scans.remove(1);
    assert_refused(&Jpeg { scans, ..textured() }.file(), "a scan is missing or repeated");
    let mut file = Jpeg { restart_interval: 1, ..textured() }.file();
    let marker = |number: u8| file.windows(2).rposition(|pair| pair == [0xff, 0xd0 + number]);
    file.drain(marker(1).unwrap()..marker(2).unwrap());
    assert_refused(&file, "stops before its last block");
}

#[test]
fn damage_outside_the_scans_gets_a_notice() {
    for jpeg in arrangements(&textured()) {
        let (file, right) = (jpeg.file(), read(&jpeg.file()));
        let open = &file[..file.len() - 2];
        assert_eq!(read_with_notice(open, "no end marker"), right);
        assert_eq!(read_with_notice(&[open, &file].concat(), "bytes after the end"), right);
        assert_eq!(read_with_notice(&[open, b"junk\xff\xd9"].concat(), "stray bytes"), right);
        let stray = jpeg.after(&[&Jpeg::tables()[..], b"junk\xff\0\xff\xff"].concat());
        assert_eq!(read_with_notice(&stray, "stray bytes"), right);
    }
}

#[test]
fn metadata_that_png_allows_once_is_kept_once() {
    let names = |image: &Image| -> Vec<_> {
        image.layout().metadata.iter().map(|chunk| chunk.name).collect()
    };
    let twice = |marker, start: &[u8], words| {
        let with = |end: &[u8]| segment(marker, &[start, end].concat());
        let image = read_with_notice(&with_segments(&textured(), &[with(b"1"), with(b"2")]), words);
        assert_eq!(names(&image).len(), 1);
        image
    };
    assert_eq!(chunk(&twice(0xe1, b"Exif\0\0", "a second block of EXIF"), b"eXIf"), b"1");
    twice(0xe1, b"http://ns.adobe.com/xap/1.0/\0", "a second XMP");
    twice(0xe2, b"ICC_PROFILE\0\x01\x01", "a second ICC");
    twice(0xe0, b"JFIF\0\x01\x01\x01\0\x48\0", "a second density");
}

#[test]
fn other_kinds_of_jpeg_are_refused_by_name() {
    let file = textured().file();

    let frame = 2 + Jpeg::tables().len();
    let changed =
        |at: usize, byte| [&file[..frame + at], &[byte], &file[frame + at + 1..]].concat();
    assert_refused(&changed(1, 0xc3), "lossless JPEG");
    assert_refused(&changed(1, 0xc5), "hierarchical JPEG");
    assert_refused(&changed(1, 0xc9), "arithmetic-coded JPEG");
    assert_refused(&changed(4, 12), "12-bit JPEG");
    assert_refused(&changed(6, 0), "height follows its pixels");
    assert_refused(&changed(14, 0x31), "fractional subsampling");
}

//! One file in `corpus/invalid` for each rejection rule of the specification.

use sscodec::{Error, ErrorKind};

use crate::forge::{Forged, header, varints};
use crate::{GRAY_8, INDEXED_8, RGB_8, decode, refusal, two_pixels};

/// One more record than a matrix of two cells may have.
const TOO_MANY: u64 = 4 * 2 + (1 << 24) + 1;

/// For each rule in order: the name of its file, a part of the message, and how it was made.
#[rustfmt::skip]
fn rules() -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let valid = two_pixels().join();
    let chunk = |kind, numbers: &[u64]| two_pixels().with(kind, &varints(numbers)).join();
    let raw = |kind, data: &[u8]| two_pixels().with(kind, data).join();
    let head = |bytes: &[u8]| two_pixels().with_header(bytes.to_vec()).join();
    let format = |format| two_pixels().with_header(header(2, 1, format, 1));
    let streams = |scale, values: &[u8]| {
        let chunks = vec![(b'E', vec![0]), (b'V', values.to_vec())];
        Forged { header: header(2, 1, GRAY_8, scale), chunks, ..two_pixels() }.join()
    };
    let modelled = |(width, height), equations: &[u8], values: &[u8]| {
        let chunks = vec![(b'E', equations.to_vec()), (b'V', values.to_vec())];
        Forged { header: header(width, height, GRAY_8, 1), chunks, ..two_pixels() }.join()
    };
    let mut swapped = two_pixels();
    swapped.chunks.reverse();
    let mut flipped = valid.clone();
    *flipped.last_mut().unwrap() ^= 1;
    vec![
        ("magic", "not a .sses file", head(b"SSES\x01\x02\x01\x08\x01")),
        ("version-zero", "version is 0", head(b"\xd3SES\x00\x02\x01\x08\x01")),
        ("version-newer", "version 2, which", head(b"\xd3SES\x02\x02\x01\x08\x01")),
        ("cut-short", "cut short", valid[..valid.len() - 1].to_vec()),
        ("trailing-bytes", "bytes follow the end", [&valid[..], &[0]].concat()),
        ("file-checksum", "checksum of the file", flipped),
        ("varint-padded", "shortest form", head(b"\xd3SES\x01\x82\x00\x01\x08\x01")),
        ("varint-range", "too large for its field", head(&header((1 << 32) + 2, 1, GRAY_8, 1))),
        ("pixel-count", "0 pixels", head(&header(0, 1, GRAY_8, 1))),
        ("color-type", "colour type is unknown", format(0xa8).join()),
        ("depth", "no depth of 7 bits", format(0x07).join()),
        ("critical-chunk", "critical chunk 'X'", raw(b'X', b"")),
        ("chunk-order", "'C' is out of order", swapped.join()),
        ("chunk-short", "shorter than its fields", chunk(b'Q', &[2, 0, 0, 0, 1, 1])),
        ("chunk-long", "longer than its fields", chunk(b'Q', &[1, 0, 0, 0, 1, 1, 0])),
        ("hidden-flag", "neither 0 nor 1", chunk(b'A', &[1, 0, 2, 1, 1, 10])),
        ("only-frame-hidden", "only frame is hidden", chunk(b'A', &[1, 0, 1, 1, 1, 10])),
        ("delay-run", "run of delays", chunk(b'A', &[1, 0, 0, 2, 1, 10])),
        ("delay-denominator", "denominator 0", chunk(b'A', &[1, 0, 0, 1, 1, 0])),
        ("palette-long", "more than 256", format(INDEXED_8).with(b'P', &[63, 63, 63, 63, 0]).join()),
        ("palette-size", "0 palette entries", format(INDEXED_8).join()),
        ("palette-alpha", "not opaque", format(RGB_8).with(b'P', &[192, 1, 2, 3, 4]).join()),
        ("transparent", "transparent colour", chunk(b'T', &[256])),
        ("metadata-name", "no ancillary", raw(b'M', b"IDAT\0")),
        ("plain-scale", "scale of a plain file", head(&header(2, 1, GRAY_8, 2))),
        ("scale", "does not divide", streams(2, &[0])),
        ("stream-length", "stream is empty", streams(1, &[])),
        ("equation-count", "16777225 equations, but", chunk(b'Q', &[TOO_MANY])),
        ("square", "leaves the matrix", chunk(b'Q', &[1, 0, 0, 0, 2, 1])),
        ("assignment-count", "16777225 assignments, but", chunk(b'C', &[TOO_MANY])),
        ("cell", "outside", chunk(b'C', &[1, 1, 0, 97])),
        ("value", "353", chunk(b'C', &[1, 0, 0, 256 + 97])),
        ("sample", "a sample is 97", format(0x04).join()),
        ("contradiction", "contradict", chunk(b'C', &[2, 0, 0, 97, 0, 1, 98])),
        ("undetermined", "undetermined", chunk(b'Q', &[0])),
        ("samples-checksum", "samples have the checksum", chunk(b'C', &[1, 0, 0, 98])),
        ("equation-coding", "equation coding 3", modelled((2, 1), &[3], b"\0\0aa")),
        ("value-coding", "value coding 5", streams(1, b"\x05\0aa")),
        ("stream-short", "ends too early", streams(1, b"\0a")),
        ("stream-long", "left over", streams(1, b"\0\0\0\0\0\0\0\0\0\0aa")),
        // From zero bytes, a range decoder reads nothing but ones, and raw bits that are zeros.
        ("grid", "grid does not fit", modelled((2, 1), &[0, 0xff, 0xff, 0xff, 0xff, 1], b"\0\0aa")),
        ("source", "no earlier cell", modelled((1, 2), &[0, 0], b"\0\0a")),
        ("alphabet", "sample that is out of range", streams(1, &[&[3][..], &[0; 32]].concat())),
        ("band-height", "height of the bands", streams(1, &[0x80, 1, 0, 0, 0])),
        ("band-crossing", "joins two bands", modelled((256, 512), &[0, 0], &[0x80, 0, 1, 0, 0, 0, 0, 0, 0])),
    ]
}

#[test]
fn each_invalid_file_fails_for_its_own_rule() {
    assert_eq!(decode(&two_pixels().join()).unwrap().samples(), b"aa");
    for ((name, message, built), number) in rules().into_iter().zip(1..) {
        let path = format!("corpus/invalid/{number:02}-{name}.sses");
        assert_eq!(std::fs::read(&path).unwrap(), built, "{path}");
        let error = decode(&built).unwrap_err();
        assert!(error.to_string().contains(message), "{path}: {error}");
        let typed = match name {
            "magic" => matches!(error, Error::NotSses),
            "version-newer" | "critical-chunk" | "equation-coding" | "value-coding" => {
                matches!(error, Error::Unsupported(_))
            }
            _ => matches!(error, Error::Corrupt(_)),
        };
        assert!(typed, "{path}: {error:?}");
        let kind = match error {
            Error::NotSses => ErrorKind::UnknownFormat,
            Error::Unsupported(_) => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        };
        assert_eq!(error.kind(), kind);
        let listed = format!("\n{number}. `{name}`: ");
        assert!(include_str!("../../format-spec.md").contains(&listed), "{listed}");
    }
}

/// For each rule of version 2 in order: the name of its file, and a part of the message.
const LATER_RULES: [(&str, &str); 26] = [
    ("blocks", "blocks of the scale"),
    ("palette-stream", "empty or too long"),
    ("deflated-length", "too many or too few for their length"),
    ("deflate", "deflate stream is broken"),
    ("patch", "leaves the matrix"),
    ("patch-cover", "too often"),
    ("bands-alone", "cut into bands"),
    ("coding-misfit", "smooth coding is used with"),
    ("care", "care of the ink coding"),
    ("list-lengths", "more symbols than"),
    ("list-weights", "has no symbol"),
    ("list-states", "do not end with their words"),
    ("list-use", "too few or too many symbols"),
    ("segment-checksum", "checksum of a segment"),
    ("segment-version", "version or the scale"),
    ("segment-length", "bytes follow"),
    ("segment-sizes", "run of sizes"),
    ("segment-scale", "does not divide"),
    ("segment-samples", "samples of a segment"),
    ("scene-length", "cut short"),
    ("scene-checksum", "checksum of a scene"),
    ("script-number", "script is out of range"),
    ("first-scene", "no key scene"),
    ("kept", "keeps rows"),
    // No default admits so large a scene.
    ("scene-cells", "exceed the limit"),
    ("scene-segment", "strips without a segment"),
];

#[test]
fn each_invalid_file_of_version_2_fails_for_its_own_rule() {
    for ((name, message), number) in LATER_RULES.into_iter().zip(46..) {
        let file = std::fs::read(format!("corpus/invalid/{number}-{name}.sses")).unwrap();
        let error = decode(&file).unwrap_err();
        assert!(error.to_string().contains(message), "{name}: {error}");
        assert!(include_str!("../../format-spec.md").contains(&format!("\n{number}. `{name}`: ")));
    }
}

#[test]
fn known_chunks_have_one_order_and_come_once() {
    let version_1 = std::fs::read("corpus/golden/chunks-modelled.sses").unwrap();
    for file in crate::both_codings(&crate::image_with_every_chunk()).into_iter().chain([version_1])
    {
        let file = Forged::split(&file);
        let refused = |change: &dyn Fn(&mut Forged)| {
            let mut file = file.clone();
            change(&mut file);
            assert!(refusal(&file.join()).contains("out of order"));
        };
        let last = file.chunks.len() - 1;
        (0..last).for_each(|at| refused(&|file| file.chunks.swap(at, at + 1)));
        (0..=last).for_each(|at| refused(&|file| file.chunks.insert(at, file.chunks[at].clone())));
        refused(&|file| drop(file.chunks.remove(last)));
        if file.header[4] == 1 {
            refused(&|file| drop(file.chunks.remove(last - 1)));
            // The second chunk of the other coding.
            refused(&|file| file.chunks[last].0 ^= b'C' ^ b'V');
        }
        // Equations under the type of a chunk that cannot come there.
        refused(&|file| file.chunks[last - 1].0 = b'V');
    }
}

#[test]
fn empty_lists_and_runs_are_refused() {
    for kind in [b'P', b'M'] {
        assert!(refusal(&two_pixels().with(kind, b"").join()).contains("shorter than its fields"));
    }
    let animated = |fields: &[u64]| refusal(&two_pixels().with(b'A', &varints(fields)).join());
    assert!(animated(&[0, 0, 0]).contains("0 pixels"));
    assert!(animated(&[1, 0, 0, 0, 1, 10, 1, 1, 10]).contains("run of delays"));
    assert!(animated(&[2, 0, 0, 1, 1, 10, 2, 1, 10]).contains("run of delays"));
}

#[test]
fn the_scale_must_divide_columns_and_rows() {
    for (width, height, scale) in [(4, 4, 0), (3, 4, 2), (4, 3, 2)] {
        let chunks = vec![(b'E', vec![0]), (b'V', vec![0])];
        let file = Forged { header: header(width, height, GRAY_8, scale), chunks, ..two_pixels() };
        assert!(refusal(&file.join()).contains("does not divide"));
    }
    let plain = two_pixels().with_header(header(2, 1, GRAY_8, 0));
    assert!(refusal(&plain.join()).contains("scale of a plain file"));
}

#[test]
fn a_stream_may_end_up_to_eight_bytes_before_what_is_read() {
    for padding in 0..=8 {
        let values = [&[0][..], &vec![0; padding], b"aa"].concat();
        let file = Forged { chunks: vec![(b'E', vec![0]), (b'V', values)], ..two_pixels() };
        assert_eq!(decode(&file.join()).unwrap().samples(), b"aa");
    }
}

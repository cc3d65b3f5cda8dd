//! What version 2 adds to the container: the scale chunk, modelled palettes, deflated metadata.

use fastrand::Rng;
use sscodec::{
    ColorType, DecodeOptions, EncodeOptions, ErrorKind, Image, Info, Layout, Limit, MetadataChunk,
};

use crate::forge::{Forged, varints};
use crate::limits::assert_needs;
use crate::{both_codings, counting, decode, refusal};

/// The file of an image, which is seen to come back.
fn encoded(image: &Image) -> Forged {
    let file = sscodec::encode(image, &EncodeOptions::default()).unwrap();
    assert_eq!(&decode(&file).unwrap(), image);
    Forged::split(&file)
}

fn inspect(file: &Forged) -> Info {
    sscodec::inspect(&file.join(), &DecodeOptions::default()).unwrap()
}

/// A valid file of two grey pixels, both 97, with nothing but the values.
fn smallest() -> Forged {
    let (header, chunks) = (b"\xd3SES\x02\x02\x01\x08".to_vec(), vec![(b'V', b"\0aa".to_vec())]);
    Forged { header, chunks, ..crate::two_pixels() }
}

/// The data of a chunk `D` whose stream is one stored block.
fn stored_block(len: u64, bytes: &[u8]) -> Vec<u8> {
    let count = bytes.len() as u16;
    [&varints(&[len]), &[1][..], &count.to_le_bytes(), &(!count).to_le_bytes(), bytes].concat()
}

fn with_metadata(metadata: &[(&[u8; 4], &[u8])]) -> Image {
    let mut layout = Layout::new(2, 1, ColorType::Gray, 8);
    let chunk = |&(&name, data): &(&[u8; 4], &[u8])| MetadataChunk { name, data: data.to_vec() };
    layout.metadata = metadata.iter().map(chunk).collect();
    Image::new(layout, b"aa".to_vec()).unwrap()
}

#[test]
fn a_file_without_scale_or_equations_spends_nothing_on_them() {
    assert_eq!(decode(&smallest().join()).unwrap().samples(), b"aa");
    let file = encoded(&counting(Layout::new(2, 1, ColorType::Gray, 8), 2));
    assert_eq!((file.header, file.chunks.len()), (smallest().header, 1));
}

#[test]
fn each_new_rule_is_enforced() {
    let deflated = encoded(&with_metadata(&[(b"tEXt", &[b'x'; 100])])).chunks.remove(0).1;
    let relabelled = |len| [&[len], &deflated[1..]].concat();
    assert_eq!(deflated[0], 105);
    let spec = include_str!("../../format-spec.md");
    for (rule, message, kind, data) in [
        ("blocks", "do not fit", b'S', vec![0]),
        ("blocks", "do not fit", b'S', vec![2]),
        ("blocks", "do not fit", b'S', vec![3, 1]),
        ("blocks", "do not fit", b'S', vec![2, 1, 2, 0]),
        ("blocks", "do not fit", b'S', vec![2, 1, 0, 1]),
        ("chunk-short", "shorter than", b'S', vec![]),
        ("chunk-short", "shorter than", b'S', vec![1, 1, 0]),
        ("chunk-long", "longer than", b'S', vec![1, 1, 0, 0, 0]),
        ("palette-stream", "empty or too long", b'K', vec![]),
        ("palette-stream", "empty or too long", b'K', vec![0; 1281]),
        ("stream-long", "left over", b'K', vec![0; 1280]),
        ("stream-short", "ends too early", b'K', vec![0x80, 0x80, 0xff, 0xff]),
        ("deflated-length", "too many or too few", b'D', stored_block(6, b"tEXt\x01a")),
        ("deflated-length", "too many or too few", b'D', stored_block(6 * 1032 + 1, b"a")),
        ("deflate", "stream is broken", b'D', stored_block(6 * 1032, b"a")),
        ("deflate", "stream is broken", b'D', vec![100, 7, 7]),
        ("deflate", "stream is broken", b'D', relabelled(104)),
        ("deflate", "stream is broken", b'D', relabelled(106)),
        ("deflate", "stream is broken", b'D', [&deflated[..], &[0]].concat()),
        ("deflate", "stream is broken", b'D', deflated[..deflated.len() - 1].to_vec()),
    ] {
        let error = decode(&smallest().with(kind, &data).join()).unwrap_err();
        assert!(error.to_string().contains(message), "{rule} {data:?}: {error}");
        assert_eq!(error.kind(), ErrorKind::Corrupt);
        assert!(spec.contains(&format!(" `{rule}`: ")), "{rule}");
    }
    let twice = smallest().with(b'D', &deflated).with(b'M', b"tEXt\0");
    assert!(refusal(&twice.join()).contains("out of order"));
}

#[test]
fn each_version_knows_only_its_own_chunks() {
    for kind in *b"SKDN" {
        assert!(refusal(&crate::two_pixels().with(kind, &[1]).join()).contains("upgrade"));
    }
    assert!(refusal(&smallest().with(b'Q', &[0]).join()).contains("upgrade"));
}

/// The bytes of the chunk that holds this palette. It is never more than in version 1.
fn palette_bytes(palette: impl Iterator<Item = [u8; 4]>) -> usize {
    let mut layout = Layout::new(1, 1, ColorType::Indexed, 8);
    layout.palette = palette.collect();
    let image = counting(layout, 1);
    let [plain, _] = both_codings(&image);
    let (old, new) = (Forged::split(&plain).chunks.remove(0), encoded(&image).chunks.remove(0));
    assert!(old.0 == b'P' && new.1.len() <= old.1.len());
    new.1.len()
}

#[test]
fn a_palette_with_order_in_it_is_cheap() {
    let all = || 0..=255u8;
    assert!(palette_bytes(all().map(|at| [at, at, at, 255])) < 20);
    assert!(palette_bytes(all().map(|at| [255 - at, at / 2, 40, at])) < 50);
    assert!(
        palette_bytes((0..216).map(|at| [at / 36 * 51, at / 6 % 6 * 51, at % 6 * 51, 255])) < 40
    );
    let mut random = Rng::with_seed(1);
    let mut noise = |count: usize, widen: fn(u8) -> u8| -> Vec<[u8; 4]> {
        let mut sample = || widen(random.u8(..));
        (0..count).map(|_| [sample(), sample(), sample(), 255]).collect()
    };
    let five_bits: [fn(u8) -> u8; 3] =
        [|x| x & 0xf8, |x| x & 0xf8 | x >> 5, |x| ((u32::from(x >> 3) * 255 + 15) / 31) as u8];
    for widen in five_bits {
        assert!(palette_bytes(noise(100, widen).into_iter()) < 100 * 17 / 8);
    }
    assert!(palette_bytes(noise(16, |x| x).repeat(16).into_iter()) < 100);
    let mut sorted = noise(256, |x| x);
    assert!(palette_bytes(sorted.iter().copied()) >= 768);
    sorted.sort();
    assert!(palette_bytes(sorted.into_iter()) < 660);
}

#[test]
fn metadata_is_deflated_where_that_saves_and_comes_back_byte_for_byte() {
    let mut random = Rng::with_seed(1);
    let noise: Vec<u8> = (0..3000).map(|_| random.u8(..)).collect();
    let text = b"<rdf:li>a word</rdf:li>".repeat(5000);
    let image = with_metadata(&[(b"iCCP", &noise), (b"iTXt", &text), (b"zTXt", &noise[..99])]);
    let (kind, data) = encoded(&image).chunks.remove(0);
    assert!(kind == b'D' && data.len() < 4000);
    assert_eq!(Forged::split(&both_codings(&image)[0]).chunks[0].0, b'M');
    assert_eq!(encoded(&with_metadata(&[(b"iCCP", &noise)])).chunks[0].0, b'M');
}

#[test]
fn the_limit_counts_metadata_as_it_is_when_inflated() {
    let mut file = encoded(&with_metadata(&[(b"tEXt", &[b'x'; 100])]));
    assert_needs(&file.join(), Limit::MetadataBytes, 105);
    file.chunks.insert(1, (b'x', vec![0; 10]));
    assert_needs(&file.join(), Limit::MetadataBytes, 107 + 12);
    // The length alone is refused: the stream, which is no deflate stream, is never looked at.
    let huge = smallest().with(b'D', &[varints(&[1 << 40]), vec![7; 9]].concat());
    assert_eq!(decode(&huge.join()).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

/// Tiles of noise, enlarged by `factors` and then cropped by `crop`: left, top, right and bottom.
fn enlarged(color: ColorType, depth: u8, factors: [u32; 2], crop: [u32; 4]) -> Image {
    let (width, height) =
        (40 * factors[0] - crop[0] - crop[2], 24 * factors[1] - crop[1] - crop[3]);
    let layout = Layout::new(width, height, color, depth);
    let size = layout.bytes_per_pixel();
    let samples = (0..width * height).flat_map(|at| {
        let (row, col) = ((at / width + crop[1]) / factors[1], (at % width + crop[0]) / factors[0]);
        let mut random = Rng::with_seed((row % 8 * 8 + col % 8).into());
        (0..size).map(move |_| random.u8(..))
    });
    Image::new(layout, samples.collect()).unwrap()
}

#[test]
fn oblong_and_cropped_blocks_cost_only_their_chunk() {
    use ColorType::*;
    let options = DecodeOptions::default();
    for (color, depth, factors, crop, fields, side) in [
        (Gray, 8, [3, 3], [0; 4], &[3][..], 3),
        (GrayAlpha, 8, [4, 2], [0; 4], &[4, 2], 2),
        (Rgb, 8, [1, 2], [0, 1, 0, 0], &[1, 2, 0, 1], 1),
        (Rgb, 8, [7, 1], [0, 0, 3, 0], &[7, 1], 1),
        (Rgba, 8, [5, 5], [0, 0, 1, 4], &[5], 1),
        (Rgb, 16, [4, 4], [2, 2, 0, 2], &[4, 4, 2, 2], 2),
        (Rgba, 16, [3, 2], [2, 1, 1, 1], &[3, 2, 2, 1], 1),
        (Gray, 8, [300, 2], [299, 0, 1, 0], &[300, 2, 299, 0], 1),
    ] {
        let image = enlarged(color, depth, factors, crop);
        let (file, small) = (encoded(&image), encoded(&enlarged(color, depth, [1, 1], [0; 4])));
        assert_eq!(file.chunks[0], (b'S', varints(fields)));
        assert_eq!(file.chunks[1..], small.chunks);

        let info = inspect(&file);
        let blocks = info.blocks.unwrap();
        assert_eq!(([blocks.width, blocks.height], info.scale), (factors, side));
        assert_eq!([blocks.cropped_left, blocks.cropped_top], crop[..2]);
        assert_eq!((inspect(&small).blocks, info.sizes.total()), (None, file.join().len() as u64));

        let (layout, unpacked) = sscodec::unpack(&file.join(), &options).unwrap();
        assert_eq!(
            (info.equations, info.representation_size()),
            (unpacked.system().len(), unpacked.size())
        );
        assert_eq!(decode(&sscodec::pack(&layout, &unpacked).unwrap()).unwrap(), image);
        sscodec::explain(&file.join(), &options).unwrap().picture().unwrap();
    }
}

#[test]
fn one_odd_pixel_anywhere_is_kept() {
    let (layout, samples) = enlarged(ColorType::Gray, 8, [3, 2], [1, 1, 0, 0]).into_parts();
    let corners = [0, 1, 118, 119, samples.len() - 119, samples.len() - 1];
    for at in (0..samples.len()).step_by(331).chain(corners) {
        let mut samples = samples.clone();
        samples[at] ^= 1;
        encoded(&Image::new(layout.clone(), samples).unwrap());
    }
}

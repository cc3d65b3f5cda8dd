//! What a file keeps, and in how many bytes.

use sscodec::system::SystemError;
use sscodec::{
    Animation, Coding, ColorType, DecodeOptions, Delay, EncodeOptions, Error, Image, Layout,
};

use crate::forge::{Forged, header, varints};
use crate::{both_codings, counting, decode, image_with_every_chunk, representation};

/// Checks the round trip in both codings, and returns the plain file in pieces.
#[track_caller]
fn round_trip(image: &Image) -> Forged {
    let files = both_codings(image);
    for file in &files {
        assert_eq!(&decode(file).unwrap(), image);
        assert_eq!(&sscodec::read_layout(file, &Default::default()).unwrap(), image.layout());
        assert_eq!(&Forged::split(file).join(), file);
    }
    Forged::split(&files[0])
}

#[test]
fn every_pixel_format_has_its_byte_and_comes_back() {
    use ColorType::*;
    for (color, number, depths) in [
        (Gray, 0, &[1, 2, 4, 8, 16][..]),
        (GrayAlpha, 1, &[8, 16]),
        (Rgb, 2, &[8, 16]),
        (Rgba, 3, &[8, 16]),
        (Indexed, 4, &[1, 2, 4, 8]),
    ] {
        for &depth in depths {
            let mut layout = Layout::new(130, 3, color, depth);
            let levels = 1 << depth.min(8);
            if color == Indexed {
                layout.palette = (0..levels).map(|index| [index as u8, 7, 0, 200]).collect();
            }
            let file = round_trip(&counting(layout, levels));
            assert_eq!(file.header, header(130, 3, number * 32 + depth, 1));
        }
    }
}

#[test]
fn optional_chunks_have_the_bytes_of_the_specification() {
    let file = round_trip(&image_with_every_chunk());
    let expected = [
        (b'A', varints(&[3, 7, 1, 2, 1, 100, 1, 300, 100])),
        (b'P', vec![128, 1, 2, 3, 64, 9]),
        (b'T', varints(&[0, 1, 200])),
        (b'M', b"tEXt\x0aTitle\0TestprVt\0".to_vec()),
    ];
    assert_eq!(file.chunks[..4], expected);
}

#[test]
fn a_palette_pays_only_for_what_is_new() {
    let stored = |palette: Vec<[u8; 4]>| {
        let mut layout = Layout::new(1, 1, ColorType::Indexed, 8);
        layout.palette = palette;
        round_trip(&counting(layout, 1)).chunks.remove(0).1
    };
    assert_eq!(stored(vec![[0, 0, 0, 255]; 256]), [63; 4]);
    assert_eq!(stored(vec![[9, 9, 9, 255], [5; 4], [5; 4]]), [64, 9, 192, 5, 5, 5, 5, 0]);
    assert_eq!(stored(vec![[5, 5, 6, 255], [5, 6, 6, 255]]), [129, 5, 5, 6, 5, 6, 6]);
    assert_eq!(stored((0..=255).rev().map(|gray| [gray, gray, gray, 255]).collect()).len(), 260);
}

#[test]
fn equal_delays_are_stored_once() {
    let mut layout = Layout::new(1, 1, ColorType::Gray, 8);
    let mut delays = vec![Delay { numerator: 1, denominator: 25 }; 500];
    delays[499].denominator = 2;
    layout.animation = Some(Animation::new(delays, 0));
    let stored = &round_trip(&counting(layout, 3)).chunks[0].1;
    assert_eq!(stored, &varints(&[500, 0, 0, 499, 1, 25, 1, 1, 2]));
}

#[test]
fn the_scale_applies_to_the_stacked_frames() {
    let mut layout = Layout::new(4, 1, ColorType::Gray, 8);
    layout.animation = Some(Animation::new(vec![Delay { numerator: 1, denominator: 25 }; 2], 0));
    let image = Image::new(layout, [1, 1, 2, 2].repeat(2)).unwrap();
    let [_, modelled] = both_codings(&image);
    assert_eq!(sscodec::inspect(&modelled, &DecodeOptions::default()).unwrap().scale, 2);
    assert_eq!(decode(&modelled).unwrap(), image);
}

#[test]
fn long_metadata_comes_back_and_strip_drops_only_metadata() {
    let (mut layout, samples) = image_with_every_chunk().into_parts();
    layout.metadata[1].data = (0..200_000).map(|at| (at % 251) as u8).collect();
    let image = Image::new(layout.clone(), samples.clone()).unwrap();
    round_trip(&image);

    layout.metadata.clear();
    let mut options = EncodeOptions::default();
    options.strip = true;
    let stripped = sscodec::encode(&image, &options).unwrap();
    assert_eq!(decode(&stripped).unwrap(), Image::new(layout, samples).unwrap());
}

#[test]
fn inspect_accounts_for_every_byte_and_counts_what_unpack_gives() {
    let options = DecodeOptions::default();
    let blocks = (0..48 * 48).map(|at| (at / 48 / 4 * 37 + at % 48 / 4 * 11) as u8 % 5).collect();
    let enlarged = Image::new(Layout::new(48, 48, ColorType::Gray, 8), blocks).unwrap();
    for image in [image_with_every_chunk(), enlarged] {
        for (file, coding) in both_codings(&image).iter().zip([Coding::Plain, Coding::Modelled]) {
            let info = sscodec::inspect(file, &options).unwrap();
            assert_eq!((&info.layout, info.coding), (image.layout(), coding));

            let pieces = Forged::split(file);
            let size = |kinds: &[u8]| -> u64 {
                let chunks = pieces.chunks.iter().filter(|chunk| kinds.contains(&chunk.0));
                let lengths = chunks.map(|chunk| chunk.1.len() as u64);
                lengths.map(|len| 1 + varints(&[len]).len() as u64 + len).sum()
            };
            let [s, a, p, m, e, v] = [&b"S"[..], b"A", b"PKT", b"MD", b"QE", b"CNV"].map(size);
            let parts: Vec<u64> = info.sizes.parts().map(|part| part.1).collect();
            assert_eq!(parts, [pieces.header.len() as u64 + s, a, p, m, e, v, 0, 9]);

            let (layout, unpacked) = sscodec::unpack(file, &options).unwrap();
            assert_eq!(info.equations, unpacked.system().len());
            assert_eq!(info.representation_size(), unpacked.size());
            assert_eq!(info.macro_scheme_bound(), unpacked.size() + unpacked.system().len());
            assert_eq!(decode(&sscodec::pack(&layout, &unpacked).unwrap()).unwrap(), image);
        }
    }
}

/// The bytes of the first hex listing on a page of the specification.
fn hex_listing(page: &str) -> Vec<u8> {
    let listing = page.split("```hex\n").nth(1).unwrap();
    let lines = listing.lines().take_while(|line| !line.starts_with("```"));
    let bytes = lines.flat_map(|line| line.split("  ").next().unwrap().split(' '));
    bytes.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_worked_example_is_what_the_specification_prints() {
    let printed = hex_listing(include_str!("../../format-spec.md"));

    let cells = [[0, 0], [0, 1], [1, 0], [1, 1], [2, 2], [2, 3], [3, 2], [3, 3]];
    let assignments: Vec<_> = cells.into_iter().zip(97..).map(|([i, j], c)| [i, j, c]).collect();
    let example = representation([4, 4], &[[0, 0, 0, 2, 2], [0, 0, 2, 0, 2]], &assignments);
    assert_eq!(sscodec::pack(&Layout::new(4, 4, ColorType::Gray, 8), &example).unwrap(), printed);
    assert_eq!(decode(&printed).unwrap().samples(), b"ababcdcdabefcdgh");
}

#[test]
fn the_modelled_example_decodes_to_the_letters_on_its_page() {
    let page = include_str!("../../docs/format/example.md");
    let drawing = page.split("\n\n").find(|paragraph| paragraph.starts_with("    ")).unwrap();
    let letters: String = drawing.split_whitespace().collect();

    let image = decode(&hex_listing(page)).unwrap();
    assert_eq!(image.layout(), &Layout::new(8, 4, ColorType::Gray, 8));
    assert_eq!(image.samples(), letters.as_bytes());
}

#[test]
fn pack_keeps_records_as_they_are_given() {
    let equations = [[0, 2, 0, 1, 1], [0, 0, 0, 0, 1], [0, 2, 0, 1, 1]];
    let given = representation([1, 3], &equations, &[[0, 2, 0x1234], [0, 0, 5], [0, 1, 0x1234]]);
    let file = sscodec::pack(&Layout::new(3, 1, ColorType::GrayAlpha, 8), &given).unwrap();
    assert_eq!(decode(&file).unwrap().samples(), [0, 5, 0x12, 0x34, 0x12, 0x34]);
    let (_, kept) = sscodec::unpack(&file, &DecodeOptions::default()).unwrap();
    assert!(kept.system().equations().eq(given.system().equations()));
    assert_eq!(kept.assignments(), given.assignments());
}

#[test]
fn pack_refuses_what_would_not_decode() {
    let pack = |width, height, depth, assignments: &[[u32; 3]]| {
        let layout = Layout::new(width, height, ColorType::Gray, depth);
        sscodec::pack(&layout, &representation([1, 2], &[[0, 0, 0, 1, 1]], assignments))
            .unwrap_err()
    };
    assert!(matches!(pack(2, 1, 8, &[]), Error::System(SystemError::Undetermined(_))));
    let contradiction = pack(2, 1, 8, &[[0, 0, 1], [0, 1, 2]]);
    assert!(matches!(contradiction, Error::System(SystemError::Contradiction(..))));
    for (width, height, depth) in [(1, 2, 8), (2, 1, 3), (2, 1, 1)] {
        assert!(matches!(pack(width, height, depth, &[[0, 0, 2]]), Error::InvalidImage(_)));
    }
}

#[test]
fn a_writer_that_runs_out_of_room_is_an_error() {
    let mut room = [0; 8];
    let writer = std::io::BufWriter::new(&mut room[..]);
    let result = sscodec::encode_to(writer, &image_with_every_chunk(), &EncodeOptions::default());
    assert!(matches!(result, Err(Error::Io(_))));
}

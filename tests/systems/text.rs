//! The text format.

use sscodec::system::{Assignment, Cell, MacroScheme, Representation, System, SystemError};
use sscodec::text::{self, Body, Document};
use sscodec::{Animation, ColorType, DecodeOptions, Delay, EncodeOptions, Error, Image, Layout};
use sscodec::{Limit, Limits, MetadataChunk};

use crate::families::Random;

const EXAMPLE: &str = "sses 4 4\neq 0 0 0 2 2\neq 0 0 2 0 2\nch 3 1 97\n";

fn parse(text: impl AsRef<[u8]>) -> sscodec::Result<Document> {
    text::parse(text.as_ref(), &Limits::default())
}

fn written(document: &Document) -> String {
    let mut bytes = Vec::new();
    text::write(document, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_file_reads_the_same_however_it_was_typed_and_saved() {
    let typed = [
        EXAMPLE.to_uppercase(),
        EXAMPLE.replace('\n', "\r\n"),
        EXAMPLE.replace('\n', "\r"),
        EXAMPLE.replace(' ', "\t").replace('\n', " \n\n  "),
        EXAMPLE.replace(' ', ", ").replace('\n', ",,\n,,,\n"),
        EXAMPLE.replace(' ', "\";\""),
        EXAMPLE.replace(' ', "\u{a0}"),
        EXAMPLE.replace("0 0 0 2 2", "(0,0,0,2,2)"),
        format!("# \u{10a}\u{d0a} 🙂 eq 1\n{}", EXAMPLE.replace('\n', "# é\n")),
        EXAMPLE.trim_end().into(),
    ];
    for text in typed.iter().flat_map(|text| [text.clone(), format!("\u{feff}{text}")]) {
        let saved: [Vec<u8>; 5] = [
            text.clone().into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for bytes in saved {
            assert_eq!(written(&parse(bytes).unwrap()), EXAMPLE, "{text:?}");
        }
    }
    assert_eq!(written(&parse([b"# caf\xe9\n", EXAMPLE.as_bytes()].concat()).unwrap()), EXAMPLE);
}

#[test]
fn the_header_names_a_colour_type() {
    for (name, color, depth) in [
        ("", ColorType::Gray, 8),
        ("Grey 1", ColorType::Gray, 1),
        ("grey+alpha", ColorType::GrayAlpha, 8),
        ("RGB16", ColorType::Rgb, 16),
        ("rgba, 16", ColorType::Rgba, 16),
    ] {
        let document = parse(format!("sses 2 3 {name}")).unwrap();
        assert_eq!(document.layout(), &Layout::new(3, 2, color, depth));
    }
    let document = parse("sses 1 1 rgb 16\nch 0 0 1 2 65535").unwrap();
    assert_eq!(document.representation().assignments()[0].value, 0x0001_0002_ffff);
}

#[test]
fn an_error_gives_the_line_and_the_cause() {
    let long = format!("sses 1 1\n{}", "x".repeat(70_000));
    for (text, message) in [
        ("# nothing\n", "line 1: no records"),
        ("\neq 0 0 0 0 1", "line 2: the first record must be"),
        ("sses 4", "line 1: `sses` takes 2 fields"),
        ("sses 0 4", "line 1: a matrix has from 1"),
        ("sses 4 4 cmyk", "line 1: \"cmyk\" is no colour type"),
        ("sses 4 4 4", "line 1: \"4\" is no colour type"),
        ("sses 4 4 rgb 4", "line 1: colour type Rgb has no depth of 4"),
        ("sses 4 4\r\n\r\nsses 4 4", "line 3: a second header"),
        ("sses 4 4\r\req 0 0 0 2", "line 3: `eq` takes 5 fields"),
        ("sses 4 4\neq 0 0 0 3 2", "line 2: the square of side 2 at (0, 3) leaves"),
        ("sses 4 4\neq 0 0 0 -1 2", "line 2: \"-1\" is not a whole number"),
        ("sses 4 4\ncopy 0 0 0 2 2", "line 2: `copy` needs the header `macro`"),
        ("macro 4 4\neq 0 0 0 2 2", "line 2: a macro scheme has `copy`"),
        ("macro 4 4\ncopy 0 0 0 2 1", "line 2: a phrase of side 1"),
        ("sses 4 4\nch 4 0 1", "line 2: cell (4, 0) is outside"),
        ("sses 4 4\nch 0 0 256", "line 2: \"256\" is not a whole number from 0 to 255"),
        ("sses 4 4 rgb\nch 0 0 1", "line 2: `ch` takes 5 fields"),
        ("sses 4 4\n\x1b[2J", "line 2: unknown record \"\\u{1b}[2j\""),
        ("sses 4 4\n\0", "line 2: this is not text"),
        ("s\0s\0e", "line 1: the file ends in the middle"),
        (&long, "line 2: the line is longer"),
        ("sses 1 1 indexed", "line 1: an indexed image needs `palette`"),
        ("sses 1 1 indexed\nch 0 0 1\npalette 0 0 0", "line 2: index 1 is past"),
        ("sses 1 1\npalette 0 0 0\n\n", "line 2: 1 palette entries"),
        ("sses 1 1\ntransparent 256", "line 2: the transparent colour"),
        ("sses 1 1\ntransparent 1\ntransparent 2", "line 3: a second transparent"),
        ("sses 2 1\nframe 1 0\nframe 1 1", "line 2: a frame delay has the denominator 0"),
        ("sses 3 1\nframe 1 1\nframe 1 1", "line 3: 3 rows cannot be shared"),
        ("sses 3 1\nplays 1", "line 2: 3 rows cannot be shared"),
        ("sses 1 1\nframe 1 1\nhidden", "line 3: the only frame is hidden"),
        ("sses 1 1\nmeta IDAT", "line 2: \"IDAT\" is no ancillary"),
        ("sses 1 1\ndata 00", "line 2: `data` comes before"),
        ("sses 1 1\nmeta tEXt\ndata 0é0", "line 3: \"0é0\" is not pairs"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn each_limit_admits_its_maximum_and_no_more() {
    let text = "sses 2 3\neq 0 0 0 1 1\neq 0 1 0 2 1\nframe 1 1\nframe 1 1\nmeta tEXt\ndata 0102";
    for (limit, needed) in
        [(Limit::Pixels, 6), (Limit::Equations, 2), (Limit::Frames, 2), (Limit::MetadataBytes, 6)]
    {
        let parse_with = |max| {
            let mut limits = Limits::default();
            *match limit {
                Limit::Pixels => &mut limits.max_pixels,
                Limit::Equations => &mut limits.max_equations,
                Limit::Frames => &mut limits.max_frames,
                _ => &mut limits.max_metadata_bytes,
            } = max;
            text::parse(text.as_bytes(), &limits)
        };
        parse_with(needed).unwrap();
        let error = parse_with(needed - 1).unwrap_err();
        assert!(matches!(error, Error::LimitExceeded { limit: named, .. } if named == limit));
    }
}

#[test]
fn a_document_refuses_a_matrix_that_does_not_fit_its_layout() {
    let document = |width, depth, value| {
        let mut representation = Representation::new(System::new(1, 2).unwrap());
        representation.assign(Assignment { cell: Cell { row: 0, col: 0 }, value }).unwrap();
        let layout = Layout::new(width, 1, ColorType::Gray, depth);
        Document::new(layout, Body::Representation(representation))
    };
    document(2, 2, 3).unwrap();
    assert!(matches!(document(3, 2, 3), Err(Error::InvalidImage(_))));
    for (depth, value) in [(2, 4), (8, 256)] {
        let error = document(2, depth, value).unwrap_err();
        assert!(matches!(error, Error::System(SystemError::ValueTooLarge(_))));
    }
}

/// Every colour type and depth, with everything that a layout can carry.
fn layouts() -> Vec<Layout> {
    use ColorType::{Gray, GrayAlpha, Indexed, Rgb, Rgba};
    let low = [Gray, Indexed].map(|color| [1, 2, 4, 8].map(|depth| (color, depth)));
    let high = [Gray, GrayAlpha, Rgb, Rgba].map(|color| [8, 16].map(|depth| (color, depth)));
    let kinds = low.as_flattened().iter().chain(high.as_flattened());
    let layouts = kinds.zip(0..).map(|(&(color, depth), index)| {
        let mut layout = Layout::new(24, 20, color, depth);
        layout.palette = match color {
            Indexed => (0..1 << depth).map(|entry| [entry as u8, 2, 3, entry as u8]).collect(),
            Rgb => vec![[9, 8, 7, 255]],
            _ => Vec::new(),
        };
        layout.transparent = matches!(color, Gray | Rgb).then(|| vec![1; color.channels()]);
        let delays = [1, 0].map(|numerator| Delay { numerator, denominator: 30 });
        let mut animation = Animation::new(delays.into(), index);
        animation.hidden_first_frame = index % 3 == 1;
        layout.animation = (index % 3 > 0).then_some(animation);
        layout.metadata = vec![
            MetadataChunk { name: *b"eXIf", data: (0..=255).collect() },
            MetadataChunk { name: *b"prVt", data: Vec::new() },
        ];
        layout
    });
    layouts.collect()
}

#[test]
fn writing_and_then_packing_gives_the_same_image() {
    let (mut random, options) = (Random::new(4), DecodeOptions::default());
    for layout in layouts() {
        let (bytes, max) = (layout.bytes_per_pixel(), (1 << layout.depth.min(8)) - 1);
        let period: Vec<u8> = (0..77 * bytes).map(|_| random.range(0, max) as u8).collect();
        let samples = period.into_iter().cycle().take(layout.pixels() as usize * bytes);
        let image = Image::new(layout, samples.collect()).unwrap();
        let file = sscodec::encode(&image, &EncodeOptions::default()).unwrap();
        let (layout, representation) = sscodec::unpack(&file, &options).unwrap();
        let scheme = MacroScheme::from_representation(&representation).unwrap();
        for body in [Body::Representation(representation), Body::MacroScheme(scheme)] {
            let read = parse(written(&Document::new(layout.clone(), body).unwrap())).unwrap();
            let packed = sscodec::pack(read.layout(), read.representation()).unwrap();
            assert_eq!(sscodec::decode(&packed, &options).unwrap(), image);
        }
    }
}

#[test]
#[ignore = "slow: parses 17 million lines"]
fn assignments_end_at_the_most_that_a_file_can_hold() {
    const MOST: usize = 4 + (1 << 24);
    let text = format!("sses 1 1\n{}", "ch 0 0 1\n".repeat(MOST + 9));
    let refusal = sscodec::text::parse(text.as_bytes(), &Default::default()).err().unwrap();
    let message = refusal.to_string();
    assert!(message.contains(&format!("line {}", MOST + 2)), "{message}");
    assert!(message.contains(&format!("at most {MOST} `ch` records")), "{message}");
}

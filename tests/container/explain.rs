//! The picture of a file's equations. `tests/explain_page.py` tests the page in a browser.

use sscodec::{ColorType, DecodeOptions, Image, Layout};

use crate::{both_codings, representation};

fn picture(file: &[u8]) -> Image {
    sscodec::explain(file, &DecodeOptions::default()).unwrap().picture().unwrap()
}

#[test]
fn free_pixels_keep_their_colour_and_the_later_square_is_outlined() {
    // A black matrix, free but for a square of side 3 and the pixel right of its middle row.
    let determined =
        |row, col| (1..4).contains(&row) && (3..6).contains(&col) || (row, col) == (2, 6);
    let cells = (0..5).flat_map(|row| (0..7).map(move |col| [row, col, 0]));
    let assignments: Vec<_> = cells.filter(|&[row, col, _]| !determined(row, col)).collect();
    let given = representation([5, 7], &[[1, 3, 0, 0, 3], [2, 6, 4, 0, 1]], &assignments);
    let picture = picture(&sscodec::pack(&Layout::new(7, 5, ColorType::Gray, 8), &given).unwrap());

    let symbol = |pixel: &[u8]| match pixel[0] {
        0 => '#',
        1..150 => '+',
        _ => '.',
    };
    let rows = picture.samples().chunks(3 * 7);
    let drawn: Vec<String> = rows.map(|row| row.chunks(3).map(symbol).collect()).collect();
    assert_eq!(drawn, ["#######", "###+++#", "###+..+", "###+..#", "#######"]);
}

#[test]
fn transparent_pixels_are_shown_on_white_and_frames_are_stacked() {
    let samples = vec![10, 20, 30, 255, 10, 20, 30, 0];
    let image = Image::new(Layout::new(2, 1, ColorType::Rgba, 8), samples).unwrap();
    for file in both_codings(&image) {
        assert_eq!(picture(&file).samples(), [10, 20, 30, 255, 255, 255]);
    }
    for file in both_codings(&crate::image_with_every_chunk()) {
        assert_eq!(picture(&file).layout(), &Layout::new(6, 9, ColorType::Rgb, 8));
    }
}

#[test]
#[cfg(feature = "html")]
fn names_and_metadata_stay_text_in_the_page() {
    let hostile = "</title><b a='&\">@@script@@\u{1b}";
    let mut layout = Layout::new(1, 1, ColorType::Gray, 8);
    layout.metadata = [*b"tEXt", *b"iTXt"]
        .map(|name| sscodec::MetadataChunk { name, data: hostile.into() })
        .into();
    let [file, _] = both_codings(&crate::counting(layout, 1));
    let mut page = Vec::new();
    let explanation = sscodec::explain(&file, &DecodeOptions::default()).unwrap();
    explanation.write_html(&mut page, hostile).unwrap();
    let page = String::from_utf8(page).unwrap();
    let escaped = "&#60;/title&#62;&#60;b a=&#39;&#38;&#34;&#62;@@script@@ ";
    assert_eq!(page.matches(escaped).count(), 4);
    assert!(!page.contains("<b "));
}

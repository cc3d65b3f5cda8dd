//! Irregular GIF files show as in a browser.

use gif::DisposalMethod;

use crate::make::{self, gif_frame};
use crate::{assert_refused, chunk, read, read_quietly, read_with_notice};

const PALETTE: [u8; 12] = [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3];

fn two_frames() -> Vec<u8> {
    make::gif(3, &PALETTE, None, &[gif_frame(0, &[1, 1, 1]), gif_frame(1, &[2, 3])])
}

/// Where the last frame's control extension starts.
fn last_control(file: &[u8]) -> usize {
    file.windows(3).rposition(|start| start == b"!\xf9\x04").unwrap()
}

fn between_frames(inserted: &[u8]) -> Vec<u8> {
    let file = two_frames();
    let (first, second) = file.split_at(last_control(&file));
    [first, inserted, second].concat()
}

#[test]
fn later_frames_are_clipped_and_the_first_enlarges_the_screen() {
    let tall = gif::Frame { width: 2, height: 2, ..gif_frame(2, &[2, 3, 0, 0]) };
    let away = gif::Frame { top: 5, dispose: DisposalMethod::Previous, ..gif_frame(9, &[3]) };
    let file = make::gif(3, &PALETTE, None, &[gif_frame(0, &[1, 1, 1]), tall, away]);
    assert_eq!(
        read_with_notice(&file, "outside the screen").samples(),
        [1, 1, 1, 1, 1, 2, 1, 1, 2]
    );
    let file = make::gif(1, &PALETTE, None, &[gif_frame(0, &[1, 2])]);
    assert_eq!(read_with_notice(&file, "enlarged").samples(), [1, 2]);
}

#[test]
fn interlaced_rows_are_put_in_order() {
    let stored = gif_frame(0, &[0, 0, 1, 2, 2, 3, 3, 3, 3]);
    let file = make::gif(
        1,
        &PALETTE,
        None,
        &[gif::Frame { width: 1, height: 9, interlaced: true, ..stored }],
    );
    assert_eq!(read(&file).samples(), [0, 3, 2, 3, 1, 3, 2, 3, 0]);
}

#[test]
fn whole_frames_need_no_trailer() {
    let (file, right) = (two_frames(), read_quietly(&two_frames()));
    let open = &file[..file.len() - 1];
    for file in [open, &open[..open.len() - 1], &[open, b"junk"].concat()] {
        assert_eq!(read_with_notice(file, "no trailer"), right);
    }
    assert_refused(&open[..open.len() - 2], "ends too early");
    assert_refused(&file[..last_control(&file) + 8], "ends too early");
}

#[test]
fn blocks_that_draw_nothing_are_passed_over() {
    let right = read(&two_frames());
    assert_eq!(read_with_notice(&between_frames(b"!\x99\x02ab\x01c\0"), "extension 0x99"), right);
    assert_eq!(read_quietly(&between_frames(b"\0")), right);
    let text = between_frames(&[b"!\x01\x0c", &[0; 12][..], b"\x02hi\0"].concat());
    let text = read_with_notice(&text, "plain text");
    assert_eq!((text.samples(), chunk(&text, b"tEXt")), (right.samples(), &b"Comment\0hi"[..]));
    assert_refused(&between_frames(b"junk"), "unknown block type");
}

#[test]
fn a_frame_with_too_few_pixels_is_damage() {
    let mut file = two_frames();
    let height = last_control(&file) + 15;
    file[height] = 2;
    assert_refused(&file, "ends too early");
}

#[test]
fn the_fourth_disposal_method_restores_too() {
    let frames = [gif_frame(0, &[1, 1]), gif_frame(0, &[2]), gif_frame(1, &[3])];
    let mut file = make::gif(2, &PALETTE, None, &frames);
    let flags = last_control(&file[..last_control(&file)]) + 3;
    file[flags] = 4 << 2;
    assert_eq!(read(&file).samples(), [1, 1, 2, 1, 1, 3]);
}

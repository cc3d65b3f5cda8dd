//! Recordings that no recorder makes, and the choices of the recorder.

use std::io::Cursor;
use std::ops::Range;

use super::Recorder;
use crate::container::{self, MAX_FRAMES, Scene, SceneWriter, Script, Step};
use crate::raster::Plane;
use crate::segment::Draft;
use crate::{
    Animation, ColorType, DecodeOptions, Delay, EncodeOptions, Error, FrameDecoder, Layout, Limit,
    Limits, inspect,
};

const DELAY: Delay = Delay { numerator: 1, denominator: 10 };

fn step(strips: impl IntoIterator<Item = Range<u32>>) -> Step {
    Step { delay: DELAY, scroll: None, strips: strips.into_iter().collect() }
}

/// A key scene that shows black for so many frames. Without `equations`, every pixel is modelled,
/// and one is not black, so that there is no scale.
fn black(layout: &Layout, frames: usize, equations: bool) -> Scene {
    let bytes = &mut vec![0; layout.pixels() as usize];
    bytes[0] = u8::from(!equations);
    let pictures = &[Plane { bytes, size: 1, cols: layout.width as usize }];
    let draft = Draft { layout, references: &[], pictures, hints: &[] };
    let segment = draft.encode(&EncodeOptions { equations, ..Default::default() }).unwrap().bytes;
    let mut steps = vec![step([]); frames];
    steps[0] = Step::whole(DELAY, layout.height);
    Scene { script: Script { kept: None, steps }, segment }
}

fn still(frames: usize, kept: impl IntoIterator<Item = Range<u32>>) -> Scene {
    let script = Script { kept: Some(kept.into_iter().collect()), steps: vec![step([]); frames] };
    Scene { script, segment: Vec::new() }
}

fn forge(layout: &Layout, scenes: &[&Scene]) -> Vec<u8> {
    let mut writer = SceneWriter::new(Vec::new(), layout, &Animation::new(vec![], 0), &[]).unwrap();
    scenes.iter().for_each(|scene| writer.write(scene).unwrap());
    writer.finish(&vec![0; layout.pixels() as usize]).unwrap()
}

fn gray(width: u32, height: u32) -> Layout {
    Layout::new(width, height, ColorType::Gray, 8)
}

#[test]
fn each_rule_of_a_chain_is_enforced() {
    let layout = &gray(5, 4);
    let outcome = |scenes: &[&Scene]| {
        let outcome = inspect(&forge(layout, scenes), &DecodeOptions::default());
        outcome.map_or_else(|error| error.to_string(), |_| "sound".into())
    };
    let (one, two) = (&black(layout, 1, true), &black(layout, 2, true));
    let mut bare = still(1, []);
    bare.script.steps[0] = step(Some(0..1));
    for (scenes, words) in [
        (&[two, &still(1, Some(0..4)), one][..], "sound"),
        (&[], "out of order"),
        (&[&still(1, [])], "no key scene"),
        (&[two, &still(1, Some(3..5))], "does not offer"),
        (&[one, &still(1, Some(0..1))], "does not offer"),
        (&[one, &bare], "without a segment"),
        (&[one, &Scene { segment: one.segment.clone(), ..still(1, []) }], "or the reverse"),
        (
            &[&Scene { segment: black(&gray(4, 5), 1, true).segment, ..black(layout, 1, true) }],
            "size",
        ),
    ] {
        assert!(outcome(scenes).contains(words), "{} lacks {words}", outcome(scenes));
    }
}

#[test]
fn a_tiny_file_cannot_ask_for_hours_of_copying() {
    let layout = &gray(2048, 2048);
    let (key, still) = (&black(layout, MAX_FRAMES, true), &still(MAX_FRAMES, []));
    let open = |file| FrameDecoder::new(Cursor::new(file), &DecodeOptions::default());
    assert_eq!(open(forge(layout, &[key, still])).unwrap().layout().pixels(), 1 << 35);
    let file = forge(layout, &[key, still, still]);
    assert!(file.len() < 1000);
    assert!(matches!(open(file), Err(Error::LimitExceeded { limit: Limit::Pixels, .. })));
}

#[test]
fn a_tiny_file_cannot_ask_for_hours_of_modelling() {
    // The rule is that of the default limits, on a scale that a test can afford.
    let layout = &gray(1024, 1024);
    let limits = Limits { max_pixels: 1 << 21, ..Limits::default() };
    let play = |scene: &Scene| {
        let options = DecodeOptions { limits, ..DecodeOptions::default() };
        let mut player = super::Player::new(layout, &options)?;
        (0..5).try_for_each(|_| player.enter(scene).map(drop))
    };
    play(&black(layout, 1, true)).unwrap();
    let refused = play(&black(layout, 1, false));
    assert!(matches!(refused, Err(Error::LimitExceeded { limit: Limit::ModelledPixels, .. })));
}

#[test]
fn a_frame_needs_no_scene_before_its_key_scene() {
    let layout = &gray(5, 4);
    let key = &black(layout, 2, true);
    let unsound = &Scene { segment: vec![0; 20], ..black(layout, 2, true) };
    let file = forge(layout, &[unsound, &still(3, []), key, &still(3, []), unsound]);
    let mut frames = FrameDecoder::new(Cursor::new(file), &DecodeOptions::default()).unwrap();
    let sound: Vec<_> = (0..12).rev().filter(|&nth| frames.frame(nth).is_ok()).collect();
    assert_eq!(sound, [9, 8, 7, 6, 5]);
}

#[test]
fn only_what_neither_stays_nor_scrolls_enters_the_matrix() {
    let (layout, random) = (gray(200, 300), &mut fastrand::Rng::with_seed(1));
    let mut screen: Vec<u8> = (0..200 * 300).map(|_| random.u8(..)).collect();
    let (timing, options) = (Animation::new(vec![], 0), EncodeOptions::default());
    let mut recorder = Recorder::new(Vec::new(), &layout, &timing, &options).unwrap();
    recorder.push(&screen, DELAY).unwrap();
    recorder.push(&screen, DELAY).unwrap();
    // A window scrolls beside a panel that stays, and a clock ticks.
    for start in (32..272).map(|row| row * 200 + 50) {
        screen.copy_within(start + 16 * 200..start + 16 * 200 + 150, start);
    }
    screen[3] ^= 1;
    recorder.push(&screen, DELAY).unwrap();
    let contents = container::parse(&mut &recorder.finish().unwrap()[..], &Limits::default());
    let steps = &contents.unwrap().scenes[0].script.steps;
    assert_eq!(steps[1], step([]));
    assert_eq!(steps[2].scroll.map(|it| (it.at.row, it.source.row, it.rows)), Some((32, 48, 240)));
    assert!(steps[2].strips.iter().all(|strip| strip.end <= 16) && steps[2].strips.len() == 1);
}

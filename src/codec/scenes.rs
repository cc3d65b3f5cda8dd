//! Recordings for the functions that take a file as a whole.

use std::io::Read;

use super::decode::{Opened, Stored, check_checksum, decode_contents};
use super::{Coding, Info};
use crate::base::reserve;
use crate::container::{self, Contents, Scene};
use crate::decoder::Structure;
use crate::raster::scale::Scale;
use crate::recording::{Player, Ties};
use crate::segment::Solution;
use crate::solver::solve;
use crate::system::{Size, System};
use crate::{DecodeOptions, Error, Image, Layout, Limit, Limits, Progress, Result, Sizes};

/// Fails for a recording that has more pixels than an [`Image`] can, whatever the limits.
pub(super) fn check_holdable(layout: &Layout) -> Result<()> {
    Limits { max_pixels: u32::MAX.into(), ..Limits::default() }
        .check(Limit::Pixels, layout.pixels())
}

/// All frames of a recording, and the player that has shown them. `entered` is called for each scene.
pub(super) fn play(
    contents: &Contents,
    options: &DecodeOptions,
    mut entered: impl FnMut(&Scene, Option<Solution>) -> Result<()>,
) -> Result<(Image, Player)> {
    let layout = &contents.layout;
    check_holdable(layout)?;
    let (mut player, mut samples) = (Player::new(layout, options)?, Vec::new());
    let bytes = layout.frame_bytes() * layout.frames() as u64;
    reserve(&mut samples, usize::try_from(bytes).map_err(|_| Error::OutOfMemory { bytes })?)?;
    for scene in &contents.scenes {
        report(options, samples.len() as f64 / bytes as f64)?;
        entered(scene, player.enter(scene)?)?;
        while player.advance() {
            samples.extend_from_slice(player.screen());
        }
    }
    check_checksum(player.screen(), contents.samples_checksum)?;
    Ok((Image::new(layout.clone(), samples)?, player))
}

/// A recording as one matrix with its equations.
pub(super) fn open(contents: &Contents, options: &DecodeOptions) -> Result<Opened> {
    let (mut ties, mut records, limits) =
        (Ties::new(&contents.layout), Vec::new(), &options.limits);
    let mut equations = 0;
    let (image, player) = play(contents, options, |scene, solution| {
        ties.add(&scene.script, solution, &mut |record| {
            equations += u64::from(record.count());
            limits.check(Limit::Equations, equations)?;
            reserve(&mut records, 1).map(|()| records.push(record))
        })
    })?;
    records.sort_by_key(|record| record.at);
    let size = Size { rows: image.layout().rows(), cols: image.layout().width };
    let mut system = System::new(size.rows, size.cols)?;
    records.into_iter().try_for_each(|record| system.push_record(record))?;
    let components = solve(&system, options.solver)?;
    let structure = Structure { system, components, patches: Vec::new() };
    let stored = Stored::Modelled { scale: Scale::square(size, 1), structure };
    let (sizes, near_copies) = (split(contents.sizes, &player), player.totals.near_copies);
    Ok(Opened { image, stored, sizes, near_copies, scenes: contents.scenes.len() as u64 })
}

/// Describes a file. The scenes of a recording are decoded as they are read.
pub(super) fn inspect(input: &mut dyn Read, options: &DecodeOptions) -> Result<Info> {
    let (mut playing, mut equations, mut scenes) = (None, 0, 0);
    let mut visit = |layout: &Layout, scene: Scene, _| {
        report(options, 0.0)?;
        let (player, ties) = match &mut playing {
            Some(playing) => playing,
            none => none.insert((Player::new(layout, options)?, Ties::new(layout))),
        };
        scenes += 1;
        ties.add(&scene.script, player.enter(&scene)?, &mut |record| {
            equations += u64::from(record.count());
            Ok(())
        })
    };
    let contents = container::parse_streaming(input, &options.limits, &mut visit)?;
    let Some((mut player, _)) = playing else {
        let opened =
            Progress::around(options.progress.as_ref(), || decode_contents(contents, options));
        return Ok(Info::of(&opened?));
    };
    while player.advance() {}
    check_checksum(player.screen(), contents.samples_checksum)?;
    report(options, 1.0)?;
    Ok(Info {
        layout: contents.layout,
        coding: Coding::Modelled,
        scale: 1,
        blocks: None,
        equations,
        assignments: player.totals.free,
        near_copies: player.totals.near_copies,
        scenes,
        sizes: split(contents.sizes, &player),
    })
}

/// The container counts whole segments as values.
fn split(sizes: Sizes, player: &Player) -> Sizes {
    let equations = player.totals.equation_bytes;
    Sizes { equations, values: sizes.values - equations, ..sizes }
}

fn report(options: &DecodeOptions, done: f64) -> Result<()> {
    options.progress.as_ref().map_or(Ok(()), |progress| progress.report(done))
}

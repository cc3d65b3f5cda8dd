//! From frames to scenes.

use std::io::Write;
use std::ops::Range;

use super::COPIED_PER_MODELLED;
use super::keep::keep;
use super::scroll::Pair;
use super::stage::{Stage, references};
use super::strips::strips;
use crate::base::reserve;
use crate::container::{Legacy, MAX_FRAMES, Scene, SceneWriter, Script, Step};
use crate::encoder::{Footage, detect_scale};
use crate::raster::difference;
use crate::segment::Draft;
use crate::system::{Cell, Record, Size};
use crate::{Animation, Delay, EncodeOptions, Layout, Result};

/// A scene ends when its strips have this many cells. Larger scenes find more and learn less often,
/// and take more memory. A fuzzer's frames are tiny, and so are its scenes.
const SCENE_CELLS: u64 = if cfg!(fuzzing) { 1 << 8 } else { 1 << 23 };
/// The rows that it keeps have the cells of so many frames, but from half of that figure to all of it.
const KEPT_FRAMES: u64 = 4;
/// A scene whose frames change little ends after this many, once they have as many cells.
const QUIET_FRAMES: usize = 256;
/// After a search for near copies that found none, this many scenes go without.
const RESTING_SCENES: u32 = 3;
/// A key scene comes when the chain takes this much work, in copied cells, provided that it has
/// many times the bytes of its own key scene. At the second figure it comes anyway.
const LONG_CHAIN: u64 = 1 << 28;
const LONGEST_CHAIN: u64 = if cfg!(fuzzing) { 1 << 16 } else { 1 << 30 };
const BYTES_PER_KEY_BYTE: u64 = 12;

/// Takes the frames of a recording, and writes each scene when it is full.
pub(crate) struct Recorder<W> {
    writer: SceneWriter<W>,
    /// Of one frame, without metadata.
    layout: Layout,
    options: EncodeOptions,
    stage: Stage,
    /// The scene so far. It has no steps before the first frame.
    script: Script,
    /// Ties each strip to the rows that it replaces.
    hints: Vec<Record>,
    /// The row of the matrix that each row of the screen came from.
    origins: Vec<u32>,
    /// The frames for which each row of the matrix has been on the screen.
    exposure: Vec<u32>,
    /// The scale of the last key frame. Rows are taken in multiples of it, so that the segment can
    /// be reduced too.
    unit: u32,
    chain: Chain,
    /// The scenes that are still to go without a search for near copies.
    resting: u32,
}

/// The scenes since the last key scene, all of which are decoded to get at the next frame.
#[derive(Default)]
struct Chain {
    work: u64,
    bytes: u64,
    key_bytes: u64,
}

impl Chain {
    fn is_long(&self) -> bool {
        let affordable = self.bytes >= BYTES_PER_KEY_BYTE * self.key_bytes;
        self.work >= if affordable { LONG_CHAIN } else { LONGEST_CHAIN }
    }
}

impl<W: Write> Recorder<W> {
    /// Writes the start of the file. The layout's frames must be valid; its delays are not used.
    pub fn new(
        out: W,
        layout: &Layout,
        timing: &Animation,
        options: &EncodeOptions,
    ) -> Result<Self> {
        let metadata = if options.strip { &[][..] } else { &layout.metadata };
        Ok(Self {
            writer: SceneWriter::new(out, layout, timing, metadata)?,
            layout: layout.bare(),
            options: EncodeOptions { progress: None, ..options.clone() },
            stage: Stage::new(layout)?,
            script: Script::default(),
            hints: Vec::new(),
            origins: (0..layout.height).collect(),
            exposure: Vec::new(),
            unit: 1,
            chain: Chain::default(),
            resting: 0,
        })
    }

    /// Adds a frame, whose samples and delay are valid.
    pub fn push(&mut self, samples: &[u8], delay: Delay) -> Result<()> {
        if self.is_full() {
            let legacy = self.close()?;
            self.open(legacy)?;
        }
        let step = match self.stage.matrix.is_empty() {
            true => {
                self.unit = detect_scale(&self.stage.plane(samples)) as u32;
                Step::whole(delay, self.layout.height)
            }
            false => self.compare(samples, delay),
        };
        step.strips.iter().try_for_each(|strip| self.take(samples, strip))?;
        for &origin in &self.origins {
            self.exposure[origin as usize] = self.exposure[origin as usize].saturating_add(1);
        }
        self.script.steps.push(step);
        Ok(())
    }

    /// Writes the last scene and the end of the file. There has been at least one frame.
    pub fn finish(mut self) -> Result<W> {
        self.close()?;
        self.writer.finish(&self.stage.screen)
    }

    fn is_full(&self) -> bool {
        let (frames, Size { rows, cols }) = (self.script.steps.len(), self.stage.frame);
        let new_rows = u64::from(self.stage.matrix_rows()) - self.script.known_rows(rows);
        let long = frames >= QUIET_FRAMES && frames as u64 * self.stage.frame.area() >= SCENE_CELLS;
        long || frames == MAX_FRAMES || new_rows * u64::from(cols) >= SCENE_CELLS
    }

    /// The step from the screen to this frame. Its scroll is carried out.
    fn compare(&mut self, samples: &[u8], delay: Delay) -> Step {
        let (stage, len) =
            (&mut self.stage, self.layout.width as usize * self.layout.bytes_per_pixel());
        let lines = stage.screen.chunks(len).zip(samples.chunks(len));
        let changes: Vec<_> = lines.map(|(old, new)| difference(old, new, stage.size)).collect();
        let mut changed: Vec<bool> = changes.iter().map(Option::is_some).collect();
        let (old, new) = (stage.plane(&stage.screen), stage.plane(samples));
        let scroll = Pair { old, new, changes: &changes }.scroll();
        if let Some(scroll) = &scroll {
            stage.scroll(scroll);
            let (from, to) = (scroll.source.row as usize, scroll.at.row as usize);
            self.origins.copy_within(from..from + scroll.rows as usize, to);
            for row in scroll.at.row..scroll.bottom() {
                let bytes = stage.bytes(&(row..row + 1));
                changed[row as usize] = stage.screen[bytes.clone()] != samples[bytes];
            }
        }
        Step { delay, scroll, strips: strips(&changed, self.unit) }
    }

    /// Puts a strip of a frame on the screen and into the matrix.
    fn take(&mut self, samples: &[u8], strip: &Range<u32>) -> Result<()> {
        let (bytes, top) = (self.stage.bytes(strip), self.stage.matrix_rows());
        reserve(&mut self.stage.matrix, bytes.len())?;
        self.stage.matrix.extend_from_slice(&samples[bytes.clone()]);
        self.stage.screen[bytes.clone()].copy_from_slice(&samples[bytes]);
        self.exposure.resize(self.stage.matrix_rows() as usize, 0);
        let (origins, mut row) = (&mut self.origins[strip.start as usize..strip.end as usize], top);
        for run in origins.chunk_by(|above, below| above + 1 == *below).filter(|_| top > 0) {
            let [at, source] = [row, run[0]].map(|row| Cell { row, col: 0 });
            self.hints.push(Record::new(
                at,
                source,
                Size::of(run.len(), self.layout.width as usize),
            ));
            row += run.len() as u32;
        }
        origins.iter_mut().zip(top..).for_each(|(origin, row)| *origin = row);
        Ok(())
    }

    /// Codes and writes the scene.
    fn close(&mut self) -> Result<Legacy> {
        let (script, hints) = (std::mem::take(&mut self.script), std::mem::take(&mut self.hints));
        let known = script.known_rows(self.layout.height) as usize * self.stage.row_bytes();
        let (known, new) = self.stage.matrix.split_at(known);
        let mut segment = Vec::new();
        self.chain.work += (self.stage.matrix.len() / self.stage.size) as u64;
        if !new.is_empty() {
            let references = (!known.is_empty()).then(|| self.stage.plane(known));
            let draft = Draft {
                layout: &self.layout,
                references: references.as_slice(),
                pictures: &[self.stage.plane(new)],
                hints: &[],
            };
            let footage = Footage {
                shown: script.steps.len() as u64 * self.stage.frame.area(),
                changed: (new.len() / self.stage.size) as u64,
                seeks_near_copies: self.resting == 0,
            };
            let encoded = draft.encode_strips(&hints, footage, &self.options)?;
            self.resting = match encoded.has_near_copies {
                true => 0,
                false => self.resting.checked_sub(1).unwrap_or(RESTING_SCENES),
            };
            self.chain.work += encoded.modelled * COPIED_PER_MODELLED;
            segment = encoded.bytes;
        }
        self.chain.bytes += segment.len() as u64;
        if script.kept.is_none() {
            self.chain.key_bytes = self.chain.bytes;
        }
        let legacy = Legacy::of(&script, self.layout.height);
        self.writer.write(&Scene { script, segment }).map(|()| legacy)
    }

    /// Starts the next scene, with references unless the chain is long.
    fn open(&mut self, legacy: Legacy) -> Result<()> {
        if self.chain.is_long() {
            self.chain = Chain::default();
        } else {
            let cells = (KEPT_FRAMES * self.stage.frame.area()).clamp(SCENE_CELLS / 2, SCENE_CELLS);
            let budget = (cells / u64::from(self.layout.width)).min(legacy.keepable);
            let kept = keep(&self.stage, &self.exposure, self.unit, budget);
            let screen: Vec<_> =
                self.origins.iter().map(|&at| self.exposure[at as usize]).collect();
            self.exposure = references(&screen, &self.exposure, &kept);
            // What is kept fades, so that it gives way in the end.
            self.exposure[screen.len()..].iter_mut().for_each(|frames| *frames -= *frames / 8);
            self.script.kept = Some(kept);
        }
        self.origins = (0..self.layout.height).collect();
        self.stage.open(self.script.kept.as_deref())?;
        self.exposure.truncate(self.stage.matrix_rows() as usize);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ColorType, Limits, container};

    #[test]
    fn a_key_scene_ends_a_long_chain_when_it_is_affordable_or_overdue() -> Result<()> {
        let (layout, timing) = (Layout::new(2, 2, ColorType::Gray, 8), Animation::new(vec![], 0));
        let mut recorder = Recorder::new(Vec::new(), &layout, &timing, &EncodeOptions::default())?;
        let chains = [(0, 999), (LONG_CHAIN, 0), (LONG_CHAIN, 999), (LONGEST_CHAIN, 0), (0, 0)];
        for (work, bytes) in chains {
            recorder.push(&[1, 2, 3, 4], Delay { numerator: 1, denominator: 1 })?;
            let legacy = recorder.close()?;
            recorder.chain = Chain { work, bytes, key_bytes: 9 };
            recorder.open(legacy)?;
        }
        recorder.push(&[1, 2, 3, 4], Delay { numerator: 1, denominator: 1 })?;
        let scenes = container::parse(&mut &recorder.finish()?[..], &Limits::default())?.scenes;
        let keys: Vec<_> = scenes.iter().map(|scene| scene.script.kept.is_none()).collect();
        assert_eq!(keys, [true, false, false, true, true, false]);
        Ok(())
    }
}

//! Writing GIF.
//!
//! A frame holds the rectangle that differs from the screen. Only a disposal can make a pixel
//! transparent again, or bring back more colours than a table holds. So each frame is held back
//! until the next shows which disposal suits.

use std::io::{self, Write};

use gif::DisposalMethod;

use super::colors::{Code, Colors};
use super::sheet::Sheet;
use crate::base::filled;
use crate::files::change::{Area, Change, Changes};
use crate::files::reel::write_after_trial;
use crate::files::{Export, Reel, pixels};
use crate::{Layout, Result};

/// What the screen has where nothing is drawn, in an image without a transparent colour.
const UNDRAWN: Code = 0x7f00_0000;

pub fn write(out: &mut dyn Write, export: &mut Export, reel: &mut dyn Reel) -> Result<()> {
    let [width, height] = export.size(u16::MAX.into())?.map(|side| side as u16);
    let delays = export.delays(100, u16::MAX.into())?;
    let repeat = match export.plays(1 << 16)? {
        0 => Some(gif::Repeat::Infinite),
        1 => None,
        plays => Some(gif::Repeat::Finite((plays - 1) as u16)),
    };
    let (layout, colors) = (export.layout, &Colors::survey(export, reel)?);
    let file = |out: &mut dyn Write, reel: &mut dyn Reel| {
        let table = pixels::palette_to_rgb(&colors.shared);
        let mut encoder = gif::Encoder::new(out, width, height, &table).map_err(failed)?;
        repeat.into_iter().try_for_each(|repeat| encoder.set_repeat(repeat)).map_err(failed)?;
        let mut changes = Changes::new(layout, reel, 1);
        let mut stage = Stage::new(layout, colors, &changes.next()?)?;
        for (nth, &delay) in delays.iter().enumerate() {
            let next = (nth + 1 < delays.len()).then(|| changes.next()).transpose()?;
            let frame = gif::Frame { delay: delay as u16, ..stage.advance(next.as_ref())? };
            encoder.write_lzw_pre_encoded_frame(&frame).map_err(failed)?;
        }
        Ok(encoder.into_inner().map(drop).map_err(failed)?)
    };
    match colors.shared.is_empty() {
        true => write_after_trial(out, reel, |_| Ok(Vec::new()), file),
        false => file(out, reel),
    }
}

fn failed(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        error => io::Error::other(error),
    }
}

/// The screen around the frame that is held back.
struct Stage<'a> {
    colors: &'a Colors<'a>,
    width: usize,
    /// The code of a pixel that is cleared.
    blank: Code,
    /// The screen before the frame is drawn, and after. They differ only in `area`.
    under: Vec<Code>,
    shown: Vec<Code>,
    area: Area,
    /// The picture after it.
    next: Vec<Code>,
    is_first: bool,
}

/// One way to get from the frame that is held back to the next.
struct Step {
    dispose: DisposalMethod,
    /// Of the frame that is held back.
    area: Area,
    next: Sheet,
}

impl<'a> Stage<'a> {
    fn new(layout: &Layout, colors: &'a Colors, first: &Change) -> Result<Self> {
        let (shown, blank) = (colors.codes(&first.samples)?, colors.clear.unwrap_or(UNDRAWN));
        let (under, area) = (filled(blank, shown.len())?, first.area.clone());
        let next = if layout.frames() > 1 { shown.clone() } else { Vec::new() };
        Ok(Self {
            colors,
            width: layout.width as usize,
            blank,
            under,
            shown,
            area,
            next,
            is_first: true,
        })
    }

    /// Gives the frame that was held back, and holds back the one that makes this change.
    fn advance(&mut self, change: Option<&Change>) -> Result<gif::Frame<'static>> {
        let Some(change) = change else {
            return self
                .sheet(self.area.clone(), &self.shown, |at| self.under[at])
                .compress(self.colors);
        };
        let codes = self.colors.codes(&change.samples)?;
        for (span, line) in change.area.spans(self.width).zip(codes.chunks(change.area.cols.len()))
        {
            self.next[span].copy_from_slice(line);
        }
        let Step { dispose, area, next } = self.best_step(&change.area);
        let frame =
            self.sheet(area.clone(), &self.shown, |at| self.under[at]).compress(self.colors)?;
        for span in area.spans(self.width) {
            match dispose {
                DisposalMethod::Previous => {}
                DisposalMethod::Background => self.under[span].fill(self.blank),
                _ => self.under[span.clone()].copy_from_slice(&self.shown[span]),
            }
        }
        for span in change.area.spans(self.width) {
            self.shown[span.clone()].copy_from_slice(&self.next[span]);
        }
        (self.area, self.is_first) = (next.area, false);
        Ok(gif::Frame { dispose, ..frame })
    }

    /// Chooses the disposal, given the area in which the next picture differs.
    fn best_step(&self, changed: &Area) -> Step {
        let vanishes =
            |below: &[Code], at: usize| self.next[at] == self.blank && below[at] != self.blank;
        let plain = match self
            .colors
            .clear
            .and_then(|_| self.bounds(changed, |at| vanishes(&self.shown, at)))
        {
            None => {
                let next = self.sheet(changed.clone(), &self.next, |at| self.shown[at]);
                Step { dispose: DisposalMethod::Keep, area: self.area.clone(), next }
            }
            Some(vanishing) => self.clearing(self.area.union(&vanishing), changed),
        };
        let both = self.area.union(changed);
        let restorable = !self.is_first
            && self
                .colors
                .clear
                .is_none_or(|_| self.bounds(&both, |at| vanishes(&self.under, at)).is_none());
        let redrawn = both.spans(self.width).map(|span| {
            self.next[span.clone()].iter().zip(&self.under[span]).filter(|(a, b)| a != b).count()
        });
        let fits = plain.next.fits(self.colors);
        if !restorable || fits && 2 * redrawn.sum::<usize>() >= plain.next.changed().count() {
            return plain;
        }
        let area = self.bounds(&both, |at| self.next[at] != self.under[at]).unwrap_or(Area::CORNER);
        let next = self.sheet(area, &self.next, |at| self.under[at]);
        let restoring = Step { dispose: DisposalMethod::Previous, area: self.area.clone(), next };
        if restoring.next.fits(self.colors) { restoring } else { plain }
    }

    /// The step that clears `area`.
    fn clearing(&self, area: Area, changed: &Area) -> Step {
        let below = |at: usize| {
            let inside =
                area.rows.contains(&(at / self.width)) && area.cols.contains(&(at % self.width));
            if inside { self.blank } else { self.shown[at] }
        };
        let redrawn = self.bounds(&area.union(changed), |at| self.next[at] != below(at));
        let next = self.sheet(redrawn.unwrap_or(Area::CORNER), &self.next, below);
        Step { dispose: DisposalMethod::Background, area, next }
    }

    /// The smallest area that holds the pixels of `within` that are `wanted`.
    fn bounds(&self, within: &Area, wanted: impl Fn(usize) -> bool) -> Option<Area> {
        Area::around(within.spans(self.width).filter_map(|mut span| {
            let first = span.find(|&at| wanted(at))?;
            let last = span.rfind(|&at| wanted(at)).unwrap_or(first);
            Some((first / self.width, first % self.width..last % self.width + 1))
        }))
    }

    /// An area of `picture`, for a screen that has the pixels `below`.
    fn sheet(&self, area: Area, picture: &[Code], below: impl Fn(usize) -> Code) -> Sheet {
        let (mut codes, mut same) = (Vec::new(), Vec::new());
        for span in area.spans(self.width) {
            codes.extend_from_slice(&picture[span.clone()]);
            same.extend(span.map(|at| picture[at] == below(at)));
        }
        Sheet { area, codes, same }
    }
}

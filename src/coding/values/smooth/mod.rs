//! The smooth value coding, for photographs: linear prediction of eight rows at once.
//!
//! A pixel is predicted from its left neighbour, so the pixels of one row must be decoded one after
//! another. But a row may start as soon as the one above is three pixels ahead. Each row of a
//! *strip* therefore gets a lane of a vector, and only the residuals are coded lane by lane.

mod doubt;
mod predictor;
mod residuals;
mod strip;

use predictor::{FRACTION, Predictor, Taps};
use residuals::{Expected, Residuals, Rice, Tallied};
use strip::{LANES, Strip};

use super::alphabet::Alphabet;
use super::pixels::Pixels;
use super::{Band, Description};
use crate::base::work;
use crate::entropy::Coder;
use crate::system::Size;
use crate::{Error, Layout, Result};

/// The lanes share their weights after learning so often. Less is slower, and a little smaller.
const SHARING: usize = 4;

/// Whether the coding can hold such a matrix. Larger samples would not fit the lanes, and with
/// fewer rows a strip would be far larger than the matrix. It takes no near copies either.
pub(crate) fn suits(layout: &Layout, size: Size) -> bool {
    layout.depth <= 8 && size.rows as usize >= LANES
}

/// Codes the mode, the alphabet and the free pixels of a band.
pub(super) fn code(
    coder: &mut impl Coder,
    band: &Band<'_>,
    description: &Description,
    pixels: &mut impl Pixels,
) -> Result<()> {
    if !suits(band.solved.layout, band.solved.matrix.size) || !band.solved.patches.is_empty() {
        return Err(Error::corrupt(
            "the smooth coding is used with 16 bits, fewer than 8 rows or near copies",
        ));
    }
    let hasty = coder.flag(description.hasty);
    let alphabet = band.code_alphabet(coder, description)?;
    match hasty {
        true => Model::<_, 4, 2, 4>::new(&alphabet, band, Rice)?.walk(coder, band, pixels),
        false => {
            Model::<_, 12, 6, 1>::new(&alphabet, band, Tallied::new())?.walk(coder, band, pixels)
        }
    }
}

/// Its predictor has `OWN` and `CROSS` inputs, and learns at one step in `STRIDE`. If that is
/// more than 1, its doubts are rough too.
struct Model<'a, R, const OWN: usize, const CROSS: usize, const STRIDE: usize> {
    alphabet: &'a Alphabet,
    strip: Strip<'a>,
    predictor: Predictor<OWN, CROSS>,
    residuals: R,
}

impl<'a, R: Residuals, const OWN: usize, const CROSS: usize, const STRIDE: usize>
    Model<'a, R, OWN, CROSS, STRIDE>
{
    fn new(alphabet: &'a Alphabet, band: &Band<'_>, residuals: R) -> Result<Self> {
        let strip = Strip::new(alphabet, band.cols())?;
        Ok(Self { alphabet, strip, predictor: Predictor::new(), residuals })
    }

    /// Codes the band strip by strip.
    fn walk<C: Coder>(
        &mut self,
        coder: &mut C,
        band: &Band<'_>,
        pixels: &mut impl Pixels,
    ) -> Result<()> {
        let mut runs = band.solved.components.runs_from(band.rows.start as u32);
        let end = band.known() + band.rows.len();
        for top in (band.known()..end).step_by(LANES) {
            let rows = LANES.min(end - top);
            (0..rows).try_for_each(|_| band.count_row())?;
            self.strip.lay_out(&mut runs, rows);
            if self.strip.has_free_cells() {
                self.strip.load_above(&pixels.plane(), top);
                if !C::DECODES {
                    self.strip.load(&pixels.plane(), top);
                }
                self.code_strip(coder);
                coder.check()?;
            }
            if C::DECODES {
                self.strip.store(pixels, top);
            }
        }
        Ok(())
    }

    /// Codes the free cells of a strip, step by step. Each part has its own copy of the code, in
    /// which all loops have known lengths.
    #[inline(never)]
    fn code_strip(&mut self, coder: &mut impl Coder) {
        let mut taps = Taps::default();
        for step in self.strip.steps() {
            work::count(LANES);
            self.code_part::<0>(coder, &mut taps, step);
            self.code_part::<1>(coder, &mut taps, step);
            self.code_part::<2>(coder, &mut taps, step);
            self.code_part::<3>(coder, &mut taps, step);
            if step.is_multiple_of(SHARING * STRIDE) {
                self.predictor.share(self.alphabet.len());
            }
        }
    }

    #[inline(always)]
    fn code_part<const PART: usize>(
        &mut self,
        coder: &mut impl Coder,
        taps: &mut Taps,
        step: usize,
    ) {
        if PART >= self.alphabet.len() {
            return;
        }
        let (free, range) = (self.strip.free(step), self.alphabet.range(PART) as i16);
        let mut window = self.strip.window(PART, step);
        // Red and blue follow green, but alpha follows nothing.
        let follows = PART == 2 || PART == 1 && self.alphabet.len() > 2;
        let prediction = self.predictor.predict(taps, &window, PART, follows, range);
        let doubt =
            if STRIDE > 1 { doubt::rough(&window) } else { doubt::expected(&window, taps, PART) };
        let expected = Expected { part: PART, range, prediction, doubt, free };
        let values = expected.code(coder, &mut self.residuals, window.values());
        let error = free.mask() & ((values << FRACTION) - prediction);
        if step.is_multiple_of(STRIDE) {
            // Without this the compiler keeps the inputs widened to 32 bits, which is slower.
            self.predictor.learn(std::hint::black_box(taps), PART, error, doubt);
        }
        self.predictor.hand_on(taps, PART, error);
        window.set(free, values, doubt::kept(&window, error));
    }
}

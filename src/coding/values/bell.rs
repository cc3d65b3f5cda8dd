//! Turns a prediction and the error to expect of it into the odds of each bit of a part.

use crate::base::table;
use crate::coding::values::linear::FRACTION;
use crate::entropy::logistic::stretch;

table! {
    /// The mass of a bell curve's tail beyond `index / 32` widths: it falls as the third power.
    static TAIL: [u32; 2048] = {
        let mut table = [0; 2048];
        let mut u = 0;
        while u < 2048 {
            table[u] = ((1u64 << 44) / (32768 + u as u64 * (1024 + u as u64 * (32 + u as u64)))) as u32;
            u += 1;
        }
        table
    };
}

/// A bell curve over the values of a part, narrowed as bits are coded.
pub(super) struct Bell {
    /// In eighths.
    centre: i32,
    /// 2^25 over the width, which is in 1/128.
    sharpness: i64,
    /// The mass below each end of the interval that is left.
    ends: [i64; 2],
    middle: i64,
}

impl Bell {
    pub fn new(centre: i32, width: i32, range: i32) -> Self {
        let mut bell =
            Self { centre, sharpness: ((1 << 25) / width).into(), ends: [0; 2], middle: 0 };
        bell.ends = [bell.below(0), bell.below(range)];
        bell
    }

    /// The mass of the values below `value`, plus a constant. Each value has at least some.
    #[inline(always)]
    fn below(&self, value: i32) -> i64 {
        let from_centre = i64::from((value << FRACTION) - 4 - self.centre);
        let tail = TAIL[((from_centre.abs() * self.sharpness) >> 16).min(2047) as usize];
        from_centre.signum() * ((1 << 29) - i64::from(tail)) + (i64::from(value) << 9)
    }

    /// The log-odds that the value is `middle` or more.
    #[inline(always)]
    pub fn odds(&mut self, middle: i32) -> i16 {
        self.middle = self.below(middle);
        stretch(
            ((self.ends[1] - self.middle) as u64 * 65535 / (self.ends[1] - self.ends[0]) as u64)
                as u16,
        )
    }

    /// Keeps the upper or the lower side of the last split.
    #[inline(always)]
    pub fn narrow(&mut self, upper: bool) {
        self.ends[usize::from(!upper)] = self.middle;
    }
}

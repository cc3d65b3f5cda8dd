//! k-special integers, and the digit-wise offset lemma.

/// Whether none of the k lowest hexadecimal digits of `value` is zero.
pub(super) fn is_special(value: u32, k: u32) -> bool {
    (0..k).all(|place| digit(value, place) != 0)
}

fn digit(value: u32, place: u32) -> u32 {
    value >> (4 * place) & 15
}

/// A coordinate to which an offset is to be added, or from which it is to be subtracted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moving {
    pub at: u32,
    pub forwards: bool,
}

impl Moving {
    /// Wraps, because only the low digits matter.
    fn moved(self, by: u32) -> u32 {
        if self.forwards { self.at.wrapping_add(by) } else { self.at.wrapping_sub(by) }
    }
}

/// The offset lemma, parts a to c in one: an offset of k hexadecimal digits, each in `y..=y + 4`,
/// that makes all four coordinates k-special. Needs `y <= 11`; takes O(k) time.
pub(super) fn special_offset(coordinates: [Moving; 4], y: u32, k: u32) -> u32 {
    debug_assert!(y <= 11);
    let mut offset = 0;
    for place in 0..k {
        // Each coordinate rules out one digit, so one of five in a row is left.
        let ruled_out = coordinates.iter().fold(0_u32, |mask, coordinate| {
            let now = digit(coordinate.moved(offset), place);
            mask | 1 << if coordinate.forwards { (16 - now) % 16 } else { now }
        });
        offset |= (y + (ruled_out >> y).trailing_ones()) << (4 * place);
    }
    debug_assert!(coordinates.iter().all(|coordinate| is_special(coordinate.moved(offset), k)));
    offset
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::families::Random;

    #[test]
    fn special_means_no_zero_among_the_low_digits() {
        for value in 0..0x2000 {
            let digits = format!("{value:04x}");
            for k in 0..=4 {
                assert_eq!(is_special(value, k), !digits[4 - k as usize..].contains('0'));
            }
        }
    }

    #[test]
    fn the_offset_has_digits_in_range_and_makes_all_four_special() {
        let mut random = Random::new(1);
        for _ in 0..50_000 {
            let (y, k) = (random.range(0, 11), random.range(0, 4));
            let coordinates = [(); 4].map(|()| Moving {
                at: random.range(1 << 16, 1 << 20),
                forwards: random.range(0, 1) == 0,
            });
            let offset = special_offset(coordinates, y, k);
            assert!(offset < 1 << (4 * k));
            assert!((0..k).all(|place| (y..=y + 4).contains(&digit(offset, place))));
            for Moving { at, forwards } in coordinates {
                assert!(is_special(if forwards { at + offset } else { at - offset }, k));
            }
        }
    }
}

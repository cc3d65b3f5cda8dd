//! Between probabilities and log-odds, in integers. Log-odds are in units of 1/256.

use crate::base::table;

/// The largest log-odds: about 11, or one chance in 60,000.
const LIMIT: i32 = 2815;
/// e^(-1/256) in units of 2^-32.
const DECAY: u64 = 4_278_222_805;

table! {
    static SQUASH: [u16; 2 * LIMIT as usize + 1] = {
        let mut table = [0; 2 * LIMIT as usize + 1];
        let (mut x, mut power) = (0, 1u64 << 32);
        while x <= LIMIT as usize {
            let p = (1 << 48) / ((1 << 32) + power);
            table[LIMIT as usize + x] = p as u16;
            table[LIMIT as usize - x] = ((1 << 16) - p) as u16;
            power = (power * DECAY) >> 32;
            x += 1;
        }
        table
    };
}

table! {
    static STRETCH: [i16; 4096] = {
        let mut table = [0; 4096];
        let (mut index, mut x) = (0, 0);
        while index < 4096 {
            while (SQUASH[x] as usize) < 16 * index + 8 {
                x += 1;
            }
            table[index] = x as i16 - LIMIT as i16;
            index += 1;
        }
        table
    };
}

table! {
    static COST: [u16; 4096] = {
        let mut table = [0; 4096];
        let mut index = 0;
        while index < 4096 {
            // The binary logarithm, a digit at a time by squaring.
            let p = 16 * index as u64 + 8;
            let (mut log, mut rest) = (p.ilog2(), p << (30 - p.ilog2()));
            let mut digit = 0;
            while digit < 9 {
                rest = (rest * rest) >> 30;
                log = 2 * log + (rest >> 31) as u32;
                if rest >> 31 == 1 {
                    rest /= 2;
                }
                digit += 1;
            }
            table[index] = ((16 * 512 - log) / 2) as u16;
            index += 1;
        }
        table
    };
}

/// The probability, of 2^16, with these log-odds.
#[inline(always)]
pub(crate) fn squash(log_odds: i32) -> u32 {
    u32::from(SQUASH[(log_odds.clamp(-LIMIT, LIMIT) + LIMIT) as usize])
}

/// The log-odds of a probability of 2^16.
#[inline(always)]
pub(crate) fn stretch(p: u16) -> i16 {
    STRETCH[usize::from(p >> 4)]
}

/// What an event of probability `p` of 2^16 costs, in 1/256 bit.
#[inline(always)]
pub(crate) fn cost(p: u32) -> u64 {
    u64::from(COST[(p as usize >> 4) & 4095])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_agree_with_floating_point() {
        for x in -LIMIT..=LIMIT {
            let exact = 65536.0 / (1.0 + (-f64::from(x) / 256.0).exp());
            assert!((f64::from(squash(x)) - exact).abs() < 1.01 && (1..65536).contains(&squash(x)));
        }
        for p in (520..65000).step_by(16) {
            let share = f64::from(p) / 65536.0;
            assert!((f64::from(stretch(p)) - 256.0 * (share / (1.0 - share)).ln()).abs() < 1.6);
            assert!((cost(p.into()) as f64 + 256.0 * share.log2()).abs() < 1.0);
        }
    }
}

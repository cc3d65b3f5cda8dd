//! The inverse cosine transform of a block, in integers, so that every machine rounds alike.

use super::frame::{BLOCK_LEN, BLOCK_SIDE, Block, Quantizer};

type Line = [i32; BLOCK_SIDE];

/// For each frequency k, `2^12 * sqrt(2) * cos((2x + 1) k pi / 16)` at x = 0 to 7; `2^12` for
/// k = 0. The last digits are those of the usual factored transform with 12-bit constants, and
/// decide how samples are rounded: they must not change.
const WAVES: [Line; BLOCK_SIDE] = [
    [4096, 4096, 4096, 4096, 4096, 4096, 4096, 4096],
    [5683, 4816, 3219, 1131, -1131, -3219, -4816, -5683],
    [5352, 2217, -2217, -5352, -5352, -2217, 2217, 5352],
    [4816, -1129, -5681, -3218, 3218, 5681, 1129, -4816],
    [4096, -4096, -4096, 4096, 4096, -4096, -4096, 4096],
    [3219, -5681, 1132, 4816, -4816, -1132, 5681, -3219],
    [2217, -5350, 5350, -2217, -2217, 5350, -5350, 2217],
    [1131, -3218, 4816, -5680, 5680, -4816, 3218, -1131],
];

/// The first pass drops 10 of the waves' 12 bits, and keeps two for precision.
const FIRST_SHIFT: u32 = 10;
const FIRST_BIAS: i32 = 1 << (FIRST_SHIFT - 1);
/// The second pass drops those two, its own 12, and the transform's gain of 8.
const SECOND_SHIFT: u32 = 17;
/// Rounds, and moves the samples from around 0 to around 128.
const SECOND_BIAS: i32 = FIRST_BIAS + (1 << (SECOND_SHIFT - 1)) + (128 << SECOND_SHIFT);

/// Where each coefficient of the zigzag order lies in the block, counted row by row.
const ZIGZAG: [usize; BLOCK_LEN] = {
    let mut places = [0; BLOCK_LEN];
    let (mut nth, mut x, mut y) = (0, 0, 0);
    while nth < BLOCK_LEN {
        places[nth] = y * BLOCK_SIDE + x;
        let last = BLOCK_SIDE - 1;
        (x, y) = match (x + y) % 2 == 0 {
            true if x == last => (x, y + 1),
            true => (x + 1, y.saturating_sub(1)),
            false if y == last => (x + 1, y),
            false => (x.saturating_sub(1), y + 1),
        };
        nth += 1;
    }
    places
};

/// Adds a wave to a line. Only a damaged file can overflow.
#[inline]
fn add_wave(line: &mut Line, frequency: usize, amplitude: i32) {
    for (sum, wave) in line.iter_mut().zip(WAVES[frequency]) {
        *sum = sum.wrapping_add(wave.wrapping_mul(amplitude));
    }
}

/// The rows of samples that a block stands for.
pub fn samples(block: &Block, quantizer: &Quantizer) -> [[u8; BLOCK_SIDE]; BLOCK_SIDE] {
    // Most coefficients are zero, and so are the columns from some frequency on.
    let mut columns = [[FIRST_BIAS; BLOCK_SIDE]; BLOCK_SIDE];
    let mut used = 0;
    for ((&coefficient, &factor), place) in block.iter().zip(quantizer).zip(ZIGZAG) {
        if coefficient != 0 {
            let amplitude = i32::from(coefficient) * i32::from(factor);
            add_wave(&mut columns[place % BLOCK_SIDE], place / BLOCK_SIDE, amplitude);
            used = used.max(place % BLOCK_SIDE + 1);
        }
    }
    std::array::from_fn(|y| {
        let mut row = [SECOND_BIAS; BLOCK_SIDE];
        for (frequency, column) in columns[..used].iter().enumerate() {
            add_wave(&mut row, frequency, column[y] >> FIRST_SHIFT);
        }
        row.map(|sum| (sum >> SECOND_SHIFT).clamp(0, 255) as u8)
    })
}

//! Predicts a later part of a pixel that is a blend of the colours around it.
//!
//! Smoothed edges mix two colours, or three, so that their pixels lie on a line or a plane in the
//! space of colours. The parts that are known tell where on it.

use crate::coding::values::alphabet::Parts;

/// Slopes are in units of 2^-12.
const SLOPE_BITS: u32 = 12;
/// A colour that is this far from the pixel counts half.
const LIKE: i32 = 5;

#[inline(always)]
fn slope(rise: i64, run: i64) -> i64 {
    ((rise << SLOPE_BITS) / run.max(1)).clamp(-8 << SLOPE_BITS, 8 << SLOPE_BITS)
}

/// A prediction in eighths, and how far the colours lie from what gave it.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    pub value: i32,
    pub scatter: u32,
}

/// By the plane that fits the `colours` best, on the first part and the one before `part`. Those
/// that are most like the pixel count most.
#[inline(always)]
pub(super) fn by_plane(colours: &[Parts], pixel: &Parts, part: usize) -> Fit {
    // Weighted sums and products of x, the first part; z, the one before less x; and y, this part
    // less the one before. All are relative to the pixel, or to where W would put it.
    let [mut total, mut x, mut z, mut y, mut xx, mut xz, mut zz, mut xy, mut zy, mut yy] =
        [0i64; 10];
    let origin = colours[0][part] - colours[0][part - 1] + pixel[part - 1];
    for (index, colour) in colours.iter().enumerate() {
        let (first, before) = (colour[0] - pixel[0], colour[part - 1] - pixel[part - 1]);
        let nearness = if index < 2 {
            4
        } else if index < 4 {
            2
        } else {
            1
        };
        let weight = i64::from(nearness * 32 * LIKE / (first.abs() + before.abs() + LIKE) + 1);
        let (dx, dz, dy) = (
            i64::from(first),
            i64::from(before - first),
            i64::from(colour[part] - origin - before),
        );
        let (wx, wz, wy) = (weight * dx, weight * dz, weight * dy);
        (total, x, z, y) = (total + weight, x + wx, z + wz, y + wy);
        (xx, xz, zz) = (xx + wx * dx, xz + wx * dz, zz + wz * dz);
        (xy, zy, yy) = (xy + wx * dy, zy + wz * dy, yy + wy * dy);
    }
    let central = |product: i64, a: i64, b: i64| product - a * b / total;
    let ridge = total / 8;
    let (xx, xz, zz) = (central(xx, x, x) + ridge, central(xz, x, z), central(zz, z, z) + ridge);
    let (xy, zy, yy) = (central(xy, x, y), central(zy, z, y), central(yy, y, y));
    // First what x explains, and then what z adds to that.
    let (y_by_x, z_by_x) = (slope(xy, xx), slope(xz, xx));
    let rest = zy - ((z_by_x * xy) >> SLOPE_BITS);
    let y_by_z = slope(rest, zz - ((z_by_x * xz) >> SLOPE_BITS));
    let z = z - ((z_by_x * x) >> SLOPE_BITS);
    let value = ((y << SLOPE_BITS) - y_by_x * x - y_by_z * z) / total;
    let scatter = (yy - ((y_by_x * xy + y_by_z * rest) >> SLOPE_BITS)) * 16 / total;
    Fit {
        value: 8 * origin + ((value + 256) >> (SLOPE_BITS - 3)) as i32,
        scatter: scatter.clamp(0, 1 << 30) as u32,
    }
}

/// By the line through two colours, along the earlier part in which they differ most.
#[inline(always)]
pub(super) fn by_line(from: &Parts, to: &Parts, pixel: &Parts, part: usize) -> i32 {
    let span = |earlier: usize| to[earlier] - from[earlier];
    let along = (1..part)
        .fold(0, |best, other| if span(other).abs() > span(best).abs() { other } else { best });
    let gone = i64::from(pixel[along] - from[along]);
    let rise = match span(along) {
        0 => 8 * gone,
        run => 8 * gone * i64::from(span(part)) / i64::from(run),
    };
    8 * from[part] + rise.clamp(-1 << 20, 1 << 20) as i32
}

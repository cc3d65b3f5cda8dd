//! What several fuzz targets share.

#[path = "../../tests/systems/brute_force.rs"]
pub mod brute_force;
#[path = "../../tests/container/forge.rs"]
pub mod forge;
mod images;
pub mod systems;

pub use images::Case;

use sscodec::{DecodeOptions, Error, Image, Solver};

/// The pixels of most inputs, and of the rare thin ones.
pub const FEW_PIXELS: u64 = 1 << 16;
pub const MANY_PIXELS: u64 = 1 << 20;

/// The steps that a decode may take for each pixel, equation and byte, and to set up its tables.
#[cfg(fuzzing)]
const STEPS_PER_UNIT: u64 = 200;
#[cfg(fuzzing)]
const FIXED_STEPS: u64 = 1 << 22;

fn options(solver: Solver, max_pixels: u64) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.solver = solver;
    options.limits.max_pixels = max_pixels;
    options.limits.max_equations = 4 * max_pixels;
    options
}

/// Decodes, and fails if that takes more than linear work. A modelled file has fewer equations
/// than pixels, and a plain one fewer than bytes.
pub fn decode_within_budget(file: &[u8], max_pixels: u64) -> Result<Image, Error> {
    let options = options(Solver::Auto, max_pixels);
    let decode = || sscodec::decode(file, &options);
    #[cfg(not(fuzzing))]
    return decode();
    #[cfg(fuzzing)]
    {
        let pixels =
            sscodec::read_layout(file, &options.limits).map_or(0, |layout| layout.pixels());
        let (decoded, steps) = sscodec::measure_work(decode);
        let budget = STEPS_PER_UNIT * (pixels + file.len() as u64) + FIXED_STEPS;
        assert!(steps <= budget, "{steps} steps for {pixels} pixels and {} bytes", file.len());
        decoded
    }
}

/// Decodes with two solvers, which must give the same image or the same error.
pub fn decode_twice(file: &[u8]) -> Result<Image, Error> {
    let auto = decode_within_budget(file, FEW_PIXELS);
    let shorten = sscodec::decode(file, &options(Solver::Shorten, FEW_PIXELS));
    assert_eq!(auto.as_ref().map_err(Error::to_string), shorten.as_ref().map_err(Error::to_string));
    auto
}

/// Checks that every other way to read a file agrees with the `image` that it decodes to.
pub fn check_other_readers(file: &[u8], image: &Image) {
    let mut options = options(Solver::Auto, FEW_PIXELS);
    // At full size, a scaled file has more equations than it stores.
    options.limits.max_equations *= 2;
    assert_eq!(&sscodec::read_layout(file, &options.limits).unwrap(), image.layout());

    let info = sscodec::inspect(file, &options).unwrap();
    assert_eq!(info.sizes.total(), file.len() as u64);

    let (layout, representation) = sscodec::unpack(file, &options).unwrap();
    assert_eq!(info.equations, representation.system().len());
    assert_eq!(info.representation_size(), representation.size());

    let packed = sscodec::pack(&layout, &representation).unwrap();
    assert_eq!(&sscodec::decode(&packed, &options).unwrap(), image);
}

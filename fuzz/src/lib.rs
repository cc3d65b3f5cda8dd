//! What several fuzz targets share.

#[path = "../../tests/systems/brute_force.rs"]
pub mod brute_force;
#[path = "../../tests/container/forge.rs"]
pub mod forge;
mod images;
pub mod systems;

pub use images::Case;

use sscodec::{DecodeOptions, Error, Image, Solver};

/// Limits that keep one execution short.
fn options(solver: Solver) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.solver = solver;
    options.limits.max_pixels = 1 << 16;
    options.limits.max_equations = 1 << 18;
    options
}

/// Decodes with two solvers, which must give the same image or the same error.
pub fn decode_twice(file: &[u8]) -> Result<Image, Error> {
    let [auto, shorten] =
        [Solver::Auto, Solver::Shorten].map(|solver| sscodec::decode(file, &options(solver)));
    assert_eq!(auto.as_ref().map_err(Error::to_string), shorten.as_ref().map_err(Error::to_string));
    auto
}

/// Checks that every other way to read a file agrees with the `image` that it decodes to.
pub fn check_other_readers(file: &[u8], image: &Image) {
    let mut options = options(Solver::Auto);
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

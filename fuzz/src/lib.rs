//! What several fuzz targets share.

pub mod archives;
#[path = "../../tests/systems/brute_force.rs"]
pub mod brute_force;
#[path = "../../tests/container/forge.rs"]
pub mod forge;
mod images;
pub mod systems;

pub use images::{Case, Film};

use std::collections::BTreeSet;
use std::io::Cursor;
use std::sync::Mutex;

use sscodec::{DecodeOptions, Error, FrameDecoder, Image, Solver};

/// The pixels of most inputs, and of the rare thin ones.
pub const FEW_PIXELS: u64 = 1 << 16;
pub const MANY_PIXELS: u64 = 1 << 20;

/// The steps that reading may take for each pixel and byte, and to set up the tables of one model.
const STEPS_PER_UNIT: u64 = 200;
const FIXED_STEPS: u64 = 1 << 22;

/// Options whose limits keep any input quick and small.
pub fn options(solver: Solver, max_pixels: u64) -> DecodeOptions {
    let mut options = DecodeOptions::default();
    options.solver = solver;
    options.limits.max_pixels = max_pixels;
    options.limits.max_equations = 4 * max_pixels;
    options.limits.max_metadata_bytes = 1 << 16;
    options.limits.max_entries = 1 << 8;
    options.limits.max_output_bytes = 8 * max_pixels;
    options
}

/// Does some `work`, and fails if its steps are more than linear in `units`, its pixels and bytes.
pub fn within_budget<R>(units: u64, work: impl FnOnce() -> R) -> R {
    #[cfg(fuzzing)]
    let (result, steps) = sscodec::measure_work(work);
    #[cfg(not(fuzzing))]
    let (result, steps) = (work(), 0);
    assert!(steps <= STEPS_PER_UNIT * units + FIXED_STEPS, "{steps} steps for {units} units");
    result
}

/// Whether these bytes are among the one in `count` that get a slow treatment. Most mutations of such
/// an input are quick again, or the slow ones would take all the time.
pub fn one_in(count: u32, bytes: &[u8]) -> bool {
    crc32fast::hash(bytes).is_multiple_of(count)
}

/// As [`one_in`], but only the first time: a fuzzer comes back to a short input again and again.
pub fn once_in(count: u32, bytes: &[u8]) -> bool {
    static SEEN: Mutex<BTreeSet<u32>> = Mutex::new(BTreeSet::new());
    one_in(count, bytes) && SEEN.lock().unwrap().insert(crc32fast::hash(bytes))
}

/// Decodes within the budget. A modelled file has fewer equations than pixels, and a plain one fewer
/// than bytes.
pub fn decode_within_budget(file: &[u8], max_pixels: u64) -> Result<Image, Error> {
    let options = options(Solver::Auto, max_pixels);
    let pixels = sscodec::read_layout(file, &options.limits).map_or(max_pixels, |it| it.pixels());
    within_budget(pixels + file.len() as u64, || sscodec::decode(file, &options))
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

    let mut frames = FrameDecoder::new(Cursor::new(file), &options).unwrap();
    let frame_len = image.samples().len() / image.layout().frames();
    for (index, frame) in image.samples().chunks(frame_len).enumerate().rev().take(3) {
        assert_eq!(frames.frame(index).unwrap(), frame);
    }

    let packed = sscodec::pack(&layout, &representation).unwrap();
    assert_eq!(&sscodec::decode(&packed, &options).unwrap(), image);
}

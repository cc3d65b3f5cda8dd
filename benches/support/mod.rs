//! What the image benchmarks share.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use sscodec::{DecodeOptions, EncodeOptions, Image, Limits};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A measurement is repeated up to this many times, but not started again once it has taken
/// `PATIENCE`. `compare.py` times the peers by the same rule.
const RUNS: u32 = 5;
const PATIENCE: Duration = Duration::from_millis(500);

/// The arguments, without the one that `cargo bench` adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The image in a file, without its metadata.
pub fn load(path: &str) -> Result<Image> {
    let named = |error: &dyn Error| format!("{path}: {error}");
    let bytes = std::fs::read(path).map_err(|error| named(&error))?;
    let loaded = sscodec::files::read(&bytes, &Limits::default()).map_err(|error| named(&error))?;
    let (mut layout, samples) = loaded.image.into_parts();
    layout.metadata.clear();
    Ok(Image::new(layout, samples)?)
}

/// The size of an image's file, and the best times from memory to memory, in seconds.
pub struct Measured {
    pub bytes: usize,
    pub encode: f64,
    pub decode: f64,
}

/// Encodes and decodes an image, and fails unless it comes back exactly.
pub fn measure(image: &Image, options: &EncodeOptions) -> Result<Measured> {
    let mut decoding = DecodeOptions::default();
    decoding.threads = options.threads;
    let (file, encode) = best_time(|| sscodec::encode(black_box(image), options))?;
    let (decoded, decode) = best_time(|| sscodec::decode(black_box(&file), &decoding))?;
    if decoded != *image {
        return Err("the image did not come back exactly".into());
    }
    Ok(Measured { bytes: file.len(), encode, decode })
}

fn best_time<T>(work: impl Fn() -> sscodec::Result<T>) -> Result<(T, f64)> {
    let (first_start, mut best, mut runs) = (Instant::now(), Duration::MAX, 0);
    loop {
        let start = Instant::now();
        let result = black_box(work()?);
        best = best.min(start.elapsed());
        runs += 1;
        if runs == RUNS || first_start.elapsed() > PATIENCE {
            return Ok((result, best.as_secs_f64()));
        }
    }
}

//! The native side of `scripts/bench.js`: for each still image, the milliseconds that RGBA takes.

use std::error::Error;
use std::hint::black_box;

use cpu_time::ThreadTime;
use sscodec::{DecodeOptions, PixelFormat};

const REPEATS: usize = 10;

fn main() -> Result<(), Box<dyn Error>> {
    for path in std::env::args().skip(1) {
        let file = std::fs::read(&path).map_err(|error| format!("{path}: {error}"))?;
        let (options, mut best) = (DecodeOptions::default(), f64::MAX);
        let layout = sscodec::read_layout(&file, &options.limits)?;
        let (len, stride) = (4 * layout.pixels() as usize, 4 * layout.width as usize);
        for _ in 0..REPEATS {
            let start = ThreadTime::now();
            let mut pixels = vec![0; len];
            sscodec::decode_into(&file, &mut pixels, stride, PixelFormat::Rgba8, &options)?;
            black_box(pixels);
            best = best.min(1000.0 * start.elapsed().as_secs_f64());
        }
        println!("{best}");
    }
    Ok(())
}

//! Our part of `processes.py`: the first decode in a process, and the best of the next ones, as TSV.
//!
//! `cargo bench --bench first_decode -- [FILE.sses]`. Times are the processor's, in seconds, so they
//! include the kernel's work on fresh pages.

use std::error::Error;
use std::hint::black_box;

use cpu_time::ThreadTime;

const REPEATS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().skip(1).find(|argument| argument != "--bench");
    let path = path.as_deref().unwrap_or("corpus/golden/rgb-8-light.sses");
    let file = std::fs::read(path).map_err(|error| format!("{path}: {error}"))?;
    let decode = || -> sscodec::Result<f64> {
        let start = ThreadTime::now();
        let _image = black_box(sscodec::decode(black_box(&file), &Default::default())?);
        Ok(start.elapsed().as_secs_f64())
    };
    let first = decode()?;
    let repeated = (0..REPEATS).try_fold(f64::MAX, |best, _| decode().map(|it| it.min(best)))?;
    println!("first\trepeated\n{first}\t{repeated}");
    Ok(())
}

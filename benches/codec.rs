//! Our half of `compare.py`: sizes and single-thread times for one image, as TSV.
//!
//! `cargo bench --bench codec -- [IMAGE [SETTING...]]`. A setting is an effort, or `no-equations`
//! for the default effort without equations.

mod support;

use sscodec::{Effort, EncodeOptions};
use support::{Measured, Result, arguments, load, measure};

fn main() -> Result<()> {
    let mut settings = arguments();
    let path =
        if settings.is_empty() { "corpus/samples/tile-map.png".into() } else { settings.remove(0) };
    if settings.is_empty() {
        settings = ["1", "5", "9"].map(String::from).into();
    }
    let image = load(&path)?;
    let (frames, depth) = (image.layout().frames(), image.layout().depth);
    println!("setting\tframes\tdepth\tbytes\tencode\tdecode");
    for setting in settings {
        let mut options = EncodeOptions::default();
        match setting.as_str() {
            "no-equations" => options.equations = false,
            level => options.effort = Effort::new(level.parse()?).ok_or("efforts are 1 to 9")?,
        }
        let Measured { bytes, encode, decode } = measure(&image, &options)?;
        println!("{setting}\t{frames}\t{depth}\t{bytes}\t{encode}\t{decode}");
    }
    Ok(())
}

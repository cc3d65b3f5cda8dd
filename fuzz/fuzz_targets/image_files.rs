//! Any bytes give an image or an error in the readers of other formats, within the budget. What they
//! give can be written as PNG and read again.
#![no_main]

use sscodec::Solver;
use sscodec::files::{self, Format};
use sscodec_fuzz::{FEW_PIXELS, one_in, options, within_budget};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let limits = options(Solver::Auto, FEW_PIXELS).limits;
    let read =
        |file: &[u8]| within_budget(FEW_PIXELS + file.len() as u64, || files::read(file, &limits));
    let Ok(loaded) = read(file) else { return };
    assert!(loaded.image.layout().pixels() <= FEW_PIXELS);
    let mut png = Vec::new();
    if one_in(8, file) && files::write(&mut png, &loaded.image, Format::Png).is_ok() {
        assert_eq!(read(&png).unwrap().image.samples(), loaded.image.samples());
    }
});

//! Any bytes give an archive or an error, and each entry gives its content or an error, within the
//! budget. Most inputs have their checksums mended, so that they reach the indexes and the models.
#![no_main]

use sscodec::archive::Kind;
use sscodec_fuzz::archives::{mend, open, stays_inside, units};
use sscodec_fuzz::{FEW_PIXELS, one_in, within_budget};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut file = data.to_vec();
    if !one_in(8, data) {
        mend(&mut file);
    }
    let Ok(archive) = open(&file) else { return };
    assert!(archive.all_entries().iter().all(|entry| stays_inside(&entry.name)));
    // The latest entries depend on the most.
    for entry in archive.all_entries().iter().rev().take(4) {
        let pixels = archive.reach(entry).unwrap_or(0).min(FEW_PIXELS);
        within_budget(pixels + entry.size().min(FEW_PIXELS) + units(&file), || {
            let mut bytes = Vec::new();
            if entry.kind == Kind::File && archive.read_bytes(entry, &mut bytes).is_ok() {
                assert_eq!(bytes.len() as u64, entry.size());
            }
            if let Ok(image) = archive.read_page(entry, 0) {
                assert_eq!(image.layout().pixels(), entry.pages[0].pixels());
            }
        });
    }
    if one_in(31, data) {
        _ = archive.check(|_, _| ());
    }
});

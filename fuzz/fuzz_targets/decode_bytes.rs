//! Any bytes give an image or an error, never a panic, and all ways to read a file agree.
#![no_main]

use sscodec_fuzz::{check_other_readers, decode_twice};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Ok(image) = decode_twice(file) {
        check_other_readers(file, &image);
    }
});

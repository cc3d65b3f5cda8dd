//! Every image comes back exactly, at every effort, in both codings and under two solvers.
#![no_main]

use sscodec_fuzz::{Case, check_other_readers, decode_twice};

libfuzzer_sys::fuzz_target!(|case: Case| {
    let file = sscodec::encode(&case.image, &case.options).unwrap();
    assert_eq!(decode_twice(&file).unwrap(), case.image);
    check_other_readers(&file, &case.image);
});

//! Every image comes back exactly, at every effort, in both codings and under two solvers.
#![no_main]

use sscodec_fuzz::{
    Case, FEW_PIXELS, check_other_readers, decode_twice, decode_within_budget, one_in,
};

libfuzzer_sys::fuzz_target!(|case: Case| {
    let file = sscodec::encode(&case.image, &case.options).unwrap();
    assert_eq!(decode_within_budget(&file, FEW_PIXELS).unwrap(), case.image);
    if one_in(32, &file) {
        check_other_readers(&file, &decode_twice(&file).unwrap());
    }
});

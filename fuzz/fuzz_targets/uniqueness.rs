//! The uniqueness verdict, and the cells that it names, agree with trying every matrix.
#![no_main]

use arbitrary::{Result, Unstructured};
use sscodec::Solver;
use sscodec::system::Representation;
use sscodec_fuzz::{brute_force, systems};

fn check(input: &mut Unstructured) -> Result<()> {
    let rows = input.int_in_range(1..=6)?;
    let shape = (rows, input.int_in_range(1..=12 / rows)?);
    let solver =
        *input.choose(&[Solver::Auto, Solver::Shorten, Solver::Doubling, Solver::Naive])?;
    let mut representation = Representation::new(systems::system(input, shape, 1, 12)?);
    for _ in 0..input.int_in_range(0..=16)? {
        representation.assign(systems::assignment(input, representation.system())?).unwrap();
    }
    brute_force::check_uniqueness(&representation, solver);
    brute_force::check_conversion(&representation);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = check(&mut Unstructured::new(data));
});

//! Validity and decompression agree with following the copies, and a representation with a unique
//! solution gives a valid scheme of at most twice its size.
#![no_main]

use arbitrary::{Result, Unstructured};
use sscodec::Solver;
use sscodec::system::{Assignment, Equation, MacroScheme, Phrase, solve};
use sscodec_fuzz::{brute_force, systems};

fn check(input: &mut Unstructured) -> Result<()> {
    // The check works on words of 64 cells, so some rows must be longer than two.
    let widest = *input.choose(&[6, 20, 140])?;
    let shape = (input.int_in_range(2..=10)?, input.int_in_range(2..=widest)?);
    let system = systems::system(input, shape, 2, 24)?;
    let mut scheme = MacroScheme::new(shape.0, shape.1).unwrap();
    for Equation { first, second, side } in system.equations() {
        scheme.copy(Phrase { corner: first, source: second, side }).unwrap();
    }
    // With these symbols the equations determine every cell, yet the scheme may be invalid.
    if input.arbitrary()? {
        for (cell, value) in solve(&system, Solver::Naive).unwrap().free_cells().zip(0..) {
            scheme.assign(Assignment { cell, value }).unwrap();
        }
    }
    for _ in 0..input.int_in_range(0..=40)? {
        scheme.assign(systems::assignment(input, &system)?).unwrap();
    }
    brute_force::check_scheme(&scheme);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    _ = check(&mut Unstructured::new(data));
});

//! Every solver gives the naive solver's generic solution.
#![no_main]

use arbitrary::{Result, Unstructured};
use sscodec::Solver;
use sscodec::system::solve;
use sscodec_fuzz::systems;

fn check(input: &mut Unstructured, rare: bool) -> Result<()> {
    // Shorten reaches depth 1 with sides over 32, and depth 2 with sides over 512, which is slow.
    let (sizes, most) = match input.arbitrary::<[u8; 2]>()? {
        [0xff, 0xff] if rare => (513..=640, 12),
        [0..0x40, _] => (1..=40, 40),
        _ => (33..=120, 40),
    };
    let shape = (input.int_in_range(sizes.clone())?, input.int_in_range(sizes)?);
    let system = systems::system(input, shape, 1, most)?;
    let labels = |solver| solve(&system, solver).unwrap().labels().unwrap();
    let expected = labels(Solver::Naive);
    for solver in [Solver::Shorten, Solver::Doubling, Solver::Auto] {
        assert!(labels(solver) == expected, "{solver:?} differs on {system:?}");
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Most mutations of a slow input become quick ones, or they would take all the time.
    _ = check(&mut Unstructured::new(data), crc32fast::hash(data).is_multiple_of(32));
});

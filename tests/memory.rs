//! The memory that docs/limits.md gives for the models. It is a program of its own, since it counts
//! all allocations.

#[expect(dead_code, reason = "only a part of it is needed here")]
#[path = "container/forge.rs"]
mod forge;

use forge::{Forged, varints};
use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const MIB: usize = 1 << 20;

#[test]
fn the_models_of_a_band_take_at_most_28_mib_and_25_bytes_a_column() {
    // With this many free cells, every table has its full size.
    let (cols, rows) = (1 << 14, 1 << 5);
    let mut most = [0; 10];
    for entry in std::fs::read_dir("corpus/golden").unwrap() {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        let Ok(layout) = sscodec::read_layout(&bytes, &Default::default()) else { continue };
        let mut file = Forged::split(&bytes);
        let format = file.header[file.header.len() - 1 - usize::from(bytes[4] == 1)];
        file.header =
            [&b"\xd3SES\x02"[..], &varints(&[cols as u64, rows as u64]), &[format]].concat();
        file.chunks.retain(|(kind, _)| b"PKV".contains(kind));
        let Some((b'V', values)) = file.chunks.last() else { continue };
        let Some(most) = most.get_mut(usize::from(values[0])) else { continue };
        let file = file.join();
        ALLOCATOR.reset_peak_usage();
        let before = ALLOCATOR.current_usage();
        // The stream ends long before the pixels do, but after its models are set up.
        assert!(sscodec::decode(&file, &Default::default()).is_err());
        let image = cols * rows * layout.bytes_per_pixel();
        *most = (ALLOCATOR.peak_usage() - before).saturating_sub(image).max(*most);
    }
    let largest = most.into_iter().max().unwrap();
    assert!((20 * MIB..=28 * MIB + 25 * cols).contains(&largest), "{most:?}");
}

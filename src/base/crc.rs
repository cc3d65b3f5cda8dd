//! CRC-32, as in PNG.
//!
//! `crc32fast` uses the processor's instructions. WebAssembly has none, and there the crate's tables
//! would add 16 KB to the download and up to a tenth to the time of a decode. So it gets a method
//! of its own.

#[cfg(not(target_family = "wasm"))]
pub(crate) use crc32fast::Hasher;
#[cfg(target_family = "wasm")]
pub(crate) use folding::Hasher;

pub(crate) fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new();
    hasher.update(bytes);
    hasher.finalize()
}

/// The checksum is a remainder, so adding a multiple of its polynomial leaves it alone. One is
/// x^300 + x^155 + x^117 + x^89 + 1, and so is its 128th power, in which x stands for a block of 16
/// bytes. So a block may be dropped if it is added to four later ones. Only the last 300 remain,
/// and are summed byte by byte.
#[cfg(any(target_family = "wasm", test))]
mod folding {
    use wide::u8x16;

    const POLYNOMIAL: u32 = 0xedb8_8320;
    const KEPT: usize = 300;
    /// How much later the four blocks are.
    const LAGS: [usize; 4] = [KEPT - 155, KEPT - 117, KEPT - 89, KEPT];
    /// So many blocks are folded at a time.
    const BATCH: usize = 1024;

    /// What each byte adds to the sum.
    static TABLE: [u32; 256] = {
        let (mut table, mut step) = ([0; 256], 0);
        while step < 8 * 256 {
            let sum = if step % 8 == 0 { step as u32 / 8 } else { table[step / 8] };
            table[step / 8] = (sum >> 1) ^ ((sum & 1) * POLYNOMIAL);
            step += 1;
        }
        table
    };

    #[derive(Clone, Default)]
    pub(crate) struct Hasher(u32);

    impl Hasher {
        pub fn new() -> Self {
            Self(0)
        }

        pub fn update(&mut self, bytes: &[u8]) {
            let (blocks, rest) = bytes.as_chunks();
            let sum = match blocks.split_last_chunk() {
                Some((dropped, kept)) if !dropped.is_empty() => fold(!self.0, dropped, kept),
                _ => add(!self.0, blocks.as_flattened()),
            };
            self.0 = !add(sum, rest);
        }

        pub fn finalize(self) -> u32 {
            self.0
        }
    }

    fn add(sum: u32, bytes: &[u8]) -> u32 {
        bytes.iter().fold(sum, |sum, &byte| (sum >> 8) ^ TABLE[usize::from(sum as u8 ^ byte)])
    }

    fn fold(sum: u32, dropped: &[[u8; 16]], kept: &[[u8; 16]; KEPT]) -> u32 {
        // The last blocks that were dropped, and room for the next.
        let mut window = [u8x16::ZERO; KEPT + BATCH];
        // The sum so far belongs in the first block, which alone takes from this place.
        window[0] = u128::from(sum).to_le_bytes().into();
        for batch in dropped.chunks(BATCH) {
            for (at, &block) in (0..BATCH).zip(batch) {
                window[KEPT + at] = with_earlier(block, &window, at);
            }
            window.copy_within(batch.len()..batch.len() + KEPT, 0);
        }
        window[KEPT..2 * KEPT].fill(u8x16::ZERO);
        (0..KEPT).fold(0, |sum, at| add(sum, with_earlier(kept[at], &window, at).as_array()))
    }

    #[inline(always)]
    fn with_earlier(block: [u8; 16], window: &[u8x16; KEPT + BATCH], at: usize) -> u8x16 {
        let earlier = |index: usize| window[KEPT + at - LAGS[index]];
        u8x16::from(block) ^ earlier(0) ^ earlier(1) ^ earlier(2) ^ earlier(3)
    }

    #[test]
    fn it_agrees_with_the_crate_however_the_bytes_are_cut() {
        let mut bytes = vec![0; 16 * (KEPT + 2 * BATCH) + 99];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        for cut in (0..=bytes.len()).step_by(13) {
            let mut hasher = Hasher::new();
            hasher.update(&bytes[..cut]);
            hasher.update(&bytes[cut..]);
            assert_eq!(hasher.finalize(), crc32fast::hash(&bytes), "cut at {cut}");
        }
    }
}

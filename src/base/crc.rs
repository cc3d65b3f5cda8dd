//! CRC-32, as in PNG.
//!
//! `crc32fast` uses the processor's instructions. WebAssembly has none, and the crate's tables would
//! add 16 KB to the download; so it gets the same method with tables that are filled at first use.

#[cfg(not(target_family = "wasm"))]
pub(crate) use crc32fast::Hasher;
#[cfg(target_family = "wasm")]
pub(crate) use sliced::Hasher;

pub(crate) fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new();
    hasher.update(bytes);
    hasher.finalize()
}

#[cfg(any(target_family = "wasm", test))]
mod sliced {
    use std::sync::LazyLock;

    const POLYNOMIAL: u32 = 0xedb8_8320;

    /// What a byte adds to the sum if so many bytes follow it.
    static TABLES: LazyLock<[[u32; 256]; 16]> = LazyLock::new(|| {
        let shift = |sum: u32, _| (sum >> 1) ^ ((sum & 1) * POLYNOMIAL);
        let mut table = std::array::from_fn(|byte| byte as u32);
        std::array::from_fn(|_| {
            table.iter_mut().for_each(|sum| *sum = (0..8).fold(*sum, shift));
            table
        })
    });

    #[derive(Clone, Default)]
    pub(crate) struct Hasher(u32);

    impl Hasher {
        pub fn new() -> Self {
            Self(0)
        }

        pub fn update(&mut self, bytes: &[u8]) {
            let (tables, (blocks, rest)) = (&*TABLES, bytes.as_chunks::<16>());
            let mut sum = !self.0;
            for block in blocks {
                let word = |at: usize| u32::from_le_bytes(block.as_chunks().0[at]);
                sum = added(tables, 12, word(0) ^ sum)
                    ^ added(tables, 8, word(1))
                    ^ added(tables, 4, word(2))
                    ^ added(tables, 0, word(3));
            }
            let step = |sum: u32, &byte: &u8| (sum >> 8) ^ tables[0][usize::from(sum as u8 ^ byte)];
            self.0 = !rest.iter().fold(sum, step);
        }

        pub fn finalize(self) -> u32 {
            self.0
        }
    }

    /// What four bytes add if so many `follow`. A loop would stay one in a build for size.
    #[inline(always)]
    fn added(tables: &[[u32; 256]; 16], follow: usize, word: u32) -> u32 {
        let [a, b, c, d] = word.to_le_bytes();
        tables[follow + 3][usize::from(a)]
            ^ tables[follow + 2][usize::from(b)]
            ^ tables[follow + 1][usize::from(c)]
            ^ tables[follow][usize::from(d)]
    }

    #[test]
    fn it_agrees_with_the_crate_however_the_bytes_are_cut() {
        let bytes: Vec<u8> = (0..100u32).map(|at| (at * at * 7) as u8).collect();
        for cut in 0..=bytes.len() {
            let mut hasher = Hasher::new();
            hasher.update(&bytes[..cut]);
            hasher.update(&bytes[cut..]);
            assert_eq!(hasher.finalize(), crc32fast::hash(&bytes));
        }
    }
}

//! A file with valid checksums gives an image or an error, whatever its chunks hold, and two
//! solvers agree on which. Such files get past the container, to the models and the solver.
//! Either way the work stays within a linear budget, on thin matrices of a million cells too.
#![no_main]

use std::sync::LazyLock;

use arbitrary::{Arbitrary, Unstructured};
use sscodec::Error;
use sscodec_fuzz::forge::{Forged, header};
use sscodec_fuzz::{MANY_PIXELS, check_other_readers, decode_twice, decode_within_budget};

/// The golden files that are small enough to decode quickly: every coding and pixel format.
static GOLDEN: LazyLock<Vec<Forged>> = LazyLock::new(|| {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpus/golden");
    let index = std::fs::read_to_string(format!("{folder}/index.tsv")).unwrap();
    let names = index.lines().skip(1).filter_map(|line| line.split('\t').next());
    let files = names.map(|name| std::fs::read(format!("{folder}/{name}")).unwrap());
    files
        .filter(|file| file.len() < 3000 && decode_twice(file).is_ok())
        .map(|file| Forged::split(&file))
        .collect()
});

/// Rows and columns of a million cells, full of records, tiles or bands.
static THIN: LazyLock<Vec<Forged>> = LazyLock::new(|| {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpus/seeds/thin");
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| Forged::split(&std::fs::read(path).unwrap())).collect()
});

/// One input in this many starts from a thin file. They take a hundred times as long as the others.
const THIN_ONE_IN: u32 = 64;

/// A valid file, and changes to it.
#[derive(Arbitrary, Debug)]
struct Input {
    golden: u8,
    first: Edit,
    more: Vec<Edit>,
}

/// `chunk` counts from the end, where the streams are.
#[derive(Arbitrary, Debug)]
enum Edit {
    Flip {
        chunk: u8,
        at: u16,
        bits: u8,
    },
    /// Keeps `keep` bytes, so mostly the coding number, and puts arbitrary ones after them.
    Splice {
        chunk: u8,
        keep: u8,
        tail: Vec<u8>,
    },
    /// The same streams under another shape, pixel format and scale.
    Header {
        width: u8,
        height: u8,
        format: u8,
        scale: u8,
    },
    /// The same streams in a matrix that is up to 256 cells one way, and 2^20 in all.
    Thin {
        breadth: u8,
        tall: bool,
        format: u8,
    },
    Insert {
        chunk: u8,
        kind: u8,
        data: Vec<u8>,
    },
}

impl Edit {
    fn apply(self, file: &mut Forged) {
        let count = file.chunks.len();
        let index = |chunk: u8| count - 1 - usize::from(chunk) % count;
        match self {
            Self::Flip { chunk, at, bits } => {
                let data = &mut file.chunks[index(chunk)].1;
                if let Some(at) = usize::from(at).checked_rem(data.len()) {
                    data[at] ^= bits;
                }
            }
            Self::Splice { chunk, keep, tail } => {
                let data = &mut file.chunks[index(chunk)].1;
                data.truncate(keep.into());
                data.extend(tail);
            }
            Self::Header { width, height, format, scale } => {
                file.header = header(width.into(), height.into(), format, scale);
            }
            Self::Thin { breadth, tall, format } => {
                let (short, long) =
                    (u64::from(breadth) + 1, MANY_PIXELS / (u64::from(breadth) + 1));
                let (width, height) = if tall { (short, long) } else { (long, short) };
                file.header = header(width, height, format, 1);
            }
            Self::Insert { chunk, kind, data } => file.chunks.insert(index(chunk), (kind, data)),
        }
    }
}

/// The checksum of the decoded samples, if that is all that is wrong with the file.
fn actual_checksum(error: &Error) -> Option<u32> {
    let message = error.to_string();
    let digits = message.split_once("the samples have the checksum ")?.1.get(..8)?;
    u32::from_str_radix(digits, 16).ok()
}

fn check(input: Input, thin: bool) {
    let Input { golden, first, more } = input;
    let files = if thin { &THIN } else { &GOLDEN };
    let mut file = files[usize::from(golden) % files.len()].clone();
    std::iter::once(first).chain(more).for_each(|edit| edit.apply(&mut file));
    if thin {
        _ = decode_within_budget(&file.join(), MANY_PIXELS);
        return;
    }

    let mut decoded = decode_twice(&file.join());
    if let Some(checksum) = decoded.as_ref().err().and_then(actual_checksum) {
        file.samples_checksum = checksum;
        decoded = Ok(decode_twice(&file.join()).unwrap());
    }
    if let Ok(image) = decoded {
        check_other_readers(&file.join(), &image);
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(input) = Input::arbitrary_take_rest(Unstructured::new(data)) {
        // Most mutations of a slow input become quick ones, or they would take all the time.
        check(input, crc32fast::hash(data).is_multiple_of(THIN_ONE_IN));
    }
});

//! A file with valid checksums gives an image or an error, whatever its chunks hold, and two
//! solvers agree on which. Such files get past the container, to the models and the solver.
//! Either way the work stays within a linear budget, on thin matrices of a million cells too.
#![no_main]

use std::sync::LazyLock;

use arbitrary::{Arbitrary, Unstructured};
use sscodec::Error;
use sscodec_fuzz::archives::mend_last_word;
use sscodec_fuzz::forge::{Forged, header};
use sscodec_fuzz::{
    FEW_PIXELS, MANY_PIXELS, check_other_readers, decode_twice, decode_within_budget, once_in,
};

/// The valid files in a folder of the corpus that have at most so many pixels.
fn files(folder: &str, max_pixels: u64) -> Vec<Forged> {
    let folder = format!("{}/../corpus/{folder}", env!("CARGO_MANIFEST_DIR"));
    let mut paths = Vec::from_iter(std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    paths.sort();
    let files = paths.into_iter().map(|path| std::fs::read(path).unwrap());
    let valid = files.filter(|file| decode_within_budget(file, max_pixels).is_ok());
    valid.map(|file| Forged::split(&file)).collect()
}

// The golden files have every coding, pixel format and chunk, near copies and recordings.
static TINY: LazyLock<Vec<Forged>> = LazyLock::new(|| files("golden", TINY_PIXELS));
static SMALL: LazyLock<Vec<Forged>> = LazyLock::new(|| files("golden", SMALL_PIXELS));
static LARGER: LazyLock<Vec<Forged>> = LazyLock::new(|| files("golden", FEW_PIXELS));
/// Rows and columns of a million cells, full of records, tiles or bands.
static THIN: LazyLock<Vec<Forged>> = LazyLock::new(|| files("seeds/thin", MANY_PIXELS));

/// Most inputs are tiny and some are small. Both are decoded once.
const TINY_PIXELS: u64 = 1 << 9;
const SMALL_PIXELS: u64 = 1 << 12;
const SMALL_ONE_IN: u32 = 13;
/// One input in so many may be larger and goes through every reader, or starts from a thin file.
const THOROUGH_ONE_IN: u32 = 127;
const THIN_ONE_IN: u32 = 2048;

/// A valid file, and changes to it.
#[derive(Arbitrary, Debug)]
struct Input {
    golden: u16,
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
    /// The same streams under another shape, pixel format and, in version 1, scale.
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

/// Gives the file a header of version 1, in the form of its own version.
fn reshape(file: &mut Forged, mut header: Vec<u8>) {
    header[4] = file.header[4];
    header.truncate(header.len() - usize::from(header[4] > 1));
    file.header = header;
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
                reshape(file, header(width.into(), height.into(), format, scale));
            }
            Self::Thin { breadth, tall, format } => {
                let (short, long) =
                    (u64::from(breadth) + 1, MANY_PIXELS / (u64::from(breadth) + 1));
                let (width, height) = if tall { (short, long) } else { (long, short) };
                reshape(file, header(width, height, format, 1));
            }
            Self::Insert { chunk, kind, data } => file.chunks.insert(index(chunk), (kind, data)),
        }
    }
}

/// Mends the checksums of a recording's scene and of the segment in it.
fn mend_scene(data: &mut [u8]) {
    let (Some(&script_len), Some(end)) = (data.first(), data.len().checked_sub(4)) else { return };
    if let Some(segment) = data.get_mut(1 + usize::from(script_len)..end) {
        mend_last_word(segment);
    }
    mend_last_word(data);
}

/// The checksum of the decoded samples, if that is all that is wrong with the file.
fn actual_checksum(error: &Error) -> Option<u32> {
    let message = error.to_string();
    let digits = message.split_once("the samples have the checksum ")?.1.get(..8)?;
    u32::from_str_radix(digits, 16).ok()
}

fn edited(input: Input, files: &[Forged]) -> Forged {
    let Input { golden, first, more } = input;
    let mut file = files[usize::from(golden) % files.len()].clone();
    std::iter::once(first).chain(more).for_each(|edit| edit.apply(&mut file));
    file.chunks.iter_mut().filter(|chunk| chunk.0 == b'F').for_each(|it| mend_scene(&mut it.1));
    file
}

fn check_thoroughly(mut file: Forged) {
    let mut decoded = decode_twice(&file.join());
    if let Some(checksum) = decoded.as_ref().err().and_then(actual_checksum) {
        file.samples_checksum = checksum;
        decoded = decode_twice(&file.join());
        // Only a segment, whose own checksum of samples is not mended, may still be wrong.
        assert!(decoded.is_ok() || file.chunks.iter().any(|chunk| chunk.0 == b'F'));
    }
    if let Ok(image) = decoded {
        check_other_readers(&file.join(), &image);
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(input) = Input::arbitrary_take_rest(Unstructured::new(data)) else { return };
    if once_in(THIN_ONE_IN, data) {
        _ = decode_within_budget(&edited(input, &THIN).join(), MANY_PIXELS);
    } else if once_in(THOROUGH_ONE_IN, data) {
        check_thoroughly(edited(input, &LARGER));
    } else if once_in(SMALL_ONE_IN, data) {
        _ = decode_within_budget(&edited(input, &SMALL).join(), SMALL_PIXELS);
    } else {
        _ = decode_within_budget(&edited(input, &TINY).join(), TINY_PIXELS);
    }
});

//! LZW, as GIF and TIFF use it.

use weezl::LzwStatus;
use weezl::decode::Configuration;

use crate::Result;
use crate::base::filled;

/// The most bytes that one code stands for. A code of that many takes more than a byte.
const LONGEST_STRING: usize = 4096;

/// The first `len` bytes of a stream, or `None` if it is damaged or ends before. What follows them
/// does not matter, and neither does a missing end code.
pub(super) fn decode(
    variant: Configuration,
    mut data: &[u8],
    len: usize,
) -> Result<Option<Vec<u8>>> {
    if len / LONGEST_STRING > data.len() {
        return Ok(None);
    }
    let (mut decoder, mut bytes, mut done) = (variant.build(), filled(0, len)?, 0);
    while done < len {
        let step = decoder.decode_bytes(data, &mut bytes[done..]);
        data = &data[step.consumed_in..];
        done += step.consumed_out;
        let goes_on = match step.status {
            Ok(LzwStatus::Ok) => true,
            Ok(LzwStatus::NoProgress) => step.consumed_in + step.consumed_out > 0,
            Ok(LzwStatus::Done) | Err(_) => false,
        };
        if !goes_on {
            break;
        }
    }
    Ok((done == len).then_some(bytes))
}

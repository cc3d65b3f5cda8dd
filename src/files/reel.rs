//! The frames that a writer draws on, which it may go through more than once.

use std::io::{self, Write};

use crate::{Image, Result};

/// A file of up to this many bytes is written once and held. A longer one takes twice the time.
const HELD_BYTES: usize = 8 << 20;

/// Whole pictures, which come fastest in order.
pub(super) trait Reel {
    fn frame(&mut self, nth: usize) -> Result<&[u8]>;

    /// Whether all frames are in memory, so that their file may be too.
    fn is_held(&self) -> bool;
}

impl Reel for &Image {
    fn frame(&mut self, nth: usize) -> Result<&[u8]> {
        let len = self.samples().len() / self.layout().frames();
        Ok(&self.samples()[nth * len..][..len])
    }

    fn is_held(&self) -> bool {
        true
    }
}

/// Has `write` make its bytes before any goes out, for a file that starts with its own length, or
/// that may turn out to be impossible. `start` gives what precedes bytes of that length.
pub(super) fn write_after_trial(
    out: &mut dyn Write,
    reel: &mut dyn Reel,
    start: impl FnOnce(u64) -> Result<Vec<u8>>,
    write: impl Fn(&mut dyn Write, &mut dyn Reel) -> Result<()>,
) -> Result<()> {
    let room = if reel.is_held() { usize::MAX } else { HELD_BYTES };
    let mut trial = Trial { held: Some(Vec::new()), room, len: 0 };
    write(&mut trial, reel)?;
    out.write_all(&start(trial.len)?)?;
    match trial.held {
        Some(bytes) => Ok(out.write_all(&bytes)?),
        None => write(out, reel),
    }
}

/// Counts bytes, and holds them as long as there is room.
struct Trial {
    held: Option<Vec<u8>>,
    room: usize,
    len: u64,
}

impl Write for Trial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.len += bytes.len() as u64;
        self.held.take_if(|_| self.len > self.room as u64);
        self.held.iter_mut().for_each(|held| held.extend_from_slice(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Streamed;

    impl Reel for Streamed {
        fn frame(&mut self, _: usize) -> Result<&[u8]> {
            Ok(&[7; 1024])
        }

        fn is_held(&self) -> bool {
            false
        }
    }

    #[test]
    fn a_file_too_long_to_hold_is_made_twice_and_comes_out_once() {
        for (frames, expected_runs) in [(3, 1), (HELD_BYTES / 1024 + 1, 2)] {
            let (mut file, runs) = (Vec::new(), std::cell::Cell::new(0));
            let start = |len: u64| Ok(len.to_le_bytes().into());
            let body = |out: &mut dyn Write, reel: &mut dyn Reel| {
                runs.set(runs.get() + 1);
                (0..frames).try_for_each(|nth| Ok(out.write_all(reel.frame(nth)?)?))
            };
            write_after_trial(&mut file, &mut Streamed, start, body).unwrap();
            assert_eq!(file[..8], (frames as u64 * 1024).to_le_bytes());
            assert_eq!((file.len(), runs.get()), (8 + frames * 1024, expected_runs));
        }
    }
}

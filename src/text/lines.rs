//! From bytes, in whichever encoding an editor saved them, to lines without their comments.

use std::borrow::Cow;
use std::io::{BufReader, Bytes, Chain, Cursor, Read};

use crate::{Error, MAGIC, Result};

/// The most bytes on a line before its comment. Far above any record, and low enough that a file
/// which is not text is refused early.
const MAX_LINE: usize = 1 << 16;

/// The code units of UTF-8, UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Encoding {
    width: usize,
    big_endian: bool,
}

impl Encoding {
    /// Goes by the byte order mark, or else by the zero bytes of the first character. Legacy code
    /// pages pass as UTF-8, from which they differ only in comments.
    fn detect(start: &[u8]) -> Self {
        let (width, big_endian) = match start {
            [0, 0, _, _] => (4, true),
            [_, _, 0, 0] => (4, false),
            [0xfe, 0xff, ..] | [0, _, ..] => (2, true),
            [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
            _ => (1, false),
        };
        Self { width, big_endian }
    }
}

/// Reads lines that end in LF, CRLF or CR.
pub(super) struct Lines<R> {
    bytes: Bytes<BufReader<Chain<Cursor<Vec<u8>>, R>>>,
    encoding: Encoding,
    line: Vec<u8>,
    number: u64,
    after_cr: bool,
    ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(mut reader: R) -> Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut start)?;
        if start == MAGIC {
            let cause = "this is a binary .sses file; `sscodec dump` prints it as text";
            return Err(Error::Text { line: 1, cause: cause.into() });
        }
        let encoding = Encoding::detect(&start);
        let bytes = BufReader::new(Cursor::new(start).chain(reader)).bytes();
        Ok(Self { bytes, encoding, line: Vec::new(), number: 0, after_cr: false, ended: false })
    }

    /// The next line's number, from 1, and its text before any `#`.
    pub fn next_line(&mut self) -> Result<Option<(u64, Cow<'_, str>)>> {
        if self.ended {
            return Ok(None);
        }
        self.line.clear();
        self.number += 1;
        let mut in_comment = false;
        while let Some(unit) = self.next_unit()? {
            let after_cr = std::mem::replace(&mut self.after_cr, unit == '\r');
            match unit {
                '\n' if after_cr => {}
                '\n' | '\r' => break,
                '\0' => return Err(self.error("this is not text: it holds a zero byte")),
                _ if in_comment => {}
                '#' => in_comment = true,
                _ if self.line.len() >= MAX_LINE => {
                    return Err(self.error(&format!("the line is longer than {MAX_LINE} bytes")));
                }
                _ if self.encoding.width == 1 => self.line.push(unit as u8),
                _ => self.line.extend(unit.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        Ok(Some((self.number, String::from_utf8_lossy(&self.line))))
    }

    /// The next code unit. Surrogates, which no record needs, become U+FFFD.
    fn next_unit(&mut self) -> Result<Option<char>> {
        let Encoding { width, big_endian } = self.encoding;
        let mut unit = 0;
        for index in 0..width {
            let Some(byte) = self.bytes.next().transpose()? else {
                self.ended = true;
                let cut = "the file ends in the middle of a character";
                return if index == 0 { Ok(None) } else { Err(self.error(cut)) };
            };
            unit |= u32::from(byte) << (8 * if big_endian { width - 1 - index } else { index });
        }
        Ok(Some(char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)))
    }

    fn error(&self, cause: &str) -> Error {
        Error::Text { line: self.number, cause: cause.into() }
    }
}

//! Walks over the blocks of a GIF file without decompressing any, and keeps their metadata.

use crate::Result;
use crate::files::bytes::span;
use crate::files::canvas::Disposal;
use crate::files::{Format, Import};

/// The first bytes of blocks.
const IMAGE: u8 = b',';
const EXTENSION: u8 = b'!';
const TRAILER: u8 = b';';

/// Labels of extensions.
const PLAIN_TEXT: u8 = 0x01;
const CONTROL: u8 = 0xf9;
const COMMENT: u8 = 0xfe;
const APPLICATION: u8 = 0xff;

/// Flags of the screen and of an image.
const HAS_TABLE: u8 = 0x80;
const INTERLACED: u8 = 0x40;
const TABLE_SIZE: u8 = 0x07;

/// The signature and version.
const SIGNATURE_LEN: usize = 6;

/// What a control extension says about the next frame.
#[derive(Clone, Copy, Default)]
pub struct Control {
    /// In hundredths of a second.
    pub delay: u32,
    pub transparent: Option<u8>,
    pub disposal: Disposal,
}

pub struct Frame<'a> {
    pub left: u32,
    pub top: u32,
    pub width: u32,
    pub height: u32,
    pub interlaced: bool,
    pub control: Control,
    /// Red, green and blue bytes: its own table, or else the file's.
    pub table: &'a [u8],
    /// The bits of a literal in the compressed data.
    pub literal_bits: u8,
    pub data: SubBlocks<'a>,
}

/// All of a file but its pixels.
pub struct Outline<'a> {
    pub width: u32,
    pub height: u32,
    pub frames: Vec<Frame<'a>>,
    pub plays: u32,
}

/// A run of pieces of data, each after a byte with its length.
#[derive(Clone, Copy)]
pub struct SubBlocks<'a> {
    stored: &'a [u8],
}

impl<'a> Iterator for SubBlocks<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let len = *self.stored.first().filter(|&&len| len > 0)?;
        let block = span(self.stored, 1, len.into())?;
        self.stored = &self.stored[1 + block.len()..];
        Some(block)
    }
}

impl SubBlocks<'_> {
    pub fn joined(self) -> Vec<u8> {
        self.flatten().copied().collect()
    }
}

/// The rest of a file.
struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..len).ok_or_else(|| Format::Gif.truncated())
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    fn number(&mut self) -> Result<u32> {
        Ok(u16::from_le_bytes([self.byte()?, self.byte()?]).into())
    }

    fn table(&mut self, flags: u8) -> Result<&'a [u8]> {
        self.take(if flags & HAS_TABLE == 0 { 0 } else { 6 << (flags & TABLE_SIZE) })
    }

    /// The end of the file may stand for the empty sub-block that ends the run.
    fn sub_blocks(&mut self) -> Result<SubBlocks<'a>> {
        let start = self.rest;
        while let Some(&len @ 1..) = self.rest.split_off_first() {
            self.take(len.into())?;
        }
        Ok(SubBlocks { stored: &start[..start.len() - self.rest.len()] })
    }

    fn frame(&mut self, control: Control, global_table: &'a [u8]) -> Result<Frame<'a>> {
        let (left, top) = (self.number()?, self.number()?);
        let (width, height) = (self.number()?, self.number()?);
        let flags = self.byte()?;
        let table = if flags & HAS_TABLE == 0 { global_table } else { self.table(flags)? };
        let (literal_bits, data) = (self.byte()?, self.sub_blocks()?);
        let interlaced = flags & INTERLACED != 0;
        Ok(Frame { left, top, width, height, interlaced, control, table, literal_bits, data })
    }
}

impl Control {
    fn parse(mut data: SubBlocks) -> Result<Self> {
        let Some(&[flags, low, high, index, ..]) = data.next() else {
            return Err(Format::Gif.damaged("a control extension is too short"));
        };
        let disposal = match flags >> 2 & 7 {
            2 => Disposal::Clear,
            // Some writers set the third bit for the third method, and browsers follow them.
            3 | 4 => Disposal::Restore,
            _ => Disposal::Keep,
        };
        let delay = u16::from_le_bytes([low, high]).into();
        Ok(Self { delay, transparent: (flags & 1 != 0).then_some(index), disposal })
    }
}

impl<'a> Outline<'a> {
    pub fn of(bytes: &'a [u8], import: &mut Import) -> Result<Self> {
        let mut file = Cursor { rest: bytes };
        file.take(SIGNATURE_LEN)?;
        let (width, height) = (file.number()?, file.number()?);
        let (flags, _background, aspect) = (file.byte()?, file.byte()?, file.byte()?);
        if aspect != 0 {
            import.keep_density([64.0, f64::from(aspect) + 15.0], None)?;
        }
        let table = file.table(flags)?;
        let mut outline = Self { width, height, frames: Vec::new(), plays: 1 };
        let mut control = None;
        loop {
            let before = file.rest;
            match file.rest.split_off_first().copied() {
                Some(IMAGE) => {
                    outline.add(file.frame(control.take().unwrap_or_default(), table)?, import)?;
                }
                Some(EXTENSION) => match (file.byte()?, file.sub_blocks()?) {
                    (CONTROL, data) => control = Some(Control::parse(data)?),
                    (label, data) => {
                        control = control.filter(|_| label != PLAIN_TEXT);
                        outline.extension(label, data, import)?;
                    }
                },
                Some(TRAILER) => break import.trailing(file.rest),
                // A common slip: one empty sub-block too many.
                Some(0) => {}
                None if control.is_some() || outline.frames.is_empty() => {
                    return Err(Format::Gif.truncated());
                }
                Some(other) if control.is_some() || holds_a_frame(before) => {
                    let cause = format_args!("unknown block type {other:#04x}");
                    return Err(Format::Gif.damaged(cause));
                }
                _ => {
                    import.notice("the file has no trailer, so it may have had more frames");
                    break import.trailing(before);
                }
            }
        }
        Ok(outline)
    }

    /// As in browsers, the screen grows to hold the first frame, and later frames are clipped.
    fn add(&mut self, frame: Frame<'a>, import: &mut Import) -> Result<()> {
        let (right, bottom) = (frame.left + frame.width, frame.top + frame.height);
        if right > self.width || bottom > self.height {
            if self.frames.is_empty() {
                (self.width, self.height) = (self.width.max(right), self.height.max(bottom));
                import.notice("the screen is enlarged to hold the first frame");
            } else {
                import.not_kept("the parts of frames that lie outside the screen");
            }
        }
        self.frames.push(frame);
        import.admit(self.width, self.height, self.frames.len())
    }

    fn extension(&mut self, label: u8, data: SubBlocks, import: &mut Import) -> Result<()> {
        let mut content = data;
        match (label, content.next()) {
            (COMMENT, _) => import.keep_text("Comment", &data.joined())?,
            (APPLICATION, Some(b"NETSCAPE2.0" | b"ANIMEXTS1.0")) => {
                if let Some(&[1, low, high, ..]) = content.find(|block| block[0] == 1) {
                    // GIF counts the repeats after the first play.
                    let repeats = u32::from(u16::from_le_bytes([low, high]));
                    self.plays = if repeats == 0 { 0 } else { repeats + 1 };
                }
            }
            (APPLICATION, Some(b"ICCRGBG1012")) => import.keep_icc(&content.joined())?,
            (APPLICATION, Some(b"XMP DataXMP")) => {
                // The packet is stored whole. A ramp of bytes after it ends the sub-blocks.
                let ramp = content.stored.windows(2).rposition(|pair| pair == [1, 0xff]);
                import.keep_xmp(&content.stored[..ramp.unwrap_or(content.stored.len())])?;
            }
            (APPLICATION, Some(name)) => {
                import.not_kept(format_args!("the extension {}", name.escape_ascii()));
            }
            (PLAIN_TEXT, _) => {
                import.notice("plain text, which browsers do not draw, is kept as a comment");
                import.keep_text("Comment", &content.joined())?;
            }
            _ => import.not_kept(format_args!("the extension {label:#04x}")),
        }
        Ok(())
    }
}

/// Whether bytes that are no block have the start of a further frame among them.
fn holds_a_frame(bytes: &[u8]) -> bool {
    bytes.windows(3).any(|start| start == [EXTENSION, CONTROL, 4])
}

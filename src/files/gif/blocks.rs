//! Walks over the blocks of a GIF file without decompressing any, and keeps their metadata.

use crate::Result;
use crate::files::bytes::span;
use crate::files::canvas::Disposal;
use crate::files::{Format, Import, Source};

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
const SIGNATURE_LEN: u64 = 6;

/// What a control extension says about the next frame.
#[derive(Clone, Copy, Default)]
pub struct Control {
    /// In hundredths of a second.
    pub delay: u32,
    pub transparent: Option<u8>,
    pub disposal: Disposal,
}

/// Where a frame's descriptor lies in the file, and what came before it.
#[derive(Clone, Copy)]
pub struct Mark {
    position: u64,
    pub control: Control,
}

pub struct Frame {
    pub left: u32,
    pub top: u32,
    pub width: u32,
    pub height: u32,
    pub interlaced: bool,
    pub control: Control,
    /// Red, green and blue bytes: its own table, or else the file's.
    pub table: Vec<u8>,
    /// The bits of a literal in the compressed data.
    pub literal_bits: u8,
    /// In sub-blocks.
    data: Vec<u8>,
}

/// All of a file but its pixels.
pub struct Outline {
    pub width: u32,
    pub height: u32,
    table: Vec<u8>,
    pub frames: Vec<Mark>,
    pub plays: u32,
}

/// A run of pieces of data, each after a byte with its length.
#[derive(Clone, Copy)]
struct SubBlocks<'a> {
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
    fn joined(self) -> Vec<u8> {
        self.collect::<Vec<_>>().concat()
    }
}

/// The rest of a file.
struct Cursor<'a, 'b> {
    source: &'a mut Source<'b>,
}

impl Cursor<'_, '_> {
    fn take(&mut self, len: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.source.append(&mut bytes, len)?.then_some(bytes).ok_or_else(|| Format::Gif.truncated())
    }

    fn byte(&mut self) -> Result<u8> {
        self.source.byte()?.ok_or_else(|| Format::Gif.truncated())
    }

    fn number(&mut self) -> Result<u32> {
        Ok(u16::from_le_bytes([self.byte()?, self.byte()?]).into())
    }

    fn table(&mut self, flags: u8) -> Result<Vec<u8>> {
        self.take(if flags & HAS_TABLE == 0 { 0 } else { 6 << (flags & TABLE_SIZE) })
    }

    /// The end of the file may stand for the empty sub-block that ends the run.
    fn sub_blocks(&mut self) -> Result<Vec<u8>> {
        let mut stored = Vec::new();
        while let Some(len) = self.source.byte()? {
            stored.push(len);
            if len == 0 {
                break;
            } else if !self.source.append(&mut stored, len.into())? {
                return Err(Format::Gif.truncated());
            }
        }
        Ok(stored)
    }

    fn frame(&mut self, control: Control, global_table: &[u8]) -> Result<Frame> {
        let (left, top) = (self.number()?, self.number()?);
        let (width, height) = (self.number()?, self.number()?);
        let flags = self.byte()?;
        let table = if flags & HAS_TABLE == 0 { global_table.into() } else { self.table(flags)? };
        let (literal_bits, data) = (self.byte()?, self.sub_blocks()?);
        let interlaced = flags & INTERLACED != 0;
        Ok(Frame { left, top, width, height, interlaced, control, table, literal_bits, data })
    }
}

impl Frame {
    pub fn compressed(&self) -> Vec<u8> {
        SubBlocks { stored: &self.data }.joined()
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

impl Outline {
    pub fn of(source: &mut Source, import: &mut Import) -> Result<Self> {
        let mut file = Cursor { source };
        file.take(SIGNATURE_LEN)?;
        let (width, height) = (file.number()?, file.number()?);
        let (flags, _background, aspect) = (file.byte()?, file.byte()?, file.byte()?);
        if aspect != 0 {
            import.keep_density([64.0, f64::from(aspect) + 15.0], None)?;
        }
        let table = file.table(flags)?;
        let mut outline = Self { width, height, table, frames: Vec::new(), plays: 1 };
        outline.walk(&mut file, import)?;
        Ok(outline)
    }

    /// Reads a frame again.
    pub fn frame(&self, nth: usize, source: &mut Source) -> Result<Frame> {
        let Mark { position, control } = self.frames[nth];
        source.go_to(position)?;
        Cursor { source }.frame(control, &self.table)
    }

    fn walk(&mut self, file: &mut Cursor, import: &mut Import) -> Result<()> {
        let mut control = None;
        loop {
            match file.source.byte()? {
                Some(IMAGE) => {
                    let (position, control) =
                        (file.source.position(), control.take().unwrap_or_default());
                    self.fit(&file.frame(control, &self.table)?, import);
                    self.frames.push(Mark { position, control });
                    import.admit_frames(self.width, self.height, self.frames.len())?;
                }
                Some(EXTENSION) => match (file.byte()?, &file.sub_blocks()?) {
                    (CONTROL, stored) => control = Some(Control::parse(SubBlocks { stored })?),
                    (label, stored) => {
                        control = control.filter(|_| label != PLAIN_TEXT);
                        self.extension(label, SubBlocks { stored }, import)?;
                    }
                },
                Some(TRAILER) => break import.trailing(&file.source.rest()?),
                // A common slip: one empty sub-block too many.
                Some(0) => {}
                None if control.is_some() || self.frames.is_empty() => {
                    return Err(Format::Gif.truncated());
                }
                other => {
                    let rest = [other.as_slice(), &file.source.rest()?].concat();
                    if control.is_some() || holds_a_frame(&rest) {
                        let cause = format_args!("unknown block type {:#04x}", rest[0]);
                        return Err(Format::Gif.damaged(cause));
                    }
                    import.notice("the file has no trailer, so it may have had more frames");
                    break import.trailing(&rest);
                }
            }
        }
        Ok(())
    }

    /// As in browsers, the screen grows to hold the first frame, and later frames are clipped.
    fn fit(&mut self, frame: &Frame, import: &mut Import) {
        let (right, bottom) = (frame.left + frame.width, frame.top + frame.height);
        if right > self.width || bottom > self.height {
            if self.frames.is_empty() {
                (self.width, self.height) = (self.width.max(right), self.height.max(bottom));
                import.notice("the screen is enlarged to hold the first frame");
            } else {
                import.not_kept("the parts of frames that lie outside the screen");
            }
        }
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

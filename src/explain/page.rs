//! The interactive page. All text goes in here, escaped; the script only ever sees numbers.

use std::fmt::{self, Display, Write as _};
use std::io::{self, BufWriter, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use byteorder::{LittleEndian, WriteBytesExt};
use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::marks::{FREE, LEFT_EDGE, NEAR, NEAR_LEFT_EDGE, NEAR_TOP_EDGE, TOP_EDGE};
use super::near::{NearCopy, near_copies};
use super::{Explanation, FADE, NEAR_OUTLINE, NEAR_TINT, OUTLINE, equations};
use crate::coding::near::{Likeness, Turn};
use crate::system::Equation;
use crate::{ColorType, Layout, MetadataChunk, Result};

/// How many pieces of metadata are listed, and how many characters of each text.
const MAX_METADATA_ROWS: usize = 50;
const MAX_TEXT_CHARS: usize = 200;

impl Explanation {
    /// Writes one self-contained HTML page, headed by `name`, on which one can zoom, pan, point
    /// at a pixel to see its equation, and see where the bytes go. Needs the feature `html`.
    ///
    /// # Errors
    /// [`Error::Io`](crate::Error::Io).
    pub fn write_html(&self, writer: impl Write, name: &str) -> Result<()> {
        let out: &mut dyn Write = &mut BufWriter::new(writer);
        // The template alternates between text and the names of slots. It is filled in one pass,
        // so that nothing that was filled in can be taken for a slot.
        let mut pieces = include_str!("page.html").split("@@");
        while let Some(text) = pieces.next() {
            out.write_all(text.as_bytes())?;
            if let Some(slot) = pieces.next() {
                self.fill(out, slot, name)?;
            }
        }
        Ok(out.flush()?)
    }

    fn fill(&self, out: &mut dyn Write, slot: &str, name: &str) -> io::Result<()> {
        match slot {
            "name" => write!(out, "{}", Text(name)),
            "style" => out.write_all(include_bytes!("page.css")),
            "script" => out.write_all(include_bytes!("page.js")),
            "summary" => self.write_summary(out),
            "bytes" => self.write_sizes(out),
            "metadata" => write_metadata(out, &self.info.layout.metadata),
            "constants" => self.write_constants(out),
            "pixels" => write_packed(out, |out| out.write_all(self.pixels.as_flattened())),
            "equations" => write_packed(out, |out| {
                equations(&self.stored)
                    .flat_map(|Equation { first: a, second: b, side }| {
                        [a.row, a.col, b.row, b.col, side]
                    })
                    .try_for_each(|field| out.write_u32::<LittleEndian>(field))
            }),
            "near" => write_packed(out, |out| {
                let mut fields = near_copies(&self.stored).flat_map(near_fields);
                fields.try_for_each(|field| out.write_u32::<LittleEndian>(field))
            }),
            _ => unreachable!("the template has no slot {slot}"),
        }
    }

    fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let (info, layout) = (&self.info, &self.info.layout);
        let mut row = |label, value: String| writeln!(out, "<tr><th>{label}<td>{value}");
        let color = match layout.color {
            ColorType::Gray => "grey",
            ColorType::GrayAlpha => "grey and alpha",
            ColorType::Rgb => "RGB",
            ColorType::Rgba => "RGBA",
            ColorType::Indexed => "indexed",
        };
        let Layout { width, height, depth, .. } = layout;
        row("Pixels", format!("{width} × {height}, {depth}-bit {color}"))?;
        if layout.animation.is_some() {
            row("Frames", format!("{}, one below the other", layout.frames()))?;
        }
        let bits = 8.0 * info.sizes.total() as f64 / layout.pixels() as f64;
        row("File", format!("{} bytes, {bits:.3} bits a pixel", info.sizes.total()))?;
        row("Coding", info.coding.to_string())?;
        if let Some(blocks) = info.blocks {
            row("Scale", format!("flat blocks of {}", blocks.to_string().replace(" x ", " × ")))?;
        }
        row("Equations", info.equations.to_string())?;
        let count =
            |marks| self.pixels.iter().filter(|pixel| pixel[3] & marks == marks).count() as u64;
        let free = count(FREE);
        row("Free pixels", format!("{free} ({:.2}%)", percent(free, layout.pixels())))?;
        if info.near_copies > 0 {
            let share = percent(count(FREE | NEAR), free);
            row(
                "Near copies",
                format!("{}, with {share:.1}% of the free pixels", info.near_copies),
            )?;
        }
        Ok(())
    }

    fn write_sizes(&self, out: &mut dyn Write) -> io::Result<()> {
        let sizes = self.info.sizes;
        sizes.parts().filter(|&(_, bytes)| bytes > 0).try_for_each(|(part, bytes)| {
            let share = percent(bytes, sizes.total());
            let bar = format!("<meter max=100 value={share:.1}></meter>");
            writeln!(out, "<tr><th>{part}<td>{bytes}<td>{share:.1}%<td>{bar}")
        })
    }

    fn write_constants(&self, out: &mut dyn Write) -> io::Result<()> {
        let (cols, rows) = (self.info.layout.width, self.info.layout.rows());
        writeln!(out, "const COLS = {cols}, ROWS = {rows};")?;
        writeln!(out, "const FREE = {FREE}, TOP_EDGE = {TOP_EDGE}, LEFT_EDGE = {LEFT_EDGE};")?;
        writeln!(out, "const NEAR = {NEAR}, NEAR_TOP_EDGE = {NEAR_TOP_EDGE};")?;
        writeln!(out, "const NEAR_LEFT_EDGE = {NEAR_LEFT_EDGE};")?;
        let near = [("NEAR_TINT", NEAR_TINT), ("NEAR_OUTLINE", NEAR_OUTLINE)];
        [("FADE", FADE), ("OUTLINE", OUTLINE)].into_iter().chain(near).try_for_each(
            |(name, (color, parts))| {
                writeln!(out, "const {name} = {{ color: {color:?}, parts: {parts} }};")
            },
        )
    }
}

/// A near copy as the script reads it: its rectangle, that of its original, and a set of flags.
fn near_fields(copy: NearCopy) -> [u32; 9] {
    let NearCopy { at, size, original: from, original_size: from_size, likeness } = copy;
    let Likeness { turn: Turn { mirrored, upside_down, transposed }, recoloured, .. } = likeness;
    let flags = [mirrored, upside_down, transposed, recoloured];
    let flags = flags.into_iter().rev().fold(0, |bits, flag| bits << 1 | u32::from(flag));
    [
        at.row,
        at.col,
        size.rows,
        size.cols,
        from.row,
        from.col,
        from_size.rows,
        from_size.cols,
        flags,
    ]
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole as f64
}

fn write_metadata(out: &mut dyn Write, metadata: &[MetadataChunk]) -> io::Result<()> {
    for MetadataChunk { name, data } in metadata.iter().take(MAX_METADATA_ROWS) {
        let text: String = match name {
            b"tEXt" => data.iter().map(|&latin1| char::from(latin1)).take(MAX_TEXT_CHARS).collect(),
            b"iTXt" => String::from_utf8_lossy(data).chars().take(MAX_TEXT_CHARS).collect(),
            _ => String::new(),
        };
        let name = String::from_utf8_lossy(name);
        writeln!(out, "<tr><th>{}<td>{} bytes<br>{}", Text(&name), data.len(), Text(&text))?;
    }
    match metadata.len() {
        0 => writeln!(out, "<tr><th>none"),
        count if count > MAX_METADATA_ROWS => {
            writeln!(out, "<tr><th>…<td>{} more", count - MAX_METADATA_ROWS)
        }
        _ => Ok(()),
    }
}

/// Writes what `fill` writes, as a zlib stream in base64.
fn write_packed(
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut zlib = ZlibEncoder::new(EncoderWriter::new(out, &STANDARD), Compression::default());
    let mut buffered = BufWriter::new(&mut zlib);
    fill(&mut buffered)?;
    buffered.into_inner()?;
    zlib.finish()?.finish().map(drop)
}

/// Shows a string as HTML text.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(letter)),
            _ if letter.is_control() => f.write_char(' '),
            _ => f.write_char(letter),
        })
    }
}

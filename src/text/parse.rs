//! From records to a document.

use std::io::Read;

use super::lines::Lines;
use super::record::{TextRecord, quoted};
use super::{Body, COLOR_NAMES, Document, sample_bits};
use crate::base::reserve;
use crate::container::max_records;
use crate::system::{Assignment, Cell, Equation, MacroScheme, Phrase, Representation, System};
use crate::{Animation, ColorType, Delay, Error, Layout, Limit, Limits, MetadataChunk, Result};

const HEADER: &str = "`sses ROWS COLUMNS` or `macro ROWS COLUMNS`";

/// Reads a document, in UTF-8, UTF-16 or UTF-32.
///
/// # Errors
/// [`Error::Text`] with the line and the cause, [`Error::LimitExceeded`], or [`Error::Io`].
pub fn parse(reader: impl Read, limits: &Limits) -> Result<Document> {
    let mut lines = Lines::new(reader)?;
    let mut parser: Option<Parser> = None;
    while let Some((line, text)) = lines.next_line()? {
        let Some(record) = TextRecord::split(line, &text) else { continue };
        match &mut parser {
            Some(parser) => record.blame(parser.add(&record, limits))?,
            None => parser = Some(record.blame(Parser::new(&record, limits))?),
        }
    }
    let empty = || Error::Text { line: 1, cause: format!("no records; the first is {HEADER}") };
    parser.ok_or_else(empty)?.finish()
}

/// A document in the making. Until the end, the layout's height is that of all frames together.
struct Parser {
    document: Document,
    metadata_bytes: u64,
    header_line: u64,
    /// The last line that spoke of the animation.
    animation_line: u64,
    /// The largest sample and its line, to be held against a palette that may come later.
    largest_sample: (u32, u64),
}

impl Parser {
    fn new(header: &TextRecord, limits: &Limits) -> Result<Self> {
        if !matches!(header.keyword.as_str(), "sses" | "macro") {
            let found = quoted(&header.keyword);
            return Err(header.error(format!("the first record must be {HEADER}, not {found}")));
        }
        if header.fields.len() < 2 {
            header.expect(2, "rows columns")?;
        }
        let (rows, cols) = (header.number(0, u32::MAX)?, header.number(1, u32::MAX)?);
        let (color, depth) = color_type(header)?;
        limits.check(Limit::Pixels, u64::from(rows) * u64::from(cols))?;
        let body = match header.keyword.as_str() {
            "sses" => Body::Representation(Representation::new(System::new(rows, cols)?)),
            _ => Body::MacroScheme(MacroScheme::new(rows, cols)?),
        };
        let parser = Self {
            document: Document { layout: Layout::new(cols, rows, color, depth), body },
            metadata_bytes: 0,
            header_line: header.line,
            animation_line: header.line,
            largest_sample: (0, header.line),
        };
        parser.check_alone(|_| {})?;
        Ok(parser)
    }

    /// Checks a part of the layout by itself, so that a fault is found on its own line.
    fn check_alone(&self, add_part: impl FnOnce(&mut Layout)) -> Result<()> {
        let Layout { color, depth, .. } = self.document.layout;
        let mut layout = Layout::new(1, 1, color, depth);
        layout.palette.extend((color == ColorType::Indexed).then_some([0; 4]));
        add_part(&mut layout);
        layout.validate()
    }

    fn add(&mut self, record: &TextRecord, limits: &Limits) -> Result<()> {
        match record.keyword.as_str() {
            "eq" | "copy" => self.add_squares(record, limits),
            "ch" => self.add_assignment(record),
            "palette" => self.add_palette_entry(record),
            "transparent" => self.set_transparent(record),
            "frame" | "plays" | "hidden" => self.add_timing(record, limits),
            "meta" | "data" => self.add_metadata(record, limits),
            "sses" | "macro" => Err(record.error("a second header: a file holds one matrix")),
            other => Err(record.error(format!(
                "unknown record {}; the records are eq, ch, copy, palette, transparent, frame, \
                 plays, hidden, meta and data",
                quoted(other)
            ))),
        }
    }

    fn add_squares(&mut self, record: &TextRecord, limits: &Limits) -> Result<()> {
        let squares = |names| -> Result<_> {
            let [i, j, row, col, side] = record.numbers(names)?;
            Ok((Cell { row: i, col: j }, Cell { row, col }, side))
        };
        limits.check(Limit::Equations, self.document.representation().system().len() + 1)?;
        match (&mut self.document.body, record.keyword.as_str()) {
            (Body::Representation(representation), "eq") => {
                let (first, second, side) = squares("i j i' j' side")?;
                representation.system.push(Equation { first, second, side })
            }
            (Body::MacroScheme(scheme), "copy") => {
                let (corner, source, side) = squares("phrase i j, source i j, side")?;
                scheme.copy(Phrase { corner, source, side })
            }
            (_, "eq") => Err(record.error("a macro scheme has `copy` records, not `eq`")),
            _ => Err(record.error("`copy` needs the header `macro`; after `sses`, write `eq`")),
        }
    }

    fn add_assignment(&mut self, record: &TextRecord) -> Result<()> {
        let layout = &self.document.layout;
        // No limit counts assignments, so this is what ends an endless run of them.
        let most = max_records(layout.pixels());
        if self.document.representation().assignments().len() as u64 >= most {
            return Err(
                record.error(format!("a matrix of this size has at most {most} `ch` records"))
            );
        }
        let channels = layout.color.channels();
        let names =
            ["i j value", "i j gray alpha", "i j red green blue", "i j red green blue alpha"];
        record.expect(2 + channels, names[channels - 1])?;
        let cell = Cell { row: record.number(0, u32::MAX)?, col: record.number(1, u32::MAX)? };
        let mut value = 0;
        for index in 2..2 + channels {
            let sample = record.number(index, (1 << layout.depth) - 1)?;
            value = value << sample_bits(layout) | u64::from(sample);
            if sample > self.largest_sample.0 {
                self.largest_sample = (sample, record.line);
            }
        }
        match &mut self.document.body {
            Body::Representation(representation) => {
                representation.assign(Assignment { cell, value })
            }
            Body::MacroScheme(scheme) => scheme.assign(Assignment { cell, value }),
        }
    }

    fn add_palette_entry(&mut self, record: &TextRecord) -> Result<()> {
        if record.fields.len() != 3 {
            record.expect(4, "red green blue alpha, of which alpha may be left out")?;
        }
        let mut entry = [255; 4];
        for (index, sample) in entry.iter_mut().enumerate().take(record.fields.len()) {
            *sample = record.number(index, 255)? as u8;
        }
        self.document.layout.palette.push(entry);
        self.check_alone(|layout| layout.palette.clone_from(&self.document.layout.palette))
    }

    fn set_transparent(&mut self, record: &TextRecord) -> Result<()> {
        let samples =
            (0..record.fields.len()).map(|index| Ok(record.number(index, 0xffff)? as u16));
        let key: Vec<u16> = samples.collect::<Result<_>>()?;
        self.check_alone(|layout| layout.transparent = Some(key.clone()))?;
        match self.document.layout.transparent.replace(key) {
            Some(_) => Err(record.error("a second transparent colour")),
            None => Ok(()),
        }
    }

    fn add_timing(&mut self, record: &TextRecord, limits: &Limits) -> Result<()> {
        self.animation_line = record.line;
        let animation =
            self.document.layout.animation.get_or_insert_with(|| Animation::new(Vec::new(), 0));
        match record.keyword.as_str() {
            "plays" => [animation.plays] = record.numbers("how often, or 0 for ever")?,
            "hidden" => {
                record.expect(0, "it hides the first frame")?;
                animation.hidden_first_frame = true;
            }
            _ => {
                let [numerator, denominator] = record.numbers("its seconds as a fraction")?;
                let delay = Delay { numerator, denominator };
                limits.check(Limit::Frames, animation.delays.len() as u64 + 1)?;
                reserve(&mut animation.delays, 1)?;
                animation.delays.push(delay);
                self.check_alone(|layout| layout.animation = Some(Animation::new(vec![delay], 0)))?;
            }
        }
        Ok(())
    }

    fn add_metadata(&mut self, record: &TextRecord, limits: &Limits) -> Result<()> {
        if record.keyword == "meta" {
            record.expect(1, "a PNG chunk type")?;
            let name = record.fields[0].as_bytes().try_into().map_err(|_| {
                record.error(format!("{} is not four letters", quoted(record.fields[0])))
            })?;
            let chunk = MetadataChunk { name, data: Vec::new() };
            self.check_alone(|layout| layout.metadata.push(chunk.clone()))?;
            reserve(&mut self.document.layout.metadata, 1)?;
            self.document.layout.metadata.push(chunk);
            self.metadata_bytes += name.len() as u64;
        } else {
            let chunk = self.document.layout.metadata.last_mut();
            let chunk = chunk.ok_or_else(|| record.error("`data` comes before any `meta`"))?;
            let bytes = record.bytes()?;
            reserve(&mut chunk.data, bytes.len())?;
            chunk.data.extend_from_slice(&bytes);
            self.metadata_bytes += bytes.len() as u64;
        }
        limits.check(Limit::MetadataBytes, self.metadata_bytes)
    }

    /// Checks what depends on several records.
    fn finish(mut self) -> Result<Document> {
        let fail = |line, cause| Err(Error::Text { line, cause });
        let layout = &mut self.document.layout;
        let (rows, frames) = (layout.height as usize, layout.frames());
        if !rows.is_multiple_of(frames) {
            let cause = format!("{rows} rows cannot be shared equally among {frames} frames");
            return fail(self.animation_line, cause);
        }
        layout.height = (rows / frames) as u32;
        if layout.color == ColorType::Indexed {
            let ((index, line), entries) = (self.largest_sample, layout.palette.len());
            if entries == 0 {
                return fail(self.header_line, "an indexed image needs `palette` records".into());
            }
            if index as usize >= entries {
                return fail(line, format!("index {index} is past the {entries} palette entries"));
            }
        }
        match layout.validate() {
            Err(Error::InvalidImage(cause)) => fail(self.animation_line, cause),
            other => other.map(|()| self.document),
        }
    }
}

/// The colour type and depth at the end of a header, such as `rgb 16`, `RGB16` or `grey+alpha`.
fn color_type(header: &TextRecord) -> Result<(ColorType, u8)> {
    let given = header.fields[2..].join(" ");
    let letters = |name: &str| name.to_ascii_lowercase().replace(['-', '_', '+', ' '], "");
    let name = given.trim_end_matches(|c: char| c.is_ascii_digit());
    let depth = if name.len() == given.len() { Some(8) } else { given[name.len()..].parse().ok() };
    let name = match letters(name).replace("grey", "gray").replace("grayscale", "gray").as_str() {
        _ if given.is_empty() => "gray".into(),
        "graya" => "grayalpha".into(),
        "palette" => "indexed".into(),
        other => other.to_owned(),
    };
    let color = COLOR_NAMES.iter().find(|(_, known)| letters(known) == name);
    color.map(|&(color, _)| color).zip(depth).ok_or_else(|| {
        let known = COLOR_NAMES.map(|(_, name)| name).join(", ");
        let given = quoted(&given);
        header.error(format!("{given} is no colour type; write one of {known}, and then its depth"))
    })
}

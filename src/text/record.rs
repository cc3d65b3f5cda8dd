//! One line, cut into a keyword and its fields.

use crate::{Error, Result};

/// The most characters of a field that a message repeats.
const MAX_QUOTED: usize = 24;

/// White space, what spreadsheets and tuples put between fields, and invisible marks.
fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"' | '(' | ')' | '\u{feff}' | '\u{200b}' | '\x1a')
}

/// A field as a message shows it: in quotes, escaped and cut short.
pub(super) fn quoted(field: &str) -> String {
    let shown: String = field.chars().take(MAX_QUOTED).collect();
    format!("\"{}{}\"", shown.escape_debug(), if shown.len() < field.len() { "..." } else { "" })
}

/// A line that is not blank.
pub(super) struct TextRecord<'a> {
    pub line: u64,
    /// The first field, in lower case.
    pub keyword: String,
    /// The other fields.
    pub fields: Vec<&'a str>,
}

impl<'a> TextRecord<'a> {
    pub fn split(line: u64, text: &'a str) -> Option<Self> {
        let mut fields = text.split(is_separator).filter(|field| !field.is_empty());
        let keyword = fields.next()?.to_ascii_lowercase();
        Some(Self { line, keyword, fields: fields.collect() })
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::Text { line: self.line, cause: cause.into() }
    }

    /// Gives this line's number to an error about the system or the layout.
    pub fn blame<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| match error {
            Error::System(cause) => self.error(cause.to_string()),
            Error::InvalidImage(cause) => self.error(cause),
            other => other,
        })
    }

    /// Checks that there are `count` fields, which `names` lists for the message.
    pub fn expect(&self, count: usize, names: &str) -> Result<()> {
        let (keyword, given) = (&self.keyword, self.fields.len());
        if given != count {
            let plural = if count == 1 { "" } else { "s" };
            let cause = format!("`{keyword}` takes {count} field{plural} ({names}), not {given}");
            return Err(self.error(cause));
        }
        Ok(())
    }

    /// The field at `index`, as a number up to `max`.
    pub fn number(&self, index: usize, max: u32) -> Result<u32> {
        let field = self.fields[index];
        field.parse().ok().filter(|&number| number <= max).ok_or_else(|| {
            self.error(format!("{} is not a whole number from 0 to {max}", quoted(field)))
        })
    }

    /// All fields, which must be `N` numbers.
    pub fn numbers<const N: usize>(&self, names: &str) -> Result<[u32; N]> {
        self.expect(N, names)?;
        let mut numbers = [0; N];
        for (index, number) in numbers.iter_mut().enumerate() {
            *number = self.number(index, u32::MAX)?;
        }
        Ok(numbers)
    }

    /// The bytes that the fields spell in hexadecimal.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for field in &self.fields {
            let malformed =
                |_| self.error(format!("{} is not pairs of hexadecimal digits", quoted(field)));
            bytes.extend(hex::decode(field).map_err(malformed)?);
        }
        Ok(bytes)
    }
}

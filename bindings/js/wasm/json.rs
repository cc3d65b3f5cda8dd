//! What JavaScript is told, in the shapes of `src/types.ts`. A JSON crate would be a tenth of the
//! download.

use std::fmt::Display;
use std::io;
use std::time::UNIX_EPOCH;

use sscodec::archive::{Entry, Page};
use sscodec::{Delay, Error, ErrorKind, Layout, MetadataChunk};

pub const NOTHING: &str = "{}";

pub fn error(error: &Error) -> String {
    let kind = match error {
        Error::Io(cause) if cause.kind() == io::ErrorKind::OutOfMemory => ErrorKind::OutOfMemory,
        _ => error.kind(),
    };
    format!(r#"{{"error":{},"kind":"{kind:?}"}}"#, text(&error.to_string()))
}

pub fn layout(layout: &Layout) -> String {
    let Layout { width, height, color, depth, animation, .. } = layout;
    let palette = list(&layout.palette, |entry| numbers(entry));
    let transparent = layout.transparent.as_deref().map_or("null".into(), numbers);
    let delay = |delay: &Delay| numbers(&[delay.numerator, delay.denominator]);
    let delays = animation.as_ref().map_or("null".into(), |it| list(&it.delays, delay));
    let plays = animation.as_ref().map_or(0, |it| it.plays);
    let hidden = animation.as_ref().is_some_and(|it| it.hidden_first_frame);
    let chunk = |MetadataChunk { name, data }: &MetadataChunk| {
        let name: String = name.iter().copied().map(char::from).collect();
        format!(r#"{{"name":{},"length":{}}}"#, text(&name), data.len())
    };
    let chunks = list(&layout.metadata, chunk);
    format!(
        r#"{{"width":{width},"height":{height},"color":"{color:?}","depth":{depth},
"palette":{palette},"transparent":{transparent},"delays":{delays},"plays":{plays},
"hiddenFirstFrame":{hidden},"chunks":{chunks}}}"#
    )
}

pub fn catalog(entries: &[Entry], damage: &[Error]) -> String {
    let damage = list(damage, |error| text(&error.to_string()));
    format!(r#"{{"entries":{},"damage":{damage}}}"#, list(entries, entry))
}

fn entry(entry: &Entry) -> String {
    let Entry { version, kind, .. } = entry;
    let (name, size, pages) = (text(&entry.name), entry.size(), list(&entry.pages, page));
    let age = entry.modified.and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    let modified = age.map_or("null".into(), |age| (age.as_millis() as u64).to_string());
    format!(
        r#"{{"name":{name},"version":{version},"kind":"{kind:?}","size":{size},
"modified":{modified},"pages":{pages}}}"#
    )
}

fn page(page: &Page) -> String {
    format!(r#"{{"width":{},"height":{},"frames":{}}}"#, page.width, page.height, page.frames())
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    let mut json = String::from("[");
    for (at, item) in items.iter().enumerate() {
        json += if at == 0 { "" } else { "," };
        json += &write(item);
    }
    json + "]"
}

fn numbers<T: Display>(items: &[T]) -> String {
    list(items, T::to_string)
}

fn text(text: &str) -> String {
    let mut json = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' | ..' ' => json += &format!("\\u{:04x}", u32::from(letter)),
            _ => json.push(letter),
        }
    }
    json + "\""
}

//! What the user sees on standard error: lines of text, and a progress bar.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

/// Prints a line, with its control characters escaped. If nobody listens, the work goes on.
pub fn say(line: impl Display) {
    _ = io::stderr().write_all((printable(line.to_string().as_bytes()) + "\n").as_bytes());
}

/// A path as text that is safe to print.
pub fn name(path: &Path) -> String {
    printable(path.as_os_str().as_encoded_bytes())
}

fn printable(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || reorders {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}

/// "1 file", "2 files".
pub fn count(number: impl Display, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// Runs `work` with a bar of `steps` steps, which shows once the work has taken a while, and only
/// on a terminal.
pub fn with_progress<T>(steps: u64, quiet: bool, work: impl FnOnce(&ProgressBar) -> T) -> T {
    let bar = &ProgressBar::with_draw_target(Some(steps), ProgressDrawTarget::hidden());
    if quiet || !io::stderr().is_terminal() {
        return work(bar);
    }
    let style =
        ProgressStyle::with_template("{spinner} [{bar:24}] {percent:>3}% {elapsed} {wide_msg}");
    bar.set_style(style.expect("the template is valid").progress_chars("=> ").tick_chars(r"-\|/ "));
    let result = std::thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            let lasts = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if lasts(PATIENCE) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while lasts(REDRAW) {
                    bar.tick();
                }
            }
        });
        work(bar)
    });
    bar.finish_and_clear();
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_what_a_terminal_would_obey() {
        assert_eq!(printable(b"a\x1b[2J\n\xff \xc3\xa9"), "a\\u{1b}[2J\\n\\xff é");
    }
}

//! Between archives and folders on a disk.
//!
//! ```no_run
//! use std::fs::File;
//! use sscodec::archive::{Archive, WriteOptions, Writer, folders};
//!
//! let found = folders::find(&["shots"])?;
//! let file = File::options().read(true).write(true).create_new(true).open("shots.ssar")?;
//! let mut writer = Writer::create(file, &WriteOptions::default())?;
//! writer.add_found(&found.files, |_, _| ())?;
//! writer.finish()?;
//!
//! let archive = Archive::open(File::open("shots.ssar")?, &Default::default())?;
//! archive.extract(archive.entries(), "copy".as_ref(), false, |entry, outcome| {
//!     if let Err(error) = outcome {
//!         eprintln!("{:?}: {error}", entry.name);
//!     }
//! })?;
//! # Ok::<(), sscodec::Error>(())
//! ```

mod extract;
mod gather;

use std::io;
use std::path::Path;

pub use gather::{Found, FoundFile, find};

/// Gives an error the path that it is about.
fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

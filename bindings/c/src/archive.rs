//! Reading an archive that is in memory. C names an entry by its place among all entries.

use std::borrow::Cow;
use std::ffi::{CString, c_char};
use std::io::Cursor;
use std::mem::MaybeUninit;

use sscodec::archive;

use crate::layout::pixel_format;
use crate::status::{Failure, Result, Status, guard};
use crate::{Gift, Layout, Options, items};

/// An open `.ssar` file. It keeps recent pictures decoded. Threads may share it, and take turns.
pub struct Archive {
    reader: archive::Archive<Cursor<&'static [u8]>>,
    names: Vec<CString>,
}

/// What an entry is. A later release may add kinds.
#[repr(C)]
pub enum Kind {
    /// One or more pages, for `sscodec_archive_decode`.
    Image = 0,
    /// Bytes, for `sscodec_archive_read`.
    File = 1,
    /// A folder that was empty.
    Folder = 2,
    /// A mark that the name is gone.
    Removed = 3,
}

/// In the order of [`Kind`].
const KINDS: [archive::Kind; 4] =
    [archive::Kind::Image, archive::Kind::File, archive::Kind::Folder, archive::Kind::Removed];

/// One version of one name.
#[repr(C)]
pub struct Entry {
    /// A relative path in UTF-8, which is valid until the archive is freed.
    pub name: *const c_char,
    /// Counts the entries of this name, from 1.
    pub version: u32,
    /// An `sscodec_kind`.
    pub kind: u32,
    /// The pages of an image. Only a document, such as a TIFF file, has more than one.
    pub pages: usize,
    /// Whether no later version follows.
    pub newest: bool,
}

/// Reads the index of an archive, and refuses one that is damaged. The archive must be freed with
/// `sscodec_archive_free`. It keeps a copy of the options.
///
/// # Safety
/// `file` points to `file_len` bytes, which stay as they are until the archive is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_archive_open(
    file: *const u8,
    file_len: usize,
    options: Option<&Options>,
    archive: Option<&mut MaybeUninit<Box<Archive>>>,
) -> Status {
    guard(|| {
        let archive = archive.ok_or_else(|| Failure::null("archive"))?;
        // SAFETY: the caller has vouched for it, for as long as the archive lives.
        let file = Cursor::new(unsafe { items(file, file_len, "file") }?);
        let reader = archive::Archive::open(file, &options.cloned().unwrap_or_default().decode)?;
        if let Some(damage) = reader.damage().first() {
            return Err(Failure { status: Status::Corrupt, message: damage.to_string() });
        }
        // No name has a zero byte.
        let name = |entry: &archive::Entry| CString::new(&*entry.name).unwrap_or_default();
        let names = reader.all_entries().iter().map(name).collect();
        archive.write(Box::new(Archive { reader, names }));
        Ok(())
    })
}

/// Frees an archive. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_archive_free(archive: Option<Box<Archive>>) {
    drop(archive);
}

/// The number of entries: every version of every name, sorted by name and then by age. Null has none.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_archive_len(archive: Option<&Archive>) -> usize {
    archive.map_or(0, |archive| archive.names.len())
}

/// Describes an entry, counted from 0.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_archive_entry(
    archive: Option<&Archive>,
    index: usize,
    entry: Option<&mut MaybeUninit<Entry>>,
) -> Status {
    guard(|| {
        let (archive, found) = find(archive, index)?;
        entry.ok_or_else(|| Failure::null("entry"))?.write(Entry {
            name: archive.names[index].as_ptr(),
            version: found.version,
            kind: KINDS.iter().take_while(|&&kind| kind != found.kind).count() as u32,
            pages: found.pages.len(),
            newest: archive.names.get(index + 1) != archive.names.get(index),
        });
        Ok(())
    })
}

/// Decodes a page of an image, counted from 0, in an `sscodec_format` and without gaps. The pixels
/// must be freed with `sscodec_free`.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_archive_decode(
    archive: Option<&Archive>,
    index: usize,
    page: usize,
    format: u32,
    layout: Option<&mut MaybeUninit<Layout>>,
    pixels: Option<&mut MaybeUninit<*mut u8>>,
    pixels_len: Option<&mut MaybeUninit<usize>>,
) -> Status {
    guard(|| {
        let ((archive, entry), format) = (find(archive, index)?, pixel_format(format)?);
        let layout = layout.ok_or_else(|| Failure::null("layout"))?;
        let pixels = Gift::new(pixels, pixels_len, "pixels")?;
        let (found, samples) = archive.reader.read_page(entry, page)?.into_parts();
        pixels.give(match format.convert(&found, &samples)? {
            Cow::Owned(converted) => converted,
            Cow::Borrowed(_) => samples,
        });
        layout.write(Layout::of(&found));
        Ok(())
    })
}

/// Reads a file that is kept byte for byte. The bytes must be freed with `sscodec_free`.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_archive_read(
    archive: Option<&Archive>,
    index: usize,
    bytes: Option<&mut MaybeUninit<*mut u8>>,
    bytes_len: Option<&mut MaybeUninit<usize>>,
) -> Status {
    guard(|| {
        let ((archive, entry), gift) =
            (find(archive, index)?, Gift::new(bytes, bytes_len, "bytes")?);
        let mut bytes = Growing(Vec::new());
        archive.reader.read_bytes(entry, &mut bytes)?;
        gift.give(bytes.0);
        Ok(())
    })
}

fn find(archive: Option<&Archive>, index: usize) -> Result<(&Archive, &archive::Entry)> {
    let archive = archive.ok_or_else(|| Failure::null("archive"))?;
    let entry = archive.reader.all_entries().get(index);
    Ok((archive, entry.ok_or_else(|| Failure::invalid(format!("there is no entry {index}")))?))
}

/// Bytes that fail to grow with an error, where a plain `Vec` would end the process.
struct Growing(Vec<u8>);

impl std::io::Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

//! Making an archive, and appending to one. Nothing here is part of the format.

mod blobs;
mod fingerprint;
#[cfg(feature = "folders")]
pub(super) mod order;
mod pages;
mod plan;
mod segments;
mod storage;
mod traits;

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashSet};
use std::io::{Read, SeekFrom};
use std::time::SystemTime;

use blobs::Sort;
use pages::Contents;
pub use storage::Storage;

use super::blocks::{Blocks, COMMIT, INDEX, START};
use super::index::{self, Budget};
use super::parts::MAX_BLOB_LEN;
use super::read::Catalog;
use super::store::Store;
use super::{Entry, Kind, names, packed};
use crate::base::crc;
use crate::{DecodeOptions, EncodeOptions, Error, Image, Layout, Limit, Limits, Result};

/// Until a picture or a blob is written, its part is this plus a ticket.
const PENDING: u64 = 1 << 63;
/// Damage to an index block loses its entries. Each block costs about 100 bytes.
const ENTRIES_PER_INDEX: usize = 1 << 11;
/// The old entries on each side of a new name whose segments are searched for a like picture.
const NEIGHBOURS: usize = 256;

/// Options for a [`Writer`]. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// `strip` leaves out modification times too, and `plain` has no effect. `progress` can cancel,
    /// but its figure starts anew for each group of pictures.
    pub encode: EncodeOptions,
    /// They apply to the archive, and to the image files that are added.
    pub limits: Limits,
    /// Whether pictures are decoded and compared before they are written (the default).
    pub verify: bool,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self { encode: EncodeOptions::default(), limits: Limits::default(), verify: true }
    }
}

/// What became of something that was given to a [`Writer`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Added {
    /// What it is kept as.
    pub kind: Kind,
    /// The version that it is now.
    pub version: u32,
    /// `false` if the newest version had the same content, so that nothing was added.
    pub changed: bool,
    /// Why an image file is kept byte for byte.
    pub note: Option<String>,
}

/// One update of an archive. Readers see nothing of it until it is [finished](Self::finish).
///
/// The same calls with the same options always give the same bytes. Images that are alike should be
/// added one after the other. Nobody else may write to the storage meanwhile, so lock a file first.
/// After any error but [`Error::BadEntry`], the writer can only be dropped.
pub struct Writer<S: Storage> {
    pub(super) options: WriteOptions,
    contents: Contents<S>,
    pub(super) old: Catalog,
    new: BTreeMap<String, Entry>,
    /// The names that this update was given, changed or not.
    given: HashSet<String>,
    /// The length of the finished updates, to which an unfinished one is cut back.
    settled: u64,
    failed: bool,
}

impl<S: Storage> Writer<S> {
    /// Starts a new archive, in place of all that the storage holds.
    ///
    /// # Errors
    /// [`Error::Io`].
    pub fn create(mut storage: S, options: &WriteOptions) -> Result<Self> {
        storage.truncate(0)?;
        storage.seek(SeekFrom::Start(0))?;
        storage.write_all(&START)?;
        Ok(Self::new(Self::store(storage, options)?, Catalog::default(), options))
    }

    /// Starts an update of an archive, and cuts off any unfinished one.
    ///
    /// # Errors
    /// As [`Archive::open`](super::Archive::open), and the first of its
    /// [`damage`](super::Archive::damage).
    pub fn append(storage: S, options: &WriteOptions) -> Result<Self> {
        let mut store = Self::store(storage, options)?;
        let mut old = Catalog::read(&mut store)?;
        if !old.damage.is_empty() {
            return Err(old.damage.swap_remove(0));
        }
        if old.unfinished > 0 {
            store.blocks.len -= old.unfinished;
            store.blocks.input.truncate(store.blocks.len)?;
        }
        Ok(Self::new(store, old, options))
    }

    fn store(storage: S, options: &WriteOptions) -> Result<Store<S>> {
        // An image within the limit must be readable here with all that it is coded against.
        let max_pixels = options.limits.max_pixels.saturating_add(traits::MAX_REACH);
        let limits = Limits { max_pixels, max_output_bytes: u64::MAX, ..options.limits };
        let options =
            DecodeOptions { limits, threads: options.encode.threads, ..Default::default() };
        Ok(Store::new(Blocks::open(storage)?, options))
    }

    fn new(store: Store<S>, old: Catalog, options: &WriteOptions) -> Self {
        let (settled, contents) = (store.blocks.len, Contents::new(store, &old.entries, options));
        let (new, given) = (BTreeMap::new(), HashSet::new());
        Self { options: options.clone(), contents, old, new, given, settled, failed: false }
    }

    /// The bytes of the unfinished update that was cut off.
    pub fn discarded(&self) -> u64 {
        self.old.unfinished
    }

    /// Adds an image, which counts as a PNG file.
    ///
    /// # Errors
    /// [`Error::BadEntry`] for a name that breaks the rules of [`Entry::name`], has a backslash or a
    /// drive letter, or was given before; [`Error::LimitExceeded`], [`Error::OutOfMemory`] or
    /// [`Error::Io`].
    pub fn add_image(
        &mut self,
        name: &str,
        image: &Image,
        modified: Option<SystemTime>,
    ) -> Result<Added> {
        self.add_pages(name, 0, [Ok(image)].into_iter(), modified)
    }

    /// Adds the pages of a file of the format with this number.
    pub(super) fn add_pages(
        &mut self,
        name: &str,
        format: u8,
        pages: impl Iterator<Item = Result<impl Borrow<Image>>>,
        modified: Option<SystemTime>,
    ) -> Result<Added> {
        self.add(Entry::new(name.into(), Kind::Image, modified), |writer, entry| {
            entry.format = format;
            for image in pages {
                let image = image?;
                let (image, old) = (image.borrow(), &writer.old);
                let last =
                    old.versions(name).iter().rev().find_map(|it| it.pages.get(entry.pages.len()));
                let leads = leads(old, name, image.layout());
                entry.pages.push(writer.contents.add(image, last, &leads)?);
            }
            Ok(())
        })
    }

    /// Adds all that `reader` gives, to be kept byte for byte.
    ///
    /// # Errors
    /// As [`add_image`](Self::add_image).
    pub fn add_bytes(
        &mut self,
        name: &str,
        mut reader: impl Read,
        modified: Option<SystemTime>,
    ) -> Result<Added> {
        self.add(Entry::new(name.into(), Kind::File, modified), |writer, entry| {
            let last = writer.old.newest(name).map_or(&[][..], |last| &last.bytes);
            let Contents { blobs, store, .. } = &mut writer.contents;
            let (mut piece, mut hasher) = (Vec::new(), crc::Hasher::new());
            while reader.by_ref().take(MAX_BLOB_LEN as u64).read_to_end(&mut piece)? > 0 {
                let last = last.get(entry.bytes.len()..).unwrap_or_default();
                entry.bytes.extend(blobs.add(store, Sort::Files, &piece, last)?);
                hasher.update(&piece);
                piece.clear();
            }
            entry.bytes_hash = hasher.finalize();
            Ok(())
        })
    }

    /// Adds a folder. Only an empty one needs that.
    ///
    /// # Errors
    /// As [`add_image`](Self::add_image).
    pub fn add_folder(&mut self, name: &str, modified: Option<SystemTime>) -> Result<Added> {
        self.add(Entry::new(name.into(), Kind::Folder, modified), |_, _| Ok(()))
    }

    /// Marks a name as removed. Its earlier versions stay.
    ///
    /// # Errors
    /// [`Error::BadEntry`] if the archive does not list the name, or this update was given it.
    pub fn remove(&mut self, name: &str) -> Result<()> {
        if self.old.newest(name).is_none() {
            return names::refuse(name, "is not in the archive");
        }
        self.add(Entry::new(name.into(), Kind::Removed, None), |_, _| Ok(())).map(drop)
    }

    /// Removes every name that this update has not been given, and returns them.
    ///
    /// # Errors
    /// [`Error::LimitExceeded`].
    pub fn remove_others(&mut self) -> Result<Vec<String>> {
        let names = self.old.current().map(|entry| &entry.name);
        let gone: Vec<_> = names.filter(|name| !self.given.contains(*name)).cloned().collect();
        gone.iter().try_for_each(|name| self.remove(name)).map(|()| gone)
    }

    /// Has `fill` store the content of an entry, and keeps the entry if that is a change.
    fn add(
        &mut self,
        mut entry: Entry,
        fill: impl FnOnce(&mut Self, &mut Entry) -> Result<()>,
    ) -> Result<Added> {
        names::check(&entry.name)?;
        if !self.given.insert(entry.name.clone()) {
            return names::refuse(&entry.name, "the name is given twice");
        }
        self.guarded(|writer| fill(writer, &mut entry))?;
        let versions = self.old.versions(&entry.name);
        let changed = versions.last().is_none_or(|last| !last.holds_the_same(&entry));
        let (kind, version) = (entry.kind, versions.len() as u32 + u32::from(changed));
        if changed {
            entry.modified.take_if(|_| self.options.encode.strip);
            self.new.insert(entry.name.clone(), entry);
            let count = (self.old.entries.len() + self.new.len()) as u64;
            self.guarded(|writer| writer.options.limits.check(Limit::Entries, count))?;
        }
        Ok(Added { kind, version, changed, note: None })
    }

    /// Runs a step that leaves the update broken if it fails.
    fn guarded(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(std::io::Error::other("an earlier step of this update has failed").into());
        }
        step(self).map(|()| self.failed = false)
    }

    /// Writes what is left and the index, and then the mark that makes the update count. An update
    /// without changes writes nothing. Returns the length of the archive.
    ///
    /// # Errors
    /// [`Error::BadEntry`] if two names would collide on a disk that ignores case; else as
    /// [`add_image`](Self::add_image).
    pub fn finish(mut self) -> Result<u64> {
        let kept = self.old.current().filter(|entry| !self.new.contains_key(&entry.name));
        names::check_together(kept.chain(self.new.values().filter(|it| it.kind != Kind::Removed)))?;
        self.guarded(|writer| match writer.new.is_empty() && writer.old.updates > 0 {
            true => Ok(()),
            false => writer.commit(),
        })?;
        Ok(self.settled)
    }

    fn commit(&mut self) -> Result<()> {
        let Contents { store, blobs, segments, .. } = &mut self.contents;
        segments.flush(store)?;
        blobs.flush(store)?;
        let mut entries: Vec<_> = std::mem::take(&mut self.new).into_values().collect();
        for entry in &mut entries {
            let pictures = entry.pages.iter_mut().flat_map(|page| &mut page.pictures);
            pictures.for_each(|it| *it = segments.resolve(*it).unwrap_or(*it));
            entry.spans_mut().for_each(|span| *span = blobs.resolve(*span));
        }
        let mut budget = Budget::new(&self.options.limits);
        for entries in entries.chunks(ENTRIES_PER_INDEX) {
            let bytes = index::write(entries)?;
            if bytes.len() > index::MAX_LEN {
                return Err(Error::CannotKeep("so many frames in one update".into()));
            }
            // What a reader would refuse is not written.
            index::read(&bytes, &mut budget)?;
            store.blocks.append(INDEX, &packed::pack(&bytes, self.options.encode.effort)?)?;
        }
        store.blocks.input.sync()?;
        store.blocks.append(COMMIT, &[])?;
        store.blocks.input.sync()?;
        self.settled = store.blocks.len;
        Ok(())
    }
}

impl<S: Storage> Drop for Writer<S> {
    /// Takes back an update that was not finished. If that fails, the next writer does it.
    fn drop(&mut self) {
        let blocks = &mut self.contents.store.blocks;
        if self.failed || blocks.len > self.settled {
            _ = blocks.input.truncate(self.settled);
        }
    }
}

/// Old segments that may hold a picture like a new one: those of the nearest names, first where the
/// shape is the same.
fn leads(old: &Catalog, name: &str, layout: &Layout) -> Vec<u64> {
    let (before, after) = old.entries.split_at(old.entries.partition_point(|it| *it.name <= *name));
    let near = before.iter().rev().zip(0..NEIGHBOURS).chain(after.iter().zip(0..NEIGHBOURS));
    let lead = |(entry, distance): (&Entry, usize)| {
        let page = entry.pages.first()?;
        let differs = (page.width, page.height) != (layout.width, layout.height);
        Some((differs, distance, page.pictures[0].part))
    };
    let mut leads = Vec::from_iter(near.filter_map(lead));
    leads.sort_unstable();
    let mut parts = Vec::from_iter(leads.into_iter().map(|(_, _, part)| part));
    parts.dedup();
    parts
}

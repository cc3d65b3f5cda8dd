//! Reading an archive.

use std::io::{self, Read, Seek, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::blocks::{BLOB, Block, Blocks, COMMIT, INDEX, SEGMENT, START};
use super::index::{self, Budget};
use super::store::Store;
use super::{Entry, Kind, names, packed};
use crate::base::crc;
use crate::{DecodeOptions, Error, Image, Limit, Result};

/// About the memory that is needed for each block of an open archive.
const BYTES_PER_BLOCK: u64 = 128;
/// More would drown the rest, and a hostile archive could ask for millions.
const MOST_DAMAGE_TOLD: usize = 100;

/// An open archive.
///
/// Opening reads the index and decodes no pixels. Recently decoded pictures are kept, about 100 MB
/// of them, so neighbours in the archive come quickly. Threads may share an archive, and take turns.
pub struct Archive<R> {
    store: Mutex<Store<R>>,
    /// How many calls of `for_each` are running. Their reads draw on one allowance.
    batches: AtomicUsize,
    pub(super) catalog: Catalog,
}

/// What opening an archive learns.
#[derive(Default)]
pub(super) struct Catalog {
    /// By name, and then by age.
    pub entries: Vec<Entry>,
    pub blocks: Vec<Block>,
    pub damage: Vec<Error>,
    pub updates: u32,
    pub unfinished: u64,
}

/// Where the bytes of an archive go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The segments, which hold the pixels.
    pub pictures: u64,
    /// Palettes, metadata, and the files that are kept byte for byte.
    pub bytes: u64,
    /// Names, shapes, times and hashes.
    pub index: u64,
    /// The whole file, with its header, the ends of its updates and any unfinished tail.
    pub total: u64,
}

impl Catalog {
    pub fn read(store: &mut Store<impl Read + Seek>) -> Result<Self> {
        let mut budget = Budget::new(&store.options.limits);
        let outline = store.blocks.outline(|count| budget.admit(count as u64 * BYTES_PER_BLOCK))?;
        let mut catalog = Self { unfinished: outline.unfinished, ..Self::default() };
        for offset in outline.broken {
            let rule = format!("no block starts at byte {offset}, so entries may be missing");
            catalog.note(Error::corrupt(rule));
        }
        for block in &outline.blocks {
            match block.kind {
                INDEX => catalog.read_index(&mut store.blocks, block.offset, &mut budget)?,
                COMMIT if block.len == 0 => catalog.updates += 1,
                SEGMENT | BLOB | b'a'..=b'z' => {}
                kind => return Err(Error::Unsupported(format!("the block '{}'", kind as char))),
            }
        }
        if catalog.updates == 0 && catalog.entries.is_empty() {
            let cut_short = || Error::corrupt("the archive is cut short");
            return Err(catalog.damage.into_iter().next().unwrap_or_else(cut_short));
        }
        catalog.blocks = outline.blocks;
        catalog.entries.sort_by(|a, b| a.name.cmp(&b.name));
        for versions in catalog.entries.chunk_by_mut(|a, b| a.name == b.name) {
            versions.iter_mut().zip(1..).for_each(|(entry, version)| entry.version = version);
        }
        Ok(catalog)
    }

    fn read_index(
        &mut self,
        blocks: &mut Blocks<impl Read + Seek>,
        offset: u64,
        budget: &mut Budget,
    ) -> Result<()> {
        let unpack =
            |data: Vec<u8>| packed::unpack(&data, index::MAX_LEN, |len| budget.spend::<u8>(len));
        let bytes = blocks.data(offset, INDEX).and_then(unpack);
        match bytes.and_then(|bytes| index::read(&bytes, budget)) {
            Ok(entries) => entries.into_iter().for_each(|entry| match names::check(&entry.name) {
                Ok(()) => self.entries.push(Entry { update: self.updates + 1, ..entry }),
                Err(error) => self.note(error),
            }),
            Err(Error::Corrupt(rule)) => {
                let update = self.updates + 1;
                self.note(Error::corrupt(format!("entries of update {update} are lost: {rule}")));
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn note(&mut self, damage: Error) {
        self.damage.extend((self.damage.len() < MOST_DAMAGE_TOLD).then_some(damage));
    }

    pub fn versions(&self, name: &str) -> &[Entry] {
        let rest = &self.entries[self.entries.partition_point(|entry| *entry.name < *name)..];
        &rest[..rest.partition_point(|entry| entry.name == name)]
    }

    pub fn newest(&self, name: &str) -> Option<&Entry> {
        self.versions(name).last().filter(|entry| entry.kind != Kind::Removed)
    }

    pub fn current(&self) -> impl Iterator<Item = &Entry> + Clone {
        let newest = self.entries.chunk_by(|a, b| a.name == b.name).filter_map(<[_]>::last);
        newest.filter(|entry| entry.kind != Kind::Removed)
    }
}

impl<R: Read + Seek> Archive<R> {
    /// Reads the index of the archive that is the whole of `reader`. An archive that is partly
    /// damaged still opens: see [`damage`](Self::damage).
    ///
    /// # Errors
    /// [`Error::NotArchive`], [`Error::Corrupt`] if nothing can be listed, [`Error::Unsupported`],
    /// [`Error::LimitExceeded`] or [`Error::Io`].
    pub fn open(reader: R, options: &DecodeOptions) -> Result<Self> {
        let mut store = Store::new(Blocks::open(reader)?, options.clone());
        let catalog = Catalog::read(&mut store)?;
        Ok(Self { store: Mutex::new(store), batches: AtomicUsize::new(0), catalog })
    }

    /// The newest version of each name that is not removed, sorted by name.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.catalog.current()
    }

    /// Every version of every name, sorted by name and then by age.
    pub fn all_entries(&self) -> &[Entry] {
        &self.catalog.entries
    }

    /// The newest version of a name, unless that marks it as removed.
    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.catalog.newest(name)
    }

    /// Every version of a name, the oldest first.
    pub fn versions(&self, name: &str) -> &[Entry] {
        self.catalog.versions(name)
    }

    /// The number of finished updates, the first included.
    pub fn updates(&self) -> u32 {
        self.catalog.updates
    }

    /// What was found wrong with the index. If there is anything, entries may be missing, and an
    /// older version may be taken for the newest. Other damage shows when an entry is read.
    pub fn damage(&self) -> &[Error] {
        &self.catalog.damage
    }

    /// The bytes at the end that belong to no finished update. The next update cuts them off.
    pub fn unfinished(&self) -> u64 {
        self.catalog.unfinished
    }

    /// Where the bytes go.
    pub fn sizes(&self) -> Sizes {
        let of = |kind| self.blocks(kind).map(|block| block.size()).sum();
        let total = self.store().blocks.len.max(START.len() as u64);
        Sizes { pictures: of(SEGMENT), bytes: of(BLOB), index: of(INDEX), total }
    }

    fn blocks(&self, kind: u8) -> impl Iterator<Item = &Block> {
        self.catalog.blocks.iter().filter(move |block| block.kind == kind)
    }

    fn store(&self) -> MutexGuard<'_, Store<R>> {
        let mut store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        if self.batches.load(Ordering::Relaxed) == 0 {
            store.spent = 0;
        }
        store
    }

    /// The most pixels that are decoded for one picture of an entry: those of its segment, and of
    /// all that this depends on. [`Limits::max_pixels`](crate::Limits::max_pixels) bounds it.
    ///
    /// # Errors
    /// [`Error::Corrupt`] or [`Error::Io`].
    pub fn reach(&self, entry: &Entry) -> Result<u64> {
        let mut store = self.store();
        entry.pictures().try_fold(0, |most, address| Ok(store.reach(address.part)?.max(most)))
    }

    /// Decodes a page of an image, counted from 0. Most images have just that one.
    ///
    /// # Errors
    /// [`Error::BadEntry`] if there is no such page; else as [`decode_from`](crate::decode_from).
    pub fn read_page(&self, entry: &Entry, page: usize) -> Result<Image> {
        let Some(page) = entry.pages.get(page) else {
            return names::refuse(&entry.name, format_args!("has no image at page {page}"));
        };
        self.admit(entry.size())?;
        self.store().image(page)
    }

    /// Writes the bytes of a [`Kind::File`]. If it fails, what was written must be thrown away.
    ///
    /// # Errors
    /// [`Error::BadEntry`] for another kind; else as [`decode_from`](crate::decode_from).
    pub fn read_bytes(&self, entry: &Entry, mut out: impl Write) -> Result<()> {
        if entry.kind != Kind::File {
            return names::refuse(&entry.name, "is not a file that is kept byte for byte");
        }
        self.admit(entry.size())?;
        let (mut store, mut hasher) = (self.store(), crc::Hasher::new());
        for &span in &entry.bytes {
            store.span(span, |bytes| out.write_all(bytes).map(|()| hasher.update(bytes)))??;
        }
        if hasher.finalize() != entry.bytes_hash {
            return Err(Error::corrupt("the bytes have the wrong hash"));
        }
        Ok(out.flush()?)
    }

    fn admit(&self, bytes: u64) -> Result<()> {
        self.store().options.limits.check(Limit::OutputBytes, bytes)
    }

    /// Calls `visit` for each of the entries, in the order in which they are quickest to read.
    ///
    /// # Errors
    /// [`Error::LimitExceeded`] at once, if their [sizes](Entry::size) add up to more than
    /// [`Limits::max_output_bytes`](crate::Limits::max_output_bytes); or the first of `visit`.
    pub fn for_each<'a>(
        &self,
        entries: impl IntoIterator<Item = &'a Entry>,
        visit: impl FnMut(&'a Entry) -> Result<()>,
    ) -> Result<()> {
        let mut entries = Vec::from_iter(entries);
        self.admit(entries.iter().map(|entry| entry.size()).fold(0, u64::saturating_add))?;
        entries.sort_by_key(|entry| entry.place());
        self.batches.fetch_add(1, Ordering::Relaxed);
        let visited = entries.into_iter().try_for_each(visit);
        self.batches.fetch_sub(1, Ordering::Relaxed);
        visited
    }

    /// Reads every version of every name, and tells `report` how it went. Together with
    /// [`damage`](Self::damage) and [`unfinished`](Self::unfinished), that covers every byte.
    ///
    /// # Errors
    /// As [`for_each`](Self::for_each); [`Error::BadEntry`] for names that collide; or
    /// [`Error::Corrupt`] for a damaged block, if no entry has failed.
    pub fn check(&self, mut report: impl FnMut(&Entry, Result<()>)) -> Result<()> {
        let mut all_read = true;
        self.for_each(self.all_entries(), |entry| {
            let read = match entry.kind {
                Kind::File => self.read_bytes(entry, io::sink()),
                _ => (0..entry.pages.len()).try_for_each(|at| self.read_page(entry, at).map(drop)),
            };
            all_read &= read.is_ok();
            report(entry, read);
            Ok(())
        })?;
        for block in self.catalog.blocks.iter().filter(|block| all_read && block.kind != COMMIT) {
            // A damaged index is known already.
            if block.kind != INDEX {
                self.store().blocks.data(block.offset, block.kind)?;
            }
        }
        names::check_together(self.entries())
    }
}

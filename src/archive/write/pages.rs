//! Takes an image apart into pictures, a palette and details, and stores what is new of them.

use std::collections::{HashMap, HashSet};

use super::blobs::{Blobs, Sort};
use super::segments::Segments;
use super::{Storage, WriteOptions};
use crate::archive::entry::Address;
use crate::archive::form::{self, Canvas, Form};
use crate::archive::recolouring::Pattern;
use crate::archive::store::Store;
use crate::archive::{Entry, Kind, Page, details, palette};
use crate::base::crc;
use crate::segment::Picture;
use crate::system::Size;
use crate::{ColorType, Image, Layout, Result};

/// With fewer pixels for each colour, a near copy in a segment is as cheap as a recolouring.
const PIXELS_PER_SHIFT: usize = 256;

/// Pages with the same key probably show the same.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    width: u32,
    height: u32,
    frames: usize,
    hash: u32,
}

impl Key {
    fn of(page: &Page) -> Self {
        Self { width: page.width, height: page.height, frames: page.frames(), hash: page.hash }
    }
}

/// Where the frames of a page are.
struct Stored {
    pictures: Vec<Address>,
    /// What recolours the only picture, or nothing.
    shifts: Vec<u8>,
}

/// Everything that entries point to.
pub(super) struct Contents<S> {
    pub store: Store<S>,
    pub blobs: Blobs,
    pub segments: Segments,
    strip: bool,
    /// The pictures of some page with each key.
    twins: HashMap<Key, Vec<Address>>,
    /// Some new picture with each CRC-32 of the places of its [`Pattern`].
    patterns: HashMap<u32, Address>,
    /// The CRC-32 of each palette so far.
    palettes: HashSet<u32>,
}

impl<S: Storage> Contents<S> {
    /// For an archive that has these `old` entries.
    pub fn new(store: Store<S>, old: &[Entry], options: &WriteOptions) -> Self {
        let mut blobs = Blobs::new(options.encode.effort);
        for entry in old.iter().filter(|entry| entry.kind == Kind::File && entry.bytes.len() == 1) {
            blobs.remember(entry.bytes[0], entry.bytes_hash);
        }
        let pages = old.iter().flat_map(|entry| &entry.pages);
        let twins = pages.map(|page| (Key::of(page), page.pictures.clone())).collect();
        let (segments, strip) = (Segments::new(options), options.encode.strip);
        Self {
            store,
            blobs,
            segments,
            strip,
            twins,
            patterns: HashMap::new(),
            palettes: HashSet::new(),
        }
    }

    /// Stores an image, unless its `last` version is the same. `leads` are for [`Segments::add`].
    pub fn add(&mut self, image: &Image, last: Option<&Page>, leads: &[u64]) -> Result<Page> {
        let layout = image.layout();
        let hash = form::hash(layout, image.samples())?;
        // An equal hash proves nothing, so the last version is decoded.
        if let Some(last) = last.filter(|last| last.hash == hash && self.shows(last, image)) {
            return Ok(last.clone());
        }
        let stored_palette = self.palette(image);
        let details = details::write(layout, if self.strip { &[] } else { &layout.metadata })?;
        let (old_palette, old_details) =
            last.map_or((&[][..], &[][..]), |it| (&it.palette, &it.details));
        let frames = Frames::new(image, palette::keeps_indices(&stored_palette));
        let Layout { width, height, color, depth, .. } = *layout;
        let key = Key { width, height, frames: layout.frames(), hash };
        let Stored { pictures, shifts } = self.pictures(key, &frames, last, leads)?;
        let mut store = |sort, bytes, last| self.blobs.add(&mut self.store, sort, bytes, last);
        Ok(Page {
            width,
            height,
            color,
            depth,
            palette_len: layout.palette.len() as u16,
            hash,
            pictures,
            shifts: store(Sort::Palettes, &shifts, &[][..])?,
            palette: store(Sort::Palettes, &stored_palette, old_palette)?,
            details: store(Sort::Details, &details, old_details)?,
        })
    }

    /// Whether a page can be read and is the image, less any metadata that is to be stripped.
    fn shows(&mut self, page: &Page, image: &Image) -> bool {
        let Ok((mut layout, samples)) = self.store.image(page).map(Image::into_parts) else {
            return false;
        };
        if self.strip {
            layout.metadata.clone_from(&image.layout().metadata);
        }
        layout == *image.layout() && samples == image.samples()
    }

    fn palette(&mut self, image: &Image) -> Vec<u8> {
        let entries = &image.layout().palette;
        if image.layout().color != ColorType::Indexed {
            return if entries.is_empty() { Vec::new() } else { palette::listed(entries) };
        }
        let familiar = !self.palettes.insert(crc::hash(entries.as_flattened()));
        palette::write(entries, image.samples(), familiar)
    }

    fn pictures(
        &mut self,
        key: Key,
        frames: &Frames<'_>,
        last: Option<&Page>,
        leads: &[u64],
    ) -> Result<Stored> {
        let Self { store, segments, twins, .. } = self;
        let mut is_there = |(canvas, &address): (Result<Canvas>, &Address)| {
            canvas.and_then(|it| it.equals(&*segments.get(store, address)?)).unwrap_or(false)
        };
        if let Some(twin) = twins.get(&key).filter(|it| frames.iter().zip(*it).all(&mut is_there)) {
            return Ok(Stored { pictures: twin.clone(), shifts: Vec::new() });
        }
        let mut pictures = Vec::new();
        for (frame, canvas) in frames.iter().enumerate() {
            let (canvas, last) = (canvas?, last.and_then(|page| page.pictures.get(frame).copied()));
            let pattern = (key.frames == 1).then(|| sparse_pattern(&canvas)).flatten();
            let places = pattern.as_ref().map(|pattern| crc::hash(&pattern.places));
            // The twin may be a recolouring itself, and then has the picture that this needs.
            let twin = self.twins.get(&key).map(|pictures| pictures[0]);
            let alike = places.and_then(|places| self.patterns.get(&places).copied());
            let mut bases = [alike, twin, last].into_iter().flatten();
            let size = canvas.picture.size;
            if let Some(stored) = bases.find_map(|it| self.recolour(it, size, pattern.as_ref()?)) {
                return Ok(stored);
            }
            let address =
                self.segments.add(&mut self.store, canvas, last, leads.iter().copied())?;
            self.patterns.extend(places.map(|places| (places, address)));
            pictures.push(address);
        }
        self.twins.insert(key, pictures.clone());
        Ok(Stored { pictures, shifts: Vec::new() })
    }

    /// A picture of this size and pattern as a recolouring of `base`, if it is one.
    fn recolour(&mut self, base: Address, size: Size, pattern: &Pattern) -> Option<Stored> {
        let canvas = self.segments.get(&mut self.store, base).ok();
        let canvas = canvas.filter(|canvas| canvas.picture.size == size)?;
        let shifts = pattern.shifts_from(&Pattern::of(&canvas).ok()?)?;
        Some(Stored { pictures: vec![base], shifts })
    }
}

/// The pattern of a picture that has few enough colours for a recolouring to pay.
fn sparse_pattern(canvas: &Canvas) -> Option<Pattern> {
    let pattern = (canvas.form.depth == 8).then(|| Pattern::of(canvas).ok())??;
    (pattern.colors.len() * PIXELS_PER_SHIFT <= pattern.places.len()).then_some(pattern)
}

/// The frames of an image, each in its narrowest form.
pub(in crate::archive) struct Frames<'a> {
    image: &'a Image,
    /// Says which colours the samples stand for.
    meaning: Layout,
}

impl<'a> Frames<'a> {
    /// With `as_indices`, indices are taken for grey levels.
    pub fn new(image: &'a Image, as_indices: bool) -> Self {
        let Layout { palette, transparent, .. } = image.layout();
        let mut meaning = Form::GRAY.layout();
        if !as_indices {
            meaning = Form::of(image.layout()).layout();
            (meaning.palette, meaning.transparent) = (palette.clone(), transparent.clone());
        }
        Self { image, meaning }
    }

    pub fn iter(&self) -> impl Iterator<Item = Result<Canvas>> {
        let (layout, samples) = (self.image.layout(), self.image.samples());
        let size = Size { rows: layout.height, cols: layout.width };
        samples.chunks(samples.len() / layout.frames()).map(move |frame| {
            let form = Form::narrowest(&self.meaning, frame);
            let samples = form.convert(&self.meaning, frame)?.into_owned();
            Ok(Canvas { form, picture: Picture { size, samples } })
        })
    }
}

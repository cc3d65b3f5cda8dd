//! An archive holds what a map in memory does, after any series of updates. One that is cut off at any
//! byte leaves all that was there before, and the next update goes on from that.
#![no_main]

use std::collections::BTreeMap;
use std::io::Cursor;

use arbitrary::Arbitrary;
use sscodec::Image;
use sscodec::archive::{Kind, WriteOptions, Writer};
use sscodec_fuzz::archives::open;
use sscodec_fuzz::{Case, FEW_PIXELS, within_budget};

const NAMES: [&str; 5] = ["a.png", "a/b.png", "a/c", "b.png", "c"];

#[derive(Arbitrary, Debug)]
struct Update {
    changes: [Option<(u8, Change)>; 3],
    /// So many of its bytes, modulo their number, reach the disk.
    cut: Option<u16>,
}

#[derive(Arbitrary, Debug)]
enum Change {
    Image(Case),
    /// The last image, with one sample set to another's value.
    Touched(u16, u16),
    Bytes(Vec<u8>),
    Remove,
}

#[derive(Clone, Debug, PartialEq)]
enum Content {
    Image(Image),
    Bytes(Vec<u8>),
    Removed,
}

/// Every version of every name.
type Map = BTreeMap<String, Vec<Content>>;

fn touched(image: &Image, to: u16, from: u16) -> Image {
    let (layout, mut samples) = image.clone().into_parts();
    let len = samples.len();
    samples[usize::from(to) % len] = samples[usize::from(from) % len];
    Image::new(layout, samples).unwrap()
}

/// Makes the changes to the archive and to the map.
fn apply(changes: [Option<(u8, Change)>; 3], file: &mut Vec<u8>, map: &mut Map) {
    let mut options = WriteOptions::default();
    options.verify = false;
    let start = if file.is_empty() { Writer::create } else { Writer::append };
    let mut storage = Cursor::new(std::mem::take(file));
    let mut writer = start(&mut storage, &options).unwrap();
    let by_name =
        changes.into_iter().flatten().map(|it| (NAMES[usize::from(it.0) % NAMES.len()], it.1));
    for (name, change) in BTreeMap::from_iter(by_name) {
        let last_image = map.values().flatten().rev().find_map(|content| match content {
            Content::Image(image) => Some(image),
            _ => None,
        });
        let newest = map.get(name).and_then(|versions| versions.last());
        let content = match (change, last_image) {
            (Change::Image(case), _) => Content::Image(case.image),
            (Change::Touched(to, from), Some(image)) => Content::Image(touched(image, to, from)),
            (Change::Bytes(bytes), _) => Content::Bytes(bytes),
            (Change::Remove, _) if newest.is_some_and(|it| *it != Content::Removed) => {
                Content::Removed
            }
            _ => continue,
        };
        let changed = match &content {
            Content::Image(image) => writer.add_image(name, image, None).unwrap().changed,
            Content::Bytes(bytes) => writer.add_bytes(name, &bytes[..], None).unwrap().changed,
            Content::Removed => writer.remove(name).is_ok(),
        };
        assert_eq!(changed, newest != Some(&content));
        map.entry(name.into()).or_default().extend(changed.then_some(content));
    }
    writer.finish().unwrap();
    *file = storage.into_inner();
}

fn contents(file: &[u8]) -> Map {
    let (archive, mut map) = (open(file).unwrap(), Map::new());
    assert!(archive.damage().is_empty());
    for entry in archive.all_entries() {
        let units = archive.reach(entry).unwrap() + file.len() as u64;
        let content = within_budget(units, || match entry.kind {
            Kind::Image => Content::Image(archive.read_page(entry, 0).unwrap()),
            Kind::File => {
                let mut bytes = Vec::new();
                archive.read_bytes(entry, &mut bytes).unwrap();
                Content::Bytes(bytes)
            }
            _ => Content::Removed,
        });
        map.entry(entry.name.clone()).or_default().push(content);
    }
    map
}

libfuzzer_sys::fuzz_target!(|updates: [Update; 3]| {
    let (mut file, mut map, mut settled) = (Vec::new(), Map::new(), Vec::new());
    for Update { changes, cut } in updates {
        let before = map.clone();
        apply(changes, &mut file, &mut map);
        assert!(file.starts_with(&settled));
        match cut.filter(|_| !settled.is_empty() && map != before) {
            Some(cut) => {
                let kept = usize::from(cut) % (file.len() - settled.len());
                file.truncate(settled.len() + kept);
                assert_eq!(open(&file).unwrap().unfinished(), kept as u64);
                map = before;
            }
            None => {
                settled = file[..file.len() - open(&file).unwrap().unfinished() as usize].to_vec()
            }
        }
    }
    let archive = open(&file).unwrap();
    if archive.all_entries().iter().all(|entry| archive.reach(entry).unwrap() <= FEW_PIXELS) {
        assert_eq!(contents(&file), map);
    }
});

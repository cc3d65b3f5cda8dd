//! Damage is never hidden and stays local, and limits hold.

use sscodec::{Error, Limit, Limits};

use super::*;

#[test]
fn every_damaged_byte_is_noticed_and_never_taken_for_an_unfinished_update() {
    let images = [1, 2].map(|seed| noise(seed, Layout::new(6, 5, ColorType::Gray, 8), 255));
    let mut file = Memory::default();
    let first_end = add(&mut file, &[("a", &images[0])]);
    update(&mut file, |writer| {
        writer.add_image("b", &images[1], None).unwrap();
        writer.add_bytes("c", &b"text"[..], None).unwrap();
    });
    for at in 0..file.get_ref().len() {
        let mut damaged = file.clone();
        damaged.get_mut()[at] ^= 1 << (at % 8);
        let Ok(archive) = Archive::open(damaged.clone(), &DecodeOptions::default()) else {
            assert!(at < 5, "only the magic bytes and the version are needed by all");
            continue;
        };
        let mut failed = Vec::new();
        archive.check(|entry, read| failed.extend(read.err().map(|_| entry.name.clone()))).unwrap();
        assert!(archive.unfinished() == 0 && failed.len() + archive.damage().len() > 0, "{at}");
        if at >= first_end {
            assert_eq!(read(&archive, "a"), images[0]);
        }
        let appended = Writer::append(&mut damaged, &WriteOptions::default()).map(drop);
        assert_eq!(appended.is_ok(), archive.damage().is_empty());
        assert_eq!(damaged.get_ref().len(), file.get_ref().len());
    }
}

#[test]
fn a_damaged_segment_costs_only_what_depends_on_it_and_adding_again_mends_it() {
    let large = |seed| noise(seed, Layout::new(256, 256, ColorType::Gray, 8), 255);
    let (file, edited) = (&mut Memory::default(), touched(&large(1), 30_000));
    add(file, &[("a", &large(1)), ("b", &large(2)), ("edited", &edited)]);
    file.get_mut()[1000] ^= 1;
    let mut failed = Vec::new();
    open(file).check(|entry, read| failed.extend(read.err().map(|_| entry.name.clone()))).unwrap();
    assert_eq!(failed, ["a", "edited"]);
    add(file, &[("edited", &edited)]);
    assert_eq!([read(&open(file), "b"), read(&open(file), "edited")], [large(2), edited]);
}

#[test]
fn limits_bound_entries_pixels_and_output() {
    let file = &mut Memory::default();
    add(file, &[("a", &shot(1)), ("b", &shot(2)), ("c", &shot(1))]);
    let refusal = |set: fn(&mut Limits)| {
        let (mut options, mut first) = (DecodeOptions::default(), Ok(()));
        set(&mut options.limits);
        let archive = Archive::open(file.clone(), &options);
        let checked = archive.and_then(|it| it.check(|_, read| first = read));
        match checked.and(first) {
            Err(Error::LimitExceeded { limit, .. }) => Some(limit),
            other => other.map(|()| None).unwrap(),
        }
    };
    assert_eq!(refusal(|limits| limits.max_entries = 2), Some(Limit::Entries));
    assert_eq!(refusal(|limits| limits.max_pixels = 2 * 1920 - 1), Some(Limit::Pixels));
    assert_eq!(refusal(|limits| limits.max_output_bytes = 3 * 5760 - 1), Some(Limit::OutputBytes));
    let just_enough =
        |it: &mut Limits| (it.max_entries, it.max_pixels, it.max_output_bytes) = (3, 3840, 17280);
    assert_eq!(refusal(just_enough), None);
}

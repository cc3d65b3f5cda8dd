//! Whatever names an index holds, those that are listed stay inside the folder. A writer takes just the
//! same names, and takes two together only if no disk could confuse them.
#![no_main]

use std::io::Cursor;

use sscodec::archive::{WriteOptions, Writer};
use sscodec_fuzz::archives::{forge, open, stays_inside};
use sscodec_fuzz::forge::varints;

/// An archive whose one entry is a folder of this name.
fn with_folder(name: &[u8]) -> Vec<u8> {
    let names = [&[0], name, &[0]].concat();
    let index = [&varints(&[1, 0, names.len() as u64]), &names[..], &[1, 1, 0, 0, 0]].concat();
    let stored = [varints(&[0, index.len() as u64]), index].concat();
    forge(&[(b'I', &stored), (b'C', &[])])
}

fn is_listed(name: &[u8]) -> bool {
    let file = with_folder(name);
    let Ok(archive) = open(&file) else { return false };
    assert!(archive.entries().all(|entry| stays_inside(&entry.name)));
    archive.entries().any(|entry| entry.name.as_bytes() == name)
}

fn is_written(names: &[&str]) -> bool {
    let mut writer = Writer::create(Cursor::new(Vec::new()), &WriteOptions::default()).unwrap();
    names.iter().all(|name| writer.add_bytes(name, &[][..], None).is_ok())
        && writer.finish().is_ok()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut names = Vec::new();
    for bytes in data.splitn(2, |&byte| byte == b'\n').filter(|name| name.len() <= 4096) {
        let name = str::from_utf8(bytes).ok().filter(|name| stays_inside(name));
        assert_eq!(is_listed(bytes), name.is_some());
        if let Ok(text) = str::from_utf8(bytes) {
            assert_eq!(is_written(&[text]), name.is_some());
        }
        names.extend(name);
    }
    if let [first, second] = names[..] {
        let [a, b] = [first, second].map(|name| name.to_lowercase() + "/");
        assert!(!((a.starts_with(&b) || b.starts_with(&a)) && is_written(&names)));
    }
});

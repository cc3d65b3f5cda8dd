//! The archives in `corpus/golden` open for ever, and those in `corpus/invalid` fail their check.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};
use sscodec::archive::Kind;
use sscodec::{Error, ErrorKind};

use super::*;

/// The names of the archives in a folder of the corpus, with their bytes.
fn archives(folder: &str) -> impl Iterator<Item = (String, Memory)> {
    let paths = std::fs::read_dir(format!("corpus/{folder}")).unwrap().map(|it| it.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "ssar")).map(|path| {
        let name = path.file_name().unwrap().to_str().unwrap().to_owned();
        (name, Cursor::new(std::fs::read(path).unwrap()))
    })
}

#[test]
fn each_golden_archive_holds_what_is_listed() {
    let (mut found, hash) = (BTreeSet::new(), |bytes: &[u8]| hex::encode(Sha256::digest(bytes)));
    for (file, bytes) in archives("golden") {
        let archive = open(&bytes);
        for entry in archive.all_entries() {
            let start = format!("{file}\t{}\t{}", entry.name, entry.version);
            if entry.kind == Kind::File {
                let mut bytes = Vec::new();
                archive.read_bytes(entry, &mut bytes).unwrap();
                found.insert(format!("{start}\t1\t-\t-\t-\t-\t-\t{}", hash(&bytes)));
            }
            for page in 0..entry.pages.len() {
                let (layout, samples) = archive.read_page(entry, page).unwrap().into_parts();
                let shape = format!("{}\t{}\t{}", layout.width, layout.height, layout.frames());
                let format = format!("{:?}\t{}", layout.color, layout.depth);
                found.insert(format!(
                    "{start}\t{}\t{shape}\t{format}\t{}",
                    page + 1,
                    hash(&samples)
                ));
            }
        }
    }
    let listed = include_str!("../../corpus/golden/archives.tsv").lines().skip(1);
    assert_eq!(found, listed.map(String::from).collect());
}

/// The kind of the first fault that a check finds.
fn fault(file: Memory) -> Option<ErrorKind> {
    let archive = match Archive::open(file, &DecodeOptions::default()) {
        Ok(archive) => archive,
        Err(error) => return Some(error.kind()),
    };
    let mut first = archive.damage().first().map(Error::kind);
    let whole = archive.check(|_, read| first = first.or(read.err().map(|error| error.kind())));
    let unfinished = (archive.unfinished() > 0).then_some(ErrorKind::Corrupt);
    first.or(whole.err().map(|error| error.kind())).or(unfinished)
}

#[test]
fn each_rule_has_an_archive_that_fails_and_asks_for_an_upgrade_only_if_it_is_newer() {
    let spec = include_str!("../../docs/format/archive.md");
    let mut rules = BTreeSet::new();
    for (file, bytes) in archives("invalid") {
        let (number, name) = file.strip_suffix(".ssar").unwrap().split_once('-').unwrap();
        assert!(spec.contains(&format!("\n{number}. `{name}`: ")), "{file}");
        let number: u32 = number.parse().unwrap();
        let newer = [103, 105, 109, 118, 126].contains(&number);
        assert_eq!(fault(bytes).map(|kind| kind == ErrorKind::Unsupported), Some(newer), "{file}");
        rules.insert(number);
    }
    assert_eq!(rules, (101..=129).collect());
}

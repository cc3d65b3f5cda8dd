//! The files in `corpus/golden` open, whole, for ever. They are never regenerated.

use sha2::{Digest, Sha256};
use sscodec::{DecodeOptions, Solver};

use crate::{decode, image_with_every_chunk};

fn read(name: &str) -> Vec<u8> {
    std::fs::read(format!("corpus/golden/{name}")).unwrap()
}

#[test]
fn each_golden_file_has_its_shape_and_the_hash_of_its_samples() {
    let index = include_str!("../../corpus/golden/index.tsv");
    // File managers leave files of their own in a folder.
    let paths = std::fs::read_dir("corpus/golden").unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|it| it == "sses"));
    assert_eq!(index.lines().skip(1).count(), files.count());
    for line in index.lines().skip(1) {
        let name = line.split('\t').next().unwrap();
        for solver in [Solver::Auto, Solver::Shorten] {
            let mut options = DecodeOptions::default();
            options.solver = solver;
            let image = sscodec::decode(&read(name), &options).unwrap();
            let layout = image.layout();
            let hash: String = hex::encode(Sha256::digest(image.samples()));
            let (width, height, frames) = (layout.width, layout.height, layout.frames());
            let format = format!("{:?}\t{}", layout.color, layout.depth);
            assert_eq!(format!("{name}\t{width}\t{height}\t{frames}\t{format}\t{hash}"), line);
        }
    }
}

#[test]
fn the_golden_files_with_every_chunk_keep_all_that_they_hold() {
    for name in ["chunks-plain.sses", "chunks-modelled.sses", "chunks-skippable.sses"] {
        assert_eq!(decode(&read(name)).unwrap(), image_with_every_chunk());
    }
}

#[test]
fn the_golden_palette_keeps_every_form_of_entry() {
    let expected = [[0, 0, 0, 255], [7, 7, 7, 255], [7, 7, 7, 255], [1, 2, 3, 255], [4, 5, 6, 7]];
    assert_eq!(decode(&read("chunks-palette.sses")).unwrap().layout().palette, expected);
}

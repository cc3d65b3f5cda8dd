//! Which files in a folder the program takes for images.

use std::fs;
use std::process::Command;

use sscodec::ColorType;
use sscodec::files::Format;

use crate::{make, write};

/// Runs a command on a folder of these files. Returns whether it succeeded, and what it wrote.
fn convert(command: &str, files: &[(&str, &[u8])]) -> (bool, Vec<String>) {
    let (from, to) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    files.iter().for_each(|(name, bytes)| fs::write(from.path().join(name), bytes).unwrap());
    let mut program = Command::new(env!("CARGO_BIN_EXE_sscodec"));
    program.args([command, "-r"]).arg(from.path()).arg("--out-dir").arg(to.path());
    let succeeded = program.output().unwrap().status.success();
    let names = fs::read_dir(&to).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    (succeeded, names)
}

#[test]
fn the_attribute_files_of_macos_are_passed_over() {
    let attributes = &b"\0\x05\x16\x07\0\x02\0\0Mac OS X        \0\0"[..];
    let image = make::image(ColorType::Rgb, 8);
    let (png, sses) = (write(&image, Format::Png), sscodec::encode(&image, &Default::default()));
    let files = [("a.png", &png[..]), ("._a.png", attributes), ("._real.png", &png)];
    assert_eq!(convert("encode", &files), (true, vec!["._real.sses".into(), "a.sses".into()]));
    let files = [("a.sses", &sses.unwrap()[..]), ("._a.sses", attributes)];
    assert_eq!(convert("decode", &files), (true, vec!["a.png".into()]));
    assert_eq!(convert("encode", &[("a.png", attributes)]), (false, vec![]));
}

#[test]
fn data_that_only_starts_like_tga_is_passed_over() {
    let exact = make::tga(2, [24, 0], &[], &[1; 6]);
    let longer = [&exact[..], &[2; 99]].concat();
    let files =
        [("a.dat", &exact[..]), ("b.dat", &longer), ("c.dat", &exact[..20]), ("d.TGA", &longer)];
    assert_eq!(convert("encode", &files), (true, vec!["a.sses".into(), "d.sses".into()]));
}

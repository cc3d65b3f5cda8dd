//! `make header` runs this with `WRITE_HEADER` set.

use std::fs;

const HEADER: &str = "include/sscodec.h";

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs");
    let mut current = Vec::new();
    builder.generate().unwrap().write(&mut current);
    if std::env::var_os("WRITE_HEADER").is_some() {
        fs::write(HEADER, &current).unwrap();
    }
    assert!(fs::read(HEADER).unwrap() == current, "{HEADER} is out of date: run `make header`");
}

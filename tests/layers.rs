//! The folders of the library use each other in one direction only: that of `src/lib.rs`.

use std::fs;
use std::path::{Path, PathBuf};

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|w| !w.is_empty())
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "rs")).collect()
}

/// The code without its comments, its tests, and the re-exports that keep public paths.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {").map(str::trim_start);
    lines.filter(|line| !line.starts_with("//") && !line.starts_with("pub use crate::")).collect()
}

/// The names that follow `crate::`.
fn names_from_the_root(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => words(list.split_once('}').unwrap().0).collect(),
        None => Vec::from_iter(words(rest).next()),
    })
}

#[test]
fn no_folder_uses_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = code(&root.join("lib.rs"));
    let after = |keyword| lib.split(';').filter_map(move |item| Some(item.split_once(keyword)?.1));
    let layers: Vec<&str> = after("mod ").collect();
    assert_eq!(layers[..3], ["base", "system", "solver"]);
    let layer_of = |name: &str| {
        let exporter = after("use ").find(|path| words(path).skip(1).any(|word| word == name));
        let position = |name| layers.iter().position(|layer| *layer == name);
        position(name).or_else(|| position(words(exporter?).next()?))
    };
    for (index, layer) in layers.iter().enumerate() {
        let paths = sources(&root.join(layer)).into_iter();
        for path in paths.filter(|path| !path.to_string_lossy().ends_with("tests.rs")) {
            for name in names_from_the_root(&code(&path)) {
                assert!(layer_of(name).is_some_and(|used| used <= index), "{path:?} uses {name}");
            }
        }
    }
}

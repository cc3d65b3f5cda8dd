//! `solve`, `pack`, `dump` and `explain`.

use crate::{Folder, tiles};

#[test]
fn solve_prints_the_generic_solution_or_its_count() {
    let folder = Folder::new();
    folder.put("s.txt", "sses 4 4\neq 0 0 0 2 2\neq 0 0 2 0 2\n");
    for solver in ["auto", "shorten", "doubling", "naive"] {
        let run = folder.run(&format!("solve s.txt --solver {solver}")).succeeds();
        assert_eq!(run.text(), "0 1 0 1\n2 3 2 3\n0 1 4 5\n2 3 6 7\n");
    }
    assert_eq!(folder.feed("s.txt", "solve - --count").succeeds().text(), "8\n");
    folder.put("bad.txt", "sses 3 4\n\neq 0 0 0 3 2\n");
    folder.run("solve bad.txt").exits(1).says("bad.txt: line 3");
}

#[test]
fn pack_stores_a_representation_as_it_is_given() {
    let folder = Folder::new();
    let text = "sses 1 2\neq 0 1 0 0 1\nch 0 1 97\n";
    folder.put("s.txt", text);
    folder.run("pack s.txt -o s.sses").succeeds();
    folder.run("pack s.txt -o s.sses").exits(1).says("already exists");
    assert_eq!(folder.run("dump s.sses").text(), text);
    assert_eq!(folder.run("decode s.sses --to pgm -o -").text(), "P5\n2 1\n255\naa");
}

#[test]
fn pack_refuses_what_has_no_unique_solution_and_names_the_cells() {
    let folder = Folder::new();
    let against_the_copies = "macro 2 3\ncopy 0 0 0 1 2\nch 0 0 1\nch 1 0 2";
    for (text, cause) in [
        ("sses 1 2\nch 0 0 1", "(0, 1) is undetermined"),
        ("sses 1 2\neq 0 0 0 1 1\nch 0 0 1\nch 0 1 2", "(0, 0) and (0, 1) contradict"),
        (against_the_copies, "invalid macro scheme"),
    ] {
        folder.put("s.txt", text);
        folder.run("pack s.txt -o s.sses").exits(1).says(cause);
    }
    assert_eq!(folder.names(), ["a.png", "s.txt"]);
}

#[test]
fn dump_then_pack_gives_the_same_image() {
    let folder = Folder::encoded();
    for (option, header) in [("", "sses 32 48"), (" --macro", "macro 32 48")] {
        folder.put(
            "s.txt",
            folder.run(&format!("dump a.sses{option}")).succeeds().prints(header).stdout,
        );
        folder.run("pack s.txt -f").succeeds();
        folder.run("decode s.sses -f").succeeds();
        assert_eq!(folder.image("s.png"), tiles(0));
    }
}

#[test]
fn explain_writes_a_picture_or_a_page() {
    let folder = Folder::encoded();
    folder.run("explain a.sses -o why.png").succeeds();
    let (picture, image) = (folder.image("why.png"), tiles(0));
    assert_eq!(picture.samples()[..3], image.samples()[..3], "the first pixel is free");
    assert_ne!(
        picture.samples().last_chunk::<3>(),
        image.samples().last_chunk(),
        "the last is not"
    );
    folder.run("explain a.sses").succeeds();
    let page = String::from_utf8(folder.get("a.html")).unwrap();
    assert!(page.contains("<canvas") && page.contains("a.sses"));
}

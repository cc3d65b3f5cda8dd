//! Many files and folders at once.

use sscodec::files::Format;

use crate::{Folder, tiles};

#[test]
fn a_folder_comes_back_with_its_subfolders() {
    let folder = Folder::new();
    folder.put_image("in/one.png", &tiles(1), Format::Png);
    folder.put_image("in/deep/one.dat", &tiles(2), Format::Png);
    folder.put("in/notes.txt", "no image");
    folder.run("encode in").exits(1).says("add -r");
    let run = folder.run("encode -r in --out-dir small -j 2").succeeds();
    run.says("notes.txt: skipped").says("total: 2 files encoded, 1 skipped");
    folder.run("check -r small").succeeds().says("total: 2 files ok");
    folder.run("decode -r small --out-dir back").succeeds().says("total: 2 files decoded");
    assert_eq!(
        [folder.image("back/one.png"), folder.image("back/deep/one.png")],
        [tiles(1), tiles(2)]
    );
}

#[test]
fn a_second_pass_over_a_folder_leaves_its_results_alone() {
    let folder = Folder::encoded();
    folder.run("encode -r -f . a.png").succeeds().says("total: 1 file encoded, ");
    assert_eq!(folder.names(), ["a.png", "a.sses"]);
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let folder = Folder::new();
    folder.put("0.png", "no image");
    folder.put_image("z.png", &tiles(1), Format::Png);
    folder
        .run("encode -r . -j 1")
        .exits(1)
        .says("0.png: not a PNG")
        .says("2 files encoded, 1 failed");
    assert_eq!(folder.names(), ["0.png", "a.png", "a.sses", "z.png", "z.sses"]);
    let quiet = folder.run("encode -qf 0.png a.png").exits(1);
    assert_eq!(quiet.says("0.png").stderr.lines().count(), 1);
}

#[test]
fn two_inputs_for_one_output_are_caught_before_anything_is_written() {
    let folder = Folder::new();
    folder.put_image("0.png", &tiles(1), Format::Png);
    folder.put_image("a.gif", &tiles(2), Format::Gif);
    folder.put_image("sub/a.png", &tiles(3), Format::Png);
    let before = folder.names();
    folder.run("encode -f 0.png a.png sub/../a.gif").exits(1).says("both a.png and sub/../a.gif");
    folder.run("encode 0.png a.png sub/a.png --out-dir out").exits(1).says("nothing was written");
    assert_eq!(folder.names(), before);
}

#[test]
fn one_inputs_output_never_replaces_another_input() {
    let folder = Folder::new();
    folder.put_image("out/a.sses", &tiles(1), Format::Png);
    folder.run("encode -f a.png out/a.sses --out-dir out").exits(1).says("is an input");
    assert_eq!(folder.image("out/a.sses"), tiles(1));
}

#[test]
fn the_thread_count_does_not_change_the_bytes() {
    let folder = Folder::new();
    let bytes = |threads| folder.run(&format!("encode a.png -o - -j {threads}")).succeeds().stdout;
    assert_eq!(bytes(1), bytes(5));
}

#[test]
fn a_pattern_is_expanded_only_where_the_shell_leaves_that_to_the_program() {
    let folder = Folder::new();
    folder.put_image("b.png", &tiles(1), Format::Png);
    let run = folder.run("encode *.png");
    if cfg!(windows) {
        run.succeeds().says("total: 2 files encoded");
    } else {
        run.exits(1).says("*.png: ");
    }
    folder.run("encode *.gif").exits(1).says("*.gif: ");
}

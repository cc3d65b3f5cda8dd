//! `archive`, `add`, `list` and `extract`, and `check` and `info` of an archive.

use std::time::{Duration, UNIX_EPOCH};

use serde_json::Value;

use super::*;

/// A folder with images and other things in `in`, and their archive in `a.ssar`.
fn archived() -> Folder {
    let folder = Folder::new();
    folder.put_image("in/one.png", &tiles(1), Format::Png);
    folder.put_image("in/sub/two.png", &tiles(2), Format::Png);
    folder.put("in/notes.txt", "words ".repeat(99));
    fs::create_dir_all(folder.path("in/sub/empty")).unwrap();
    folder.run("archive in -o a.ssar").succeeds();
    folder
}

fn listed(folder: &Folder, options: &str, field: &str) -> Vec<Value> {
    let run = folder.run(&format!("list a.ssar --json{options}")).succeeds();
    let entries: Vec<Value> = serde_json::from_slice(&run.stdout).unwrap();
    entries.iter().map(|entry| entry[field].clone()).collect()
}

fn bare(seed: u32) -> Image {
    Image::new(Layout::new(48, 32, ColorType::Rgb, 8), tiles(seed).samples().into()).unwrap()
}

#[test]
fn a_folder_comes_back_with_its_times_and_is_not_overwritten() {
    let (folder, time) = (archived(), UNIX_EPOCH + Duration::from_secs(1_000_000_000));
    fs::File::options()
        .write(true)
        .open(folder.path("in/one.png"))
        .unwrap()
        .set_modified(time)
        .unwrap();
    folder.run("archive in a.png -o a.ssar").exits(1).says("already exists");
    folder.run("archive in a.png -f -o a.ssar").succeeds();
    assert_eq!(
        listed(&folder, "", "name"),
        ["a.png", "notes.txt", "one.png", "sub/empty", "sub/two.png"]
    );
    assert_eq!(listed(&folder, "", "width")[2], 48);
    folder.feed("a.ssar", "list -").succeeds().prints("48x32  rgb 8         sub/two.png");
    folder.run("info a.ssar").succeeds().prints("  images             3");
    folder.run("check -r .").succeeds().says("ok, 5 names");
    folder.run("decode a.ssar").exits(1).says("sscodec extract");

    folder.run("extract a.ssar --out-dir out").succeeds();
    assert_eq!(
        [folder.image("out/one.png"), folder.image("out/sub/two.png")],
        [tiles(1), tiles(2)]
    );
    assert_eq!(folder.get("out/notes.txt"), folder.get("in/notes.txt"));
    assert_eq!(folder.path("out/one.png").metadata().unwrap().modified().unwrap(), time);
    assert!(folder.path("out/sub/empty").is_dir());
    folder.put("out/one.png", "mine");
    folder
        .run("extract a.ssar --out-dir out")
        .exits(1)
        .says("one.png already exists; overwrite it with -f");
    assert_eq!(folder.get("out/one.png"), b"mine");
    folder.run("extract a.ssar one.png -f --out-dir out").succeeds();
    assert_eq!(
        folder.run("extract a.ssar one.png -o -").succeeds().stdout,
        folder.get("out/one.png")
    );
    folder.run("extract a.ssar one.png -o one.qoi").succeeds().says("lacks metadata");
    folder
        .run("extract a.ssar sub none --out-dir part")
        .exits(1)
        .says("none: is not in the archive");
    assert!(folder.path("part/sub/two.png").exists() && !folder.path("part/one.png").exists());
}

#[test]
fn a_file_of_another_kind_is_answered_with_the_command_that_takes_it() {
    let folder = archived();
    folder.run("encode a.png").succeeds();
    for (command, advice) in [
        ("list a.sses", "`sscodec decode`"),
        ("extract a.sses", "`sscodec decode`"),
        ("list a.png", "`sscodec archive`"),
        ("info a.png", "`sscodec encode`"),
        ("check a.png", "`sscodec encode`"),
        ("decode a.ssar", "`sscodec extract`"),
    ] {
        folder.run(command).exits(1).says(advice);
    }
    folder.run("encode a.png -o b.webp").succeeds().says("is a .sses file, and no WebP file");
}

#[test]
fn stripped_archives_depend_on_neither_times_nor_threads() {
    let folder = archived();
    let first = folder.run("archive --strip -j1 in -o -").succeeds().stdout;
    folder.put_image("in/one.png", &bare(1), Format::Png);
    folder.run("archive --strip -j3 in -o in/self.ssar").succeeds();
    folder.run("add --strip in/self.ssar in").succeeds().says("skipped: the archive itself");
    assert_eq!(folder.get("in/self.ssar"), first);
}

#[test]
fn images_keep_their_formats_and_the_rest_its_bytes() {
    let (folder, extensions) =
        (Folder::new(), ["bmp", "pam", "png", "ppm", "qoi", "tga", "tiff", "webp"]);
    for extension in extensions {
        folder.put_image(
            format!("in/a.{extension}"),
            &bare(1),
            Format::from_extension(extension).unwrap(),
        );
    }
    let png = folder.get("a.png");
    folder.put("in/cut.png", &png[..png.len() / 2]);
    folder.put("in/tail.png", [&png[..], b"more"].concat());
    folder.put("in/x.jpg", b"\xff\xd8\xff\xe0 and so on");
    folder.run("archive in -o a.ssar").succeeds().says("tail.png: note: kept byte for byte");
    assert_eq!(listed(&folder, "", "format")[..8], extensions);
    folder.run("extract a.ssar --out-dir out").succeeds();
    for name in listed(&folder, "", "name").iter().map(|name| name.as_str().unwrap()) {
        assert_eq!(folder.get(format!("out/{name}")), folder.get(format!("in/{name}")), "{name}");
    }
    folder.run("archive a.png --max-pixels 99 -f -o a.ssar").succeeds().says("kept byte for byte");
}

#[test]
fn versions_are_added_listed_and_reached() {
    let folder = archived();
    let (before, hashes) = (folder.get("a.ssar"), listed(&folder, "", "hash"));
    folder.put_image("in/one.png", &tiles(1), Format::Png);
    folder.run("add a.ssar in").succeeds().says("4 unchanged; 0 bytes added");
    folder.put_image("in/one.png", &tiles(3), Format::Png);
    fs::remove_file(folder.path("in/notes.txt")).unwrap();
    folder.run("add a.ssar in").succeeds().says("1 changed, 0 removed");
    assert_ne!(listed(&folder, "", "hash")[1], hashes[1]);
    folder.run("add --sync a.ssar in").succeeds().says("0 changed, 1 removed");
    assert!(folder.get("a.ssar").starts_with(&before));
    assert_eq!(listed(&folder, "", "version"), [2, 1, 1]);
    assert_eq!(
        listed(&folder, " --all", "kind"),
        ["file", "removed", "image", "image", "folder", "image"]
    );
    folder.run("extract a.ssar notes.txt").exits(1).says("is removed");
    folder.run("extract a.ssar one.png --version 3").exits(1).says("has no version 3");
    folder.run("extract a.ssar --version 1 --out-dir old").succeeds();
    folder.run("extract a.ssar one.png").succeeds();
    assert_eq!([folder.image("old/one.png"), folder.image("one.png")], [tiles(1), tiles(3)]);
    assert!(folder.path("old/notes.txt").exists());
}

#[test]
fn an_unfinished_tail_gets_a_note_and_damage_a_name() {
    let folder = archived();
    let first = folder.get("a.ssar");
    folder.run("add a.ssar a.png").succeeds();
    let mut whole = folder.get("a.ssar");
    folder.put("a.ssar", &whole[..whole.len() - 3]);
    folder.run("list a.ssar").succeeds().says("note: ends in an unfinished update");
    folder.run("check a.ssar").exits(1).says("unfinished update");
    folder.run("add a.ssar a.png").succeeds().says("cut off");
    assert_eq!(folder.get("a.ssar"), whole);

    whole[first.len() + 15] ^= 1;
    folder.put("a.ssar", &whole);
    folder.run("check a.ssar").exits(1).says("a.ssar: a.png: damaged file");
    folder.run("extract a.ssar --out-dir out").exits(1).says("a.ssar: a.png: damaged file");
    assert!(folder.image("out/one.png") == tiles(1) && !folder.path("out/a.png").exists());
    folder.run("extract a.ssar --max-output 99 --out-dir none").exits(1).says("--max-output");
    folder.run("list a.ssar --max-entries 4").exits(1).says("--max-entries");
    folder.run("add a.png in").exits(1).says("not a .ssar archive");
    assert!(folder.image("a.png") == tiles(0) && !folder.path("none").exists());
}

#[test]
fn adds_at_the_same_time_take_turns() {
    let folder = archived();
    (0..6).for_each(|seed| folder.put_image(format!("{seed}.png"), &tiles(9 + seed), Format::Png));
    let lock = fs::File::open(folder.path("a.ssar")).unwrap();
    lock.lock().unwrap();
    let start = |seed| {
        let mut add = Command::new(PROGRAM);
        add.args(["add", "a.ssar", &format!("{seed}.png")]).current_dir(&folder.0);
        let mut child = add.stderr(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        let mut stderr = std::io::BufReader::new(child.stderr.as_mut().unwrap());
        std::io::BufRead::read_line(&mut stderr, &mut line).unwrap();
        assert!(line.contains("waiting for another command"));
        child
    };
    let children = Vec::from_iter((0..6).map(start));
    drop(lock);
    children.into_iter().for_each(|mut child| assert!(child.wait().unwrap().success()));
    folder.run("check a.ssar").succeeds().says("ok, 10 names");
}

#[cfg(unix)]
#[test]
fn links_are_followed_in_neither_direction() {
    use std::os::unix::fs::symlink;
    let folder = archived();
    symlink("../a.png", folder.path("in/link.png")).unwrap();
    folder.run("add a.ssar in").succeeds().says("link.png: note: skipped: a link").says("0 new");
    ["out", "elsewhere"].iter().for_each(|name| fs::create_dir(folder.path(name)).unwrap());
    symlink("../elsewhere", folder.path("out/sub")).unwrap();
    symlink("../a.png", folder.path("out/one.png")).unwrap();
    folder
        .run("extract a.ssar -f --out-dir out")
        .exits(1)
        .says("sub is a link")
        .says("one.png is a link");
    assert_eq!(folder.path("elsewhere").read_dir().unwrap().count(), 0);
    assert!(folder.image("a.png") == tiles(0) && folder.path("out/notes.txt").exists());
}

#[test]
fn names_that_cannot_share_a_folder_are_refused() {
    let folder = archived();
    folder.put("other/ONE.png", "text");
    folder.run("archive in other -o b.ssar").exits(1).says("collides with");
    let before = folder.get("a.ssar");
    folder.run("add a.ssar other").exits(1).says("collides with");
    assert!(folder.get("a.ssar") == before && !folder.path("b.ssar").exists());
}

#[test]
fn encode_of_a_document_points_to_archive_which_keeps_every_page() {
    let folder = Folder::new();
    folder.put_image("page.tif", &bare(1), Format::Tiff);
    // The same directory once more, as a second page.
    let mut file = folder.get("page.tif");
    let first = u32::from_be_bytes(file[4..8].try_into().unwrap()) as usize;
    let link = first + 2 + 12 * usize::from(file[first + 1]);
    file.resize(file.len().next_multiple_of(2), 0);
    let second = file.len() as u32;
    file.extend_from_within(first..link + 4);
    file[link..link + 4].copy_from_slice(&second.to_be_bytes());
    folder.put("book.tif", file);
    folder.run("encode book.tif").exits(1).says("`sscodec archive` keeps them all");
    folder.run("archive book.tif -o first.ssar").succeeds();
    folder.run("extract first.ssar --out-dir out").succeeds();
    folder.run("archive out -o a.ssar").succeeds();
    assert_eq!(listed(&folder, "", "pages"), [2]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_all_that_the_archive_had() {
    let folder = archived();
    let (before, mut random) = (folder.get("a.ssar"), fastrand::Rng::with_seed(1));
    folder.put("large", Vec::from_iter((0..99_000).map(|_| random.u8(..))));
    let full = |command| folder.shell(&format!(r#"trap '' XFSZ; ulimit -f 40; "$P" {command}"#));
    full("add a.ssar large").exits(1).says("a.ssar: File too large");
    full("archive large -f -o a.ssar").exits(1).says("a.ssar: File too large");
    assert_eq!(folder.get("a.ssar"), before);
    let killed = folder.shell(r#"ulimit -c 0; ulimit -f 40; exec "$P" add a.ssar large"#);
    assert!(killed.code.is_none() && folder.get("a.ssar").len() > before.len());
    folder.run("check a.ssar").exits(1).says("unfinished update");
    folder.run("extract a.ssar --out-dir out").succeeds().says("unfinished update");
    assert_eq!(folder.image("out/one.png"), tiles(1));
    folder.run("add a.ssar large").succeeds().says("cut off");
    folder.run("check a.ssar").succeeds().says("ok, 5 names");
}

#[test]
fn lists_differ_in_the_changed_images_alone() {
    let folder = archived();
    let before = folder.run("list a.ssar").succeeds().text();
    folder.put_image("in/sub/two.png", &tiles(7), Format::Png);
    folder.run("add -e1 -q --no-verify a.ssar in").succeeds();
    let after = folder.run("list a.ssar").succeeds().text();
    let changed = before.lines().zip(after.lines()).filter(|(old, new)| old != new);
    assert!(matches!(Vec::from_iter(changed)[..], [(_, line)] if line.ends_with(" sub/two.png")));
}

#[test]
fn an_archive_never_takes_the_place_of_an_input_or_an_image() {
    let folder = archived();
    folder.run("archive -f in -o in/notes.txt").exits(1).says("is among the inputs");
    assert_eq!(folder.get("in/notes.txt"), "words ".repeat(99).as_bytes());
    folder.run("archive -f -o in/one.png in/sub").exits(2).says("names a PNG file");
    assert_eq!(folder.image("in/one.png"), tiles(1));
    folder.put("more/notes.txt", "others");
    folder.run("archive in more -o b.ssar").exits(1).says("both get this name");
    folder.run("add in a.ssar").exits(1).says("the archive comes first");
}

#[test]
fn extract_tells_when_a_file_is_not_what_its_extension_says() {
    let folder = archived();
    folder.run("extract a.ssar one.png -o one.avif").succeeds().says("so it is a .png file");
    folder.run("extract a.ssar notes.txt -o notes.png").succeeds().says("not converted to PNG");
}

#[test]
fn a_still_webp_has_copies() {
    let folder = Folder::new();
    let png = include_bytes!("../../corpus/samples/tile-map.png");
    folder.put("map.png", png);
    folder.run("archive map.png -o a.ssar").succeeds();
    folder.run("extract a.ssar map.png -o map.webp").succeeds();
    assert_eq!(folder.image("map.webp").samples(), folder.image("map.png").samples());
    assert!(folder.get("map.webp").len() < png.len());
}

//! `encode`, `decode`, `info` and `check` on one file, and the program's help.

use std::fs::File;
use std::io::Seek;
use std::process::Command;

use serde_json::Value;
use sscodec::files::Format;
use sscodec::{Animation, Delay, Image};

use crate::{Folder, PROGRAM, tiles};

#[test]
fn an_image_comes_back_at_any_effort_in_both_codings_under_both_solvers() {
    for options in ["-e 1", "--effort 9 --no-verify", "--plain"] {
        let folder = Folder::new();
        let run = folder.run(&format!("encode a.png {options}")).succeeds();
        let (before, after) = (folder.get("a.png").len(), folder.get("a.sses").len());
        assert!(run.says(&format!("{before} -> {after} bytes")).says("ratio").stdout.is_empty());
        for solver in ["auto", "shorten"] {
            folder.run(&format!("decode a.sses -o {solver}.png --solver {solver}")).succeeds();
            assert_eq!(folder.image(format!("{solver}.png")), tiles(0));
        }
    }
}

#[test]
fn input_is_known_by_content_and_output_by_extension() {
    let folder = Folder::new();
    folder.put_image("b.v2.PNG", &tiles(1), Format::Bmp);
    folder.run("encode b.v2.PNG").succeeds();
    for (name, format) in [("c.pam", Format::Pam), ("c.WEBP", Format::WebP), ("c", Format::Png)] {
        folder.run(&format!("decode b.v2.sses -o {name}")).succeeds();
        assert_eq!(Format::detect(&folder.get(name)), Some(format));
        assert_eq!(folder.image(name).samples(), tiles(1).samples());
    }
    folder.run("decode b.v2.sses --to qoi").succeeds();
    assert!(folder.get("b.v2.qoi").starts_with(b"qoif"));
}

#[test]
fn a_format_that_would_lose_pixels_is_refused_and_lost_metadata_is_named() {
    let folder = Folder::encoded();
    folder.run("decode a.sses -o a.pgm").exits(1).says("a.pgm: PGM would lose the colours");
    folder.run("decode a.sses -o a.jpg").exits(1).says("JPEG would lose");
    assert_eq!(folder.names(), ["a.png", "a.sses"]);
    folder.run("decode a.sses -o a.ppm").succeeds().says("tEXt");
}

#[test]
fn an_animation_comes_back_as_apng_and_repeated_frames_cost_little() {
    let folder = Folder::encoded();
    let mut layout = tiles(0).layout().clone();
    let delays = [30, 70, 20].map(|numerator| Delay { numerator, denominator: 1000 });
    (layout.animation, layout.metadata) = (Some(Animation::new(delays.into(), 4)), Vec::new());
    let film = Image::new(layout, tiles(0).samples().repeat(3)).unwrap();
    folder.put_image("film.webp", &film, Format::WebP);
    folder.run("encode film.webp").succeeds();
    folder.run("decode film.sses").succeeds();
    assert_eq!(folder.image("film.png"), film);
    assert!(folder.get("film.sses").len() < 2 * folder.get("a.sses").len());
    folder.run("decode film.sses --to bmp").exits(1).says("all but one of 3 frames");
}

#[test]
fn strip_drops_the_metadata() {
    let folder = Folder::new();
    folder.run("encode a.png --strip").succeeds();
    folder.run("decode a.sses -f").succeeds();
    assert_eq!(folder.image("a.png").layout().metadata, []);
}

#[test]
fn a_larger_result_and_a_part_not_kept_are_pointed_out() {
    let folder = Folder::new();
    folder.put("dot.pbm", "P4 1 1 \0x");
    folder.run("encode dot.pbm").succeeds().says("larger than the input").says("not kept");
}

#[test]
fn an_existing_file_is_overwritten_only_with_force() {
    let folder = Folder::new();
    folder.put("a.sses", "precious");
    folder.run("encode a.png").exits(1).says("a.sses: already exists").says("-o").says("-f");
    assert_eq!(folder.get("a.sses"), b"precious");
    folder.run("encode a.png -f").succeeds();
    folder.run("check a.sses").succeeds();
}

#[test]
fn the_input_is_never_the_output_even_with_force() {
    let folder = Folder::encoded();
    folder.put("s.txt", "sses 1 1\nch 0 0 1");
    folder.put("sses.png", folder.get("a.sses"));
    let commands = [("encode", "a.png"), ("pack", "s.txt"), ("dump", "a.sses")];
    let to_images = [("decode", "sses.png"), ("explain", "sses.png")];
    for (command, name) in commands.into_iter().chain(to_images) {
        let before = folder.get(name);
        folder
            .run(&format!("{command} {name} -f -o ./{name}"))
            .exits(1)
            .says("is the input itself");
        folder
            .feed(name, &format!("{command} - -f -o {name}"))
            .exits(1)
            .says("is the input itself");
        assert_eq!(folder.get(name), before);
    }
}

#[test]
fn standard_input_and_output_carry_files() {
    let folder = Folder::new();
    let run = folder.feed("a.png", "encode -q -").succeeds();
    assert_eq!(run.stderr, "");
    folder.put("piped", run.stdout);
    assert_eq!(folder.feed("piped", "decode -").succeeds().stdout, folder.get("a.png"));
    assert!(folder.run("decode piped -o - --to pam").succeeds().stdout.starts_with(b"P7\n"));
}

#[test]
fn bad_input_exits_with_1_and_names_file_and_cause() {
    let folder = Folder::new();
    folder.put("cut.png", &folder.get("a.png")[..100]);
    folder.put("empty", "");
    folder.run("encode cut.png").exits(1).says("cut.png: damaged PNG file: it ends too early");
    folder.run("encode empty").exits(1).says("empty: not a PNG");
    folder.run("encode gone.png").exits(1).says("gone.png: ");
    folder.run("encode a.png -o no/a.sses").exits(1).says("its folder does not exist");
    folder.run("encode a.png -o new/").exits(1).says("new/: names a folder");
    for command in ["decode -o b.png", "info", "check", "dump", "explain -o b.png"] {
        folder.run(&format!("{command} a.png")).exits(1).says("a.png: not a .sses file");
    }
    assert_eq!(folder.names(), ["a.png", "cut.png", "empty"]);
}

#[test]
fn a_file_given_to_the_wrong_command_is_pointed_to_the_right_one() {
    let folder = Folder::encoded();
    folder.run("encode a.sses").exits(1).says("a.sses: is a .sses file").says("sscodec decode");
    folder.run("decode a.png").exits(1).says("a.png: not a .sses file").says("sscodec encode");
    folder.run("solve a.sses").exits(1).says("a.sses: line 1").says("sscodec dump");
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::encoded();
    folder.run("encode").exits(2);
    folder.run("encode a.png -e 10").exits(2).says("from 1 to 9");
    folder.run("encode a.png b.png -o c.sses").exits(2).says("--out-dir");
    folder.run("encode - -").exits(2).says("only once");
    folder.run("decode a.sses -o a.xyz").exits(2).says("cannot write .xyz");
    folder.run("explain a.sses -o a.xyz").exits(2).says(".html");
}

#[test]
fn a_limit_is_named_with_the_option_that_raises_it() {
    let folder = Folder::encoded();
    folder.put("s.txt", "sses 48 32");
    let commands =
        ["encode a.png -f", "decode a.sses -f", "info a.sses", "check a.sses", "solve s.txt"];
    for command in commands.iter().chain(&["pack s.txt", "dump a.sses", "explain a.sses"]) {
        let run = folder.run(&format!("{command} --max-pixels 1535")).exits(1);
        run.says("1536 pixels exceed the limit of 1535; raise it with --max-pixels");
    }
    folder.run("check a.sses --max-pixels 1536").succeeds();
    for option in ["--max-equations", "--max-metadata"] {
        folder.run(&format!("check a.sses {option} 0")).exits(1).says(option);
    }
    folder.run("encode a.png -f --max-frames 0").exits(1).says("--max-frames");
}

#[test]
fn no_command_reads_far_past_a_header_that_breaks_a_limit() {
    const TAIL: usize = 4 << 20;
    let folder = Folder::encoded();
    folder.put("s.txt", "sses 48 32\n");
    for (name, commands) in [
        ("a.sses", &["decode", "check", "info", "dump", "explain"][..]),
        ("s.txt", &["pack", "solve"]),
        ("a.png", &["encode"]),
    ] {
        folder.put("long", [folder.get(name), vec![b' '; TAIL]].concat());
        for command in commands {
            // The program's standard input shares its position with this handle.
            let mut file = File::open(folder.path("long")).unwrap();
            let mut program = Command::new(PROGRAM);
            program.args([command, "-", "--max-pixels", "9"]).stdin(file.try_clone().unwrap());
            folder.run_command(&mut program).exits(1).says("exceed the limit of 9");
            let read = file.stream_position().unwrap();
            assert!((1..TAIL as u64 / 2).contains(&read), "{command} read {read} bytes");
        }
    }
}

#[test]
fn info_accounts_for_every_byte_and_record() {
    let folder = Folder::encoded();
    let info: Value = serde_json::from_slice(&folder.run("info --json a.sses").stdout).unwrap();
    assert_eq!(
        (&info["width"], &info["height"], &info["color"]),
        (&48.into(), &32.into(), &"rgb".into())
    );
    assert_eq!(info["bytes"], folder.get("a.sses").len());
    let parts = info["parts"].as_object().unwrap().values();
    assert_eq!(info["bytes"], parts.filter_map(Value::as_u64).sum::<u64>());
    let dump = folder.run("dump a.sses").text();
    let [equations, assignments] = ["\neq ", "\nch "].map(|record| dump.matches(record).count());
    assert_eq!(
        (&info["equations"], &info["assignments"]),
        (&equations.into(), &assignments.into())
    );
    let bound = format!("s(A) <= {}", equations + assignments);
    folder.run("info a.sses").succeeds().prints("48 x 32").prints(&bound).prints("tEXt");
}

#[test]
fn check_succeeds_only_if_every_file_is_whole() {
    let folder = Folder::encoded();
    let mut flipped = folder.get("a.sses");
    flipped[40] ^= 1;
    folder.put("b.sses", flipped);
    folder.run("check a.sses").succeeds().says("a.sses: ok");
    folder.run("check b.sses a.sses").exits(1).says("b.sses: damaged").says("a.sses: ok");
}

#[test]
fn help_version_completions_and_manual_pages_come_from_the_program() {
    let folder = Folder::new();
    folder.run("--version").succeeds().prints(env!("CARGO_PKG_VERSION"));
    folder.run("--help").succeeds().prints("Examples:");
    folder.run("completions bash").succeeds().prints("--no-verify");
    folder.run("man").succeeds().prints(".TH sscodec 1");
    folder.run("man --out-dir man1").succeeds();
    for command in ["encode", "decode", "info", "check", "solve", "pack", "dump", "explain"] {
        folder
            .run(&format!("{command} --help"))
            .succeeds()
            .prints(&format!("  sscodec {command} "));
        let page = String::from_utf8(folder.get(format!("man1/sscodec-{command}.1"))).unwrap();
        assert!(page.contains(r"max\-pixels"));
    }
}

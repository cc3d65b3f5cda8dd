//! Terminals, pipes, links, permissions and failing disks.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use sscodec::files::Format;

use crate::{Folder, PROGRAM, Run, tiles};

impl Folder {
    /// Runs a shell command in which `$P` is the program.
    fn shell(&self, line: &str) -> Run {
        self.run_command(Command::new("sh").args(["-c", line]).env("P", PROGRAM))
    }

    /// As `shell`, on a terminal. What that shows is the run's standard output.
    fn on_terminal(&self, line: &str) -> Run {
        let mut script = Command::new("script");
        script.args(["-qefc", line, "screen.log"]).stdin(Stdio::null());
        self.run_command(script.envs([("P", PROGRAM), ("TERM", "xterm"), ("SHELL", "sh")]))
    }
}

#[test]
fn names_may_hold_spaces_dots_and_any_bytes_and_are_printed_safely() {
    let folder = Folder::new();
    let name = |ending: &str| {
        OsStr::from_bytes(&[b"my v1.2 \xff\x1b.", ending.as_bytes()].concat()).to_owned()
    };
    folder.put_image(name("GIF"), &tiles(1), Format::Png);
    let run =
        |command, ending| folder.run_command(Command::new(PROGRAM).arg(command).arg(name(ending)));
    run("encode", "GIF").succeeds().says(r"my v1.2 \xff\u{1b}.sses");
    run("decode", "sses").succeeds();
    assert_eq!(folder.image(name("png")), tiles(1));
}

#[test]
fn no_binary_data_goes_to_a_terminal_or_is_awaited_from_one() {
    let folder = Folder::encoded();
    for command in ["encode a.png -o -", "decode a.sses -o -", "encode - -o b.sses"] {
        folder.on_terminal(&format!("\"$P\" {command}")).exits(1).prints("is a terminal");
    }
}

#[test]
fn long_work_shows_a_bar_on_a_terminal_only() {
    let folder = Folder::new();
    // The input comes only once the bar is on the screen.
    let wait = "for i in $(seq 600); do grep -q 'readin[g]' screen.log && break; sleep 0.1; done";
    let shown = folder.on_terminal(&format!(r#"({wait}; cat a.png) | "$P" encode - -o b.sses"#));
    shown.succeeds().prints("reading standard input");
    let piped = folder.shell(r#"(sleep 1; cat a.png) | TERM=xterm "$P" encode - -o c.sses"#);
    assert!(piped.succeeds().stderr.starts_with("standard input -> c.sses"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::encoded();
    for command in ["encode a.png -o -", "decode a.sses -o -", "info a.sses", "dump a.sses", "man"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = folder.run_command(Command::new(PROGRAM).args(command.split(' ')).stdout(writer));
        assert!(!run.succeeds().stderr.contains("sscodec"), "{command}");
    }
}

#[test]
fn a_disk_that_fills_up_leaves_the_old_file_and_no_other() {
    let folder = Folder::encoded();
    folder.put("old.pam", "precious");
    let run = folder.shell(r#"trap '' XFSZ; ulimit -f 1; "$P" decode a.sses -f -o old.pam"#);
    run.exits(1).says("old.pam: File too large");
    assert_eq!(folder.get("old.pam"), b"precious");
    assert_eq!(folder.names(), ["a.png", "a.sses", "old.pam"]);
}

#[test]
fn a_kill_in_the_middle_of_writing_leaves_nothing_under_the_outputs_name() {
    let folder = Folder::encoded();
    let run = folder.shell(r#"ulimit -c 0; ulimit -f 1; exec "$P" decode a.sses -o new.pam"#);
    assert_eq!(run.code, None, "the size limit kills it");
    assert!(!folder.path("new.pam").exists());
    folder.run("decode a.sses -o new.pam").succeeds();
}

#[test]
fn an_unwritable_folder_is_an_error() {
    const NOBODY: u32 = 65534;
    let folder = Folder::new();
    folder.shell(r#"cp "$P" program && chmod 555 . program a.png"#).succeeds();
    let mut command = Command::new(folder.path("program"));
    // Root may write anywhere.
    if folder.path("a.png").metadata().unwrap().uid() == 0 {
        command.uid(NOBODY).gid(NOBODY);
    }
    let run = folder.run_command(command.args(["encode", "a.png"]));
    folder.shell("chmod 755 .").succeeds();
    run.exits(1).says("a.sses: Permission denied");
    assert_eq!(folder.names(), ["a.png", "program"]);
}

#[test]
fn a_bare_header_within_the_limits_takes_no_memory_for_its_pixels() {
    let folder = Folder::new();
    // 0x4f4f x 0x4f4f pixels, whatever the byte order: over 400 MB in each format.
    let size = [0x4f; 4];
    let bmp =
        [0, 0, 54, 40, 0x4f4f, 0x4f4f, 24 << 16 | 1, 0, 0, 0, 0, 0, 0u32].map(u32::to_le_bytes);
    let gif = [&b"GIF89a"[..], &size, &[0x80], &[0; 8], b",\0\0\0\0", &size, b"\0\x02\x01\x44\0;"];
    for (name, bytes) in [
        ("bare.bmp", [b"BM", bmp.as_flattened()].concat()),
        ("bare.gif", gif.concat()),
        ("bare.qoi", b"qoif\0\0\x4f\x4f\0\0\x4f\x4f\x04\0".into()),
        ("bare.tga", [&[0, 0, 10][..], &[0; 9], &size, &[32, 8]].concat()),
    ] {
        folder.put(name, bytes);
        let run = folder.shell(&format!(r#"ulimit -v 200000; "$P" encode {name}"#));
        run.exits(1).says(name).says("it ends too early");
    }
}

#[test]
fn links_to_the_input_are_the_input() {
    let folder = Folder::new();
    folder.shell("ln a.png hard.sses && ln -s a.png soft.sses").succeeds();
    for output in ["hard.sses", "soft.sses", "- >> a.png"] {
        folder
            .shell(&format!("\"$P\" encode a.png -f -o {output}"))
            .exits(1)
            .says("the input itself");
    }
    assert_eq!(folder.image("a.png"), tiles(0));
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let folder = Folder::encoded();
    let run = folder.shell(r#"mkfifo pipe; timeout 60 cat pipe & "$P" encode a.png -o pipe; wait"#);
    assert_eq!(run.stdout, folder.get("a.sses"));
    assert!(folder.path("pipe").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn an_output_is_as_private_and_as_old_as_its_input() {
    let folder = Folder::new();
    folder.put("shared.png", folder.get("a.png"));
    let prepare = "umask 022; chmod 600 a.png; chmod 644 shared.png; touch -t 200102030405 a.png";
    folder.shell(&format!("{prepare}; \"$P\" encode a.png shared.png")).succeeds();
    let of = |name| fs::metadata(folder.path(name)).unwrap();
    assert_eq!([of("a.sses").mode() & 0o777, of("shared.sses").mode() & 0o777], [0o600, 0o644]);
    assert_eq!(of("a.sses").mtime(), of("a.png").mtime());
}

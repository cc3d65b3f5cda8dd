//! What needs Linux or its tools: terminals, names of any bytes, memory caps and system calls.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::process::{Command, Stdio};

use sscodec::files::Format;

use crate::{Folder, PROGRAM, Run, tiles};

impl Folder {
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
fn a_named_pipe_is_written_to_and_not_replaced() {
    let folder = Folder::encoded();
    let run = folder.shell(r#"mkfifo pipe; timeout 60 cat pipe & "$P" encode a.png -o pipe; wait"#);
    assert_eq!(run.stdout, folder.get("a.sses"));
    assert!(folder.path("pipe").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn a_huge_matrix_that_is_barely_determined_is_refused_in_little_memory() {
    let folder = Folder::new();
    // Each cell of a row equals the next, in all rows but the last.
    let rows = "eq 0 0 0 1 22999";
    // Too many edges for counting to show that a cell is undetermined.
    let rows_twice = format!("{rows}\n{rows}");
    for (header, records, cause) in [
        ("sses", String::new(), "cell (0, 0) is undetermined"),
        ("sses", "ch 0 0 1\nch 0 1 2\nch 22999 5 3".into(), "cell (0, 2) is undetermined"),
        ("sses", format!("{rows}\nch 0 9 1\nch 1 22999 2"), "cell (2, 0) is undetermined"),
        ("sses", format!("{rows_twice}\nch 0 9 1"), "cell (1, 0) is undetermined"),
        ("sses", format!("{rows}\nch 7 0 1\nch 7 22999 2"), "(7, 0) and (7, 22999) contradict"),
        ("macro", String::new(), "leads from cell (0, 0)"),
        ("macro", "copy 0 0 0 1 22999\nch 0 9 1".into(), "leads from cell (0, 10)"),
    ] {
        folder.put("s.txt", format!("{header} 23000 23000\n{records}"));
        // Less than one bit for each cell.
        folder.shell(r#"ulimit -d 32768; "$P" pack s.txt"#).exits(1).says("s.txt: ").says(cause);
    }
    assert_eq!(folder.names(), ["a.png", "s.txt"]);
}

#[test]
#[ignore = "needs strace"]
fn new_folders_then_the_file_then_its_name_are_flushed() {
    let folder = Folder::new();
    let trace = "strace -fy -o calls -e trace=fsync,/rename,/^link";
    folder.shell(&format!(r#"{trace} "$P" encode a.png --out-dir new/deep"#)).succeeds();
    let calls = String::from_utf8(folder.get("calls")).unwrap();
    let top = format!("{}>)", folder.0.path().file_name().unwrap().display());
    let mut rest = calls.as_str();
    for call in ["/new>)", &top, ".tmp>)", "deep/a.sses\"", "/new/deep>)"] {
        rest = rest.split_once(call).unwrap_or_else(|| panic!("no {call} in turn: {calls}")).1;
    }
}

#[test]
#[ignore = "needs strace"]
fn a_folder_that_fails_to_flush_is_an_error_unless_the_system_flushes_none() {
    let folder = Folder::new();
    let with_error = |error| {
        let trace = format!("strace -f -o calls -e inject=fsync:error={error}:when=2");
        folder.shell(&format!(r#"{trace} "$P" encode -f a.png"#))
    };
    with_error("EIO").exits(1).says("a.sses: is written, but may not be on the disk");
    with_error("EINVAL").succeeds();
}

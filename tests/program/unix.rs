//! Pipes, links, permissions and failing disks, on any Unix.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::{Folder, PROGRAM, Run, tiles};

impl Folder {
    /// Runs a shell command in which `$P` is the program.
    pub fn shell(&self, line: &str) -> Run {
        self.run_command(Command::new("sh").args(["-c", line]).env("P", PROGRAM))
    }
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
fn an_output_is_as_private_and_as_old_as_its_input() {
    let folder = Folder::new();
    folder.put("shared.png", folder.get("a.png"));
    let prepare = "umask 022; chmod 600 a.png; chmod 644 shared.png; touch -t 200102030405 a.png";
    folder.shell(&format!("{prepare}; \"$P\" encode a.png shared.png")).succeeds();
    let of = |name| fs::metadata(folder.path(name)).unwrap();
    assert_eq!([of("a.sses").mode() & 0o777, of("shared.sses").mode() & 0o777], [0o600, 0o644]);
    assert_eq!(of("a.sses").mtime(), of("a.png").mtime());
}

//! The built program, as its users run it.
#![cfg(feature = "cli")]

mod archives;
mod converting;
#[cfg(target_os = "linux")]
mod linux;
mod many_files;
mod recordings;
mod systems;
#[cfg(unix)]
mod unix;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use sscodec::files::{self, Format};
use sscodec::{ColorType, Image, Layout, Limits, MetadataChunk};

const PROGRAM: &str = env!("CARGO_BIN_EXE_sscodec");

/// A 48 x 32 image with a title, tiled with a pattern that depends on `seed`.
fn tiles(seed: u32) -> Image {
    let mut layout = Layout::new(48, 32, ColorType::Rgb, 8);
    layout.metadata.push(MetadataChunk { name: *b"tEXt", data: b"Title\0Tiles".into() });
    let sample =
        |at: u32| ((at % 24 + at / 144 % 8 * 24 + seed).wrapping_mul(0x9e37_79b9) >> 24) as u8;
    Image::new(layout, (0..48 * 32 * 3).map(sample).collect()).unwrap()
}

/// A temporary folder to run the program in.
struct Folder(tempfile::TempDir);

/// The outcome of a command.
#[derive(Debug)]
struct Run {
    code: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Folder {
    /// A folder with `tiles(0)` in `a.png`.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.put_image("a.png", &tiles(0), Format::Png);
        folder
    }

    /// As `new`, with `a.sses` too.
    fn encoded() -> Self {
        let folder = Self::new();
        folder.run("encode a.png").succeeds();
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn put_image(&self, name: impl AsRef<Path>, image: &Image, format: Format) {
        let mut file = Vec::new();
        files::write(&mut file, image, format).unwrap();
        self.put(name, file);
    }

    fn get(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn image(&self, name: impl AsRef<Path>) -> Image {
        files::read(&self.get(name), &Limits::default()).unwrap().image
    }

    /// The names in the folder, hidden ones too, in order.
    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// Runs the program with arguments separated by spaces.
    fn run(&self, arguments: &str) -> Run {
        self.run_command(Command::new(PROGRAM).args(arguments.split(' ')).stdin(Stdio::null()))
    }

    /// As `run`, with a file on standard input.
    fn feed(&self, name: &str, arguments: &str) -> Run {
        let file = fs::File::open(self.path(name)).unwrap();
        self.run_command(Command::new(PROGRAM).args(arguments.split(' ')).stdin(file))
    }

    fn run_command(&self, command: &mut Command) -> Run {
        let output = command.current_dir(&self.0).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Run { code: output.status.code(), stdout: output.stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Checks for words on standard error.
    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "{:?} does not say {words:?}", self.stderr);
        self
    }

    /// Checks for words on standard output.
    #[track_caller]
    fn prints(self, words: &str) -> Self {
        assert!(self.text().contains(words), "{:?} does not have {words:?}", self.text());
        self
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into()
    }
}

//! Draws the sample images: `cargo run --example samples -- corpus/samples`.

mod drawing;

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use sscodec::files::{self, Format};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: samples FOLDER")?);
    fs::create_dir_all(&folder)?;
    for (name, image) in drawing::samples() {
        let mut png = Vec::new();
        files::write(&mut png, &image, Format::Png)?;
        fs::write(folder.join(name).with_extension("png"), png)?;
    }
    Ok(())
}

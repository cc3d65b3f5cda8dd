//! The default effort on tiny, huge and degenerate images, and on two threads, as Markdown.
//!
//! `cargo bench --bench extremes -- [LARGE PHOTO]`: a large repetitive image and a photo. Without
//! them it runs on samples, which only shows that it works. Peak memory needs Linux.

mod support;

use std::process::Command;
use std::time::Instant;

use sscodec::{ColorType, DecodeOptions, EncodeOptions, Image, Layout};
use support::{Measured, Result, arguments, load, measure};

const TILE_MAP: &str = "corpus/samples/tile-map.png";

fn main() -> Result<()> {
    match arguments().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => report(TILE_MAP, "corpus/samples/window.png"),
        [large, photo] => report(large, photo),
        ["--child", step, path, copies, file] => child(step, path, copies.parse()?, file),
        _ => Err("usage: cargo bench --bench extremes -- [LARGE PHOTO]".into()),
    }
}

fn report(large: &str, photo: &str) -> Result<()> {
    sprite()?;
    degenerate(&load(photo)?)?;
    threads([large, photo])?;
    memory(large)
}

fn rgb(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [u8; 3]) -> Result<Image> {
    let samples = (0..width * height).flat_map(|at| pixel(at % width, at / width)).collect();
    Ok(Image::new(Layout::new(width, height, ColorType::Rgb, 8), samples)?)
}

fn noise(x: u32, y: u32) -> [u8; 3] {
    let mixed = (0..3).fold(u64::from(x) << 32 | u64::from(y), |state, _| {
        (state ^ state >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    [40, 48, 56].map(|shift| (mixed >> shift) as u8)
}

fn sprite() -> Result<()> {
    // A house, part of a road and grass.
    let map = load(TILE_MAP)?;
    let (pixels, cols) = (map.samples().as_chunks().0, map.layout().width);
    let sprite = rgb(32, 32, |x, y| pixels[((y + 192) * cols + x + 120) as usize])?;
    let Measured { bytes, encode, decode } = measure(&sprite, &EncodeOptions::default())?;
    let [encode, decode] = [encode, decode].map(|seconds| seconds * 1e3);
    println!("A 32 x 32 sprite: {bytes} bytes, encode {encode:.3} ms, decode {decode:.3} ms.\n");
    Ok(())
}

fn degenerate(photo: &Image) -> Result<()> {
    let per_pixel = |image: &Image| -> Result<[f64; 2]> {
        let Measured { encode, decode, .. } = measure(image, &EncodeOptions::default())?;
        Ok([encode, decode].map(|seconds| seconds / image.layout().pixels() as f64))
    };
    let [photo_encode, photo_decode] = per_pixel(photo)?;
    let shade = |on: bool| [if on { 230 } else { 20 }, 90, 160];
    println!("| time per pixel over the photo's | encode | decode |\n|---|--:|--:|");
    for (name, image) in [
        ("flat", rgb(1024, 1024, |_, _| shade(true))?),
        ("vertical stripes", rgb(1024, 1024, |x, _| shade(x % 7 < 3))?),
        ("horizontal stripes", rgb(1024, 1024, |_, y| shade(y % 7 < 3))?),
        ("checkerboard", rgb(1024, 1024, |x, y| shade((x + y) % 2 == 0))?),
        ("noise", rgb(1024, 1024, noise)?),
        ("noise, 1 x 1,000,000", rgb(1, 1_000_000, noise)?),
        ("noise, 1,000,000 x 1", rgb(1_000_000, 1, noise)?),
        ("flat, 1 x 1,000,000", rgb(1, 1_000_000, |_, _| shade(true))?),
        ("flat, 1,000,000 x 1", rgb(1_000_000, 1, |_, _| shade(true))?),
    ] {
        let [encode, decode] = per_pixel(&image)?;
        println!("| {name} | {:.3} | {:.3} |", encode / photo_encode, decode / photo_decode);
    }
    Ok(())
}

fn threads(paths: [&str; 2]) -> Result<()> {
    println!("\n| time on two threads over one | encode | decode |\n|---|--:|--:|");
    for (name, path) in ["large", "photo"].into_iter().zip(paths) {
        let (image, mut options) = (load(path)?, EncodeOptions::default());
        let one = measure(&image, &options)?;
        options.threads = 2;
        let two = measure(&image, &options)?;
        if one.bytes != two.bytes {
            return Err("the size depends on the number of threads".into());
        }
        println!("| {name} | {:.2} | {:.2} |", two.encode / one.encode, two.decode / one.decode);
    }
    Ok(())
}

/// Each step runs in a process of its own, whose peak includes the pixels and the file.
fn memory(large: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    println!("\n| large image | ns a pixel | peak bytes a pixel |\n|---|--:|--:|");
    for (name, copies) in [("as it is", "1"), ("tiled ten times", "10")] {
        for step in ["encode", "decode"] {
            print!("| {step}, {name} ");
            let mut command = Command::new(std::env::current_exe()?);
            command.args(["--child", step, large, copies]).arg(folder.path().join("file.sses"));
            std::io::Write::flush(&mut std::io::stdout())?;
            if !command.status()?.success() {
                return Err(format!("could not {step} {large}").into());
            }
        }
    }
    Ok(())
}

fn child(step: &str, path: &str, copies: u32, file: &str) -> Result<()> {
    let (image, elapsed);
    if step == "encode" {
        image = tiled(path, copies)?;
        let start = Instant::now();
        let bytes = sscodec::encode(&image, &EncodeOptions::default())?;
        elapsed = start.elapsed();
        std::fs::write(file, bytes)?;
    } else {
        let (bytes, start) = (std::fs::read(file)?, Instant::now());
        image = sscodec::decode(&bytes, &DecodeOptions::default())?;
        elapsed = start.elapsed();
    }
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no VmHWM")?;
    let peak = 1024.0 * peak.trim_end_matches("kB").trim().parse::<f64>()?;
    if step == "decode" && image != tiled(path, copies)? {
        return Err("the image did not come back exactly".into());
    }
    let pixels = image.layout().pixels() as f64;
    println!("| {:.2} | {:.2} |", elapsed.as_secs_f64() * 1e9 / pixels, peak / pixels);
    Ok(())
}

/// One copy of an image, or an even number in two columns.
fn tiled(path: &str, copies: u32) -> Result<Image> {
    let image = load(path)?;
    if copies == 1 {
        return Ok(image);
    }
    let (mut layout, samples) = image.into_parts();
    let rows = samples.chunks(layout.width as usize * layout.bytes_per_pixel());
    let pair = rows.flat_map(|row| [row, row]).collect::<Vec<_>>();
    layout.width *= 2;
    layout.height *= copies / 2;
    Ok(Image::new(layout, pair.repeat(copies as usize / 2).concat())?)
}

//! `sscodec info`

use std::io::{self, Write};

use clap::{Args, ValueHint};
use serde_json::{Map, Value, json};
use sscodec::{ColorType, Layout};

use crate::archives::{self, ArchiveLimitArgs, Opened};
use crate::console::count;
use crate::failure::{Blame, Result};
use crate::input::Input;
use crate::output::Output;
use crate::plan::Kind;

const EXAMPLES: &str = "\
Examples:
  sscodec info map.sses
  sscodec info --json map.sses | jq .equations";

/// Describe a .sses file or a .ssar archive: shape, colours, equations, and where the bytes go
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    /// A .sses file or a .ssar archive; - is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Input,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: ArchiveLimitArgs,
}

impl Info {
    pub fn run(&self) -> Result {
        let (mut reader, options) = (self.input.open()?, self.limits.decode_options(0));
        if let Some(opened) = Opened::if_archive(&self.input, &mut reader, &options)? {
            return archives::info(&opened, self.json);
        }
        Kind::Sses.refuse_other(&self.input)?;
        let info = sscodec::inspect_from(reader, &options).blame(&self.input)?;
        let print = |out: &mut dyn Write| match self.json {
            true => writeln!(out, "{:#}", to_json(&info)),
            false => write_table(out, &info),
        };
        Output::default().write(|out| Ok(print(out)?)).map(drop)
    }
}

pub fn color_name(color: ColorType) -> &'static str {
    match color {
        ColorType::Gray => "gray",
        ColorType::GrayAlpha => "gray-alpha",
        ColorType::Rgb => "rgb",
        ColorType::Rgba => "rgba",
        ColorType::Indexed => "indexed",
        _ => "other",
    }
}

fn chunk_names(layout: &Layout) -> Vec<String> {
    layout.metadata.iter().map(|chunk| chunk.name.escape_ascii().to_string()).collect()
}

fn to_json(info: &sscodec::Info) -> Value {
    let layout = &info.layout;
    let parts: Map<_, _> =
        info.sizes.parts().map(|(name, bytes)| (name.into(), bytes.into())).collect();
    json!({
        "width": layout.width,
        "height": layout.height,
        "frames": layout.frames(),
        "plays": layout.animation.as_ref().map(|animation| animation.plays),
        "scenes": info.scenes,
        "color": color_name(layout.color),
        "depth": layout.depth,
        "palette": layout.palette.len(),
        "transparent": layout.transparent,
        "metadata": chunk_names(layout),
        "coding": info.coding.to_string(),
        "scale": info.scale,
        "blocks": info.blocks.map(|blocks| json!({
            "width": blocks.width,
            "height": blocks.height,
            "cropped_left": blocks.cropped_left,
            "cropped_top": blocks.cropped_top,
        })),
        "equations": info.equations,
        "assignments": info.assignments,
        "near_copies": info.near_copies,
        "representation_size": info.representation_size(),
        "macro_scheme_bound": info.macro_scheme_bound(),
        "bytes": info.sizes.total(),
        "parts": parts,
    })
}

fn write_table(out: &mut dyn Write, info: &sscodec::Info) -> io::Result<()> {
    let mut row = |label: &str, value: String| writeln!(out, "{label:<21}{value}");
    let layout = &info.layout;
    let share = |part: u64, whole: u64| format!("{:.1}%", 100.0 * part as f64 / whole as f64);
    row("shape", format!("{} x {} (width x height)", layout.width, layout.height))?;
    if let Some(animation) = &layout.animation {
        let plays =
            if animation.plays == 0 { "for ever".into() } else { count(animation.plays, "time") };
        row("frames", format!("{}, played {plays}", layout.frames()))?;
    }
    if info.scenes > 0 {
        row("scenes", info.scenes.to_string())?;
    }
    row("colour type", format!("{}, {}", color_name(layout.color), count(layout.depth, "bit")))?;
    if !layout.palette.is_empty() {
        row("palette", count(layout.palette.len(), "colour"))?;
    }
    if let Some(samples) = &layout.transparent {
        row("transparent colour", format!("{samples:?}"))?;
    }
    if !layout.metadata.is_empty() {
        row("metadata", chunk_names(layout).join(" "))?;
    }
    row("coding", info.coding.to_string())?;
    if let Some(blocks) = info.blocks {
        row("scale", format!("flat blocks of {blocks}"))?;
    }
    row("equations", info.equations.to_string())?;
    let free = share(info.assignments, layout.pixels());
    row("assignments", format!("{} ({free} of the pixels)", info.assignments))?;
    if info.near_copies > 0 {
        row("near copies", info.near_copies.to_string())?;
    }
    row("representation size", format!("{0}, so s(A) <= {0}", info.representation_size()))?;
    row("macro scheme size", format!("<= {}", info.macro_scheme_bound()))?;
    let total = info.sizes.total();
    let bits_per_pixel = 8.0 * total as f64 / layout.pixels() as f64;
    row("bytes", format!("{total} ({bits_per_pixel:.4} bits a pixel)"))?;
    for (name, bytes) in info.sizes.parts().filter(|&(_, bytes)| bytes > 0) {
        row(&format!("  {name}"), format!("{bytes} ({})", share(bytes, total)))?;
    }
    Ok(())
}

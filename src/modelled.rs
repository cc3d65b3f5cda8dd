//! A stand-in that stores raw samples. Delete this file when `src/modelled/mod.rs` arrives.

use crate::system::{Components, System, solve};
use crate::{DecodeOptions, EncodeOptions, Error, Image, Layout, Result};

pub(crate) struct Streams<B> {
    pub scale: u32,
    pub equations: B,
    pub values: B,
}

pub(crate) struct Decoded {
    pub samples: Vec<u8>,
    pub system: System,
    pub components: Components,
}

pub(crate) fn encode(image: &Image, _: &EncodeOptions) -> Result<Streams<Vec<u8>>> {
    Ok(Streams { scale: 1, equations: vec![255], values: image.samples().to_vec() })
}

pub(crate) fn find_system(image: &Image, _: &EncodeOptions) -> Result<System> {
    System::new(image.layout().rows(), image.layout().width)
}

pub(crate) fn decode(
    layout: &Layout,
    streams: &Streams<&[u8]>,
    options: &DecodeOptions,
) -> Result<Decoded> {
    if streams.equations != [255]
        || streams.values.len() as u64 != layout.pixels() * layout.bytes_per_pixel() as u64
    {
        return Err(Error::Unsupported("this coding".into()));
    }
    let system = System::new(layout.rows(), layout.width)?;
    let components = solve(&system, options.solver)?;
    Ok(Decoded { samples: streams.values.to_vec(), system, components })
}

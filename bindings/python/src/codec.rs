//! Single files: whole, or frame by frame.

use std::io::Cursor;
use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use sscodec::PixelFormat;

use crate::call::{self, Limits, decode_options, detached, encode_options, lock, writable};
use crate::layout::{self, Layout};

#[pyfunction]
pub fn probe(py: Python<'_>, start: &[u8], limits: Option<Limits>) -> PyResult<Option<Layout>> {
    let layout = detached(py, || sscodec::probe(start, &call::limits(limits)))?;
    Ok(layout.as_ref().map(Layout::from))
}

#[pyfunction]
pub fn decode(
    py: Python<'_>,
    file: &[u8],
    limits: Option<Limits>,
    threads: usize,
) -> PyResult<(Layout, Py<PyByteArray>)> {
    let image = detached(py, || sscodec::decode(file, &decode_options(limits, threads)))?;
    Ok((image.layout().into(), writable(py, image.samples())?))
}

#[pyfunction]
pub fn encode(
    py: Python<'_>,
    layout: Layout,
    samples: &[u8],
    effort: i64,
    threads: usize,
) -> PyResult<Vec<u8>> {
    let (layout, options) = (layout.try_into()?, encode_options(effort, threads)?);
    let stride = PixelFormat::Stored.row_bytes(&layout).try_into()?;
    detached(py, || sscodec::encode_pixels(&layout, samples, stride, &options))
}

#[pyclass(frozen, module = "sscodec._native")]
pub struct FrameDecoder(Mutex<sscodec::FrameDecoder<Cursor<PyBackedBytes>>>);

#[pymethods]
impl FrameDecoder {
    #[new]
    fn new(
        py: Python<'_>,
        file: PyBackedBytes,
        limits: Option<Limits>,
        threads: usize,
    ) -> PyResult<Self> {
        let options = decode_options(limits, threads);
        let decoder = detached(py, || sscodec::FrameDecoder::new(Cursor::new(file), &options))?;
        Ok(Self(decoder.into()))
    }

    fn layout(&self, py: Python<'_>) -> Layout {
        py.detach(|| lock(&self.0).layout().into())
    }

    fn frame(&self, py: Python<'_>, index: usize) -> PyResult<Py<PyByteArray>> {
        detached(py, || {
            let mut decoder = lock(&self.0);
            let samples = decoder.frame(index)?;
            Ok(Python::attach(|py| writable(py, samples)))
        })?
    }
}

/// It holds `None` once it has finished.
#[pyclass(frozen, module = "sscodec._native")]
pub struct FrameEncoder(Mutex<Option<sscodec::FrameEncoder<Vec<u8>>>>);

#[pymethods]
impl FrameEncoder {
    #[new]
    fn new(py: Python<'_>, layout: Layout, effort: i64, threads: usize) -> PyResult<Self> {
        let (layout, options) = (layout.try_into()?, encode_options(effort, threads)?);
        let encoder = detached(py, || sscodec::FrameEncoder::new(Vec::new(), &layout, &options))?;
        Ok(Self(Some(encoder).into()))
    }

    fn push(&self, py: Python<'_>, samples: &[u8], delay: (u32, u32)) -> PyResult<()> {
        let delay = layout::delay(delay);
        detached(py, || lock(&self.0).as_mut().ok_or_else(finished)?.push(samples, delay))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        detached(py, || lock(&self.0).take().ok_or_else(finished)?.finish())
    }
}

fn finished() -> sscodec::Error {
    sscodec::Error::InvalidImage("the animation is finished".into())
}

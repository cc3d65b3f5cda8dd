//! The module `sscodec._native`. It deals in bytes and layouts, and leaves arrays and Pillow to the
//! Python files beside it, whose `_native.pyi` describes it.
//!
//! Inputs are immutable `bytes`, so all work can run without the GIL. A lock is only ever taken
//! without the GIL too, so the two cannot wait for each other.

mod archive;
mod call;
mod codec;
mod layout;
mod writer;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::archive::Archive;
    #[pymodule_export]
    use crate::codec::{FrameDecoder, FrameEncoder, decode, encode, probe};
    #[pymodule_export]
    use crate::writer::Writer;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

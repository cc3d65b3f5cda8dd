//! The caller's choices. C sees no field of them, so that more can be added.

use std::ffi::c_void;
use std::ops::ControlFlow;

use sscodec::{DecodeOptions, Effort, EncodeOptions, Progress};

use crate::status::{Failure, Result, Status, guard};

/// Limits, effort, threads and progress. Wherever options are read, null stands for the defaults.
/// Calls on several threads may share them, as long as nobody changes them.
#[derive(Clone, Default)]
pub struct Options {
    pub(crate) decode: DecodeOptions,
    pub(crate) encode: EncodeOptions,
}

/// What a file may ask for. Each limit is checked before memory is allocated for it.
#[repr(C)]
pub enum Limit {
    /// Pixels in all frames together. The default is 2^29.
    Pixels = 0,
    /// Equations. The default is 2^29.
    Equations = 1,
    /// Frames. The default is 100,000.
    Frames = 2,
    /// Bytes of metadata. The default is 32 MiB.
    MetadataBytes = 3,
    /// Entries of an archive, with their earlier versions. The default is 1,000,000.
    Entries = 4,
    /// Bytes that one call takes from an archive. The default is 256 GiB.
    OutputBytes = 5,
}

/// Gets the share of the work that is done, from 0 to 1, and returns whether to go on. It runs on
/// any of the working threads, one at a time, and must not throw or `longjmp`.
pub type ProgressFn = Option<unsafe extern "C" fn(done: f64, context: *mut c_void) -> bool>;

/// The default options, to be freed with `sscodec_options_free`.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_options_new() -> Option<Box<Options>> {
    Some(Box::default())
}

/// Frees options. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_options_free(options: Option<Box<Options>>) {
    drop(options);
}

/// Sets one `sscodec_limit` for probing and decoding.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_options_set_limit(
    options: Option<&mut Options>,
    limit: u32,
    max: u64,
) -> Status {
    change(options, |options| {
        let limits = &mut options.decode.limits;
        *match limit {
            _ if limit == Limit::Pixels as u32 => &mut limits.max_pixels,
            _ if limit == Limit::Equations as u32 => &mut limits.max_equations,
            _ if limit == Limit::Frames as u32 => &mut limits.max_frames,
            _ if limit == Limit::MetadataBytes as u32 => &mut limits.max_metadata_bytes,
            _ if limit == Limit::Entries as u32 => &mut limits.max_entries,
            _ if limit == Limit::OutputBytes as u32 => &mut limits.max_output_bytes,
            _ => return Err(Failure::invalid(format!("{limit} is no sscodec_limit"))),
        } = max;
        Ok(())
    })
}

/// Sets the encoder's effort, from 1 (fastest) to 9 (smallest). The default is 5.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_options_set_effort(options: Option<&mut Options>, effort: u32) -> Status {
    change(options, |options| {
        let level = u8::try_from(effort).ok().and_then(Effort::new);
        let wrong = || Failure::invalid(format!("the effort is {effort}, not 1 to 9"));
        level.map(|level| options.encode.effort = level).ok_or_else(wrong)
    })
}

/// Sets the most threads to use; 0 means one per core. The default is 1. It changes no output.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_options_set_threads(
    options: Option<&mut Options>,
    threads: usize,
) -> Status {
    change(options, |options| {
        (options.decode.threads, options.encode.threads) = (threads, threads);
        Ok(())
    })
}

/// Sets a callback for encoding and decoding, or removes it if that is null.
///
/// # Safety
/// `context` must stay valid for the callback as long as these options are used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_options_set_progress(
    options: Option<&mut Options>,
    callback: ProgressFn,
    context: *mut c_void,
) -> Status {
    let address = context.expose_provenance();
    change(options, |options| {
        options.decode.progress = callback.map(|callback| {
            Progress::new(move |done| {
                // SAFETY: the caller has vouched for the callback and its context, on any thread.
                match unsafe { callback(done, std::ptr::with_exposed_provenance_mut(address)) } {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                }
            })
        });
        options.encode.progress = options.decode.progress.clone();
        Ok(())
    })
}

fn change(options: Option<&mut Options>, edit: impl FnOnce(&mut Options) -> Result) -> Status {
    guard(|| edit(options.ok_or_else(|| Failure::null("options"))?))
}

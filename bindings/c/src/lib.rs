//! The C library. `include/sscodec.h` is made from this crate, comments included.
//!
//! A pointer to one thing is taken as an `Option` of a reference, which is the same to C and needs
//! no `unsafe`. Outputs are `MaybeUninit`, and are written last.

#[cfg(not(panic = "unwind"))]
compile_error!("a panic must be caught before it reaches C, so it has to unwind");

mod archive;
mod layout;
mod options;
mod status;

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::{ptr, slice};

pub use archive::*;
pub use layout::{Color, Delay, Format, Layout};
pub use options::*;
pub use status::{Status, sscodec_last_error, sscodec_status_message};

use layout::pixel_format;
use sscodec::PixelFormat;
use status::{Failure, Result, guard};

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Reads the layout from the first bytes of a file, or returns `SSCODEC_STATUS_NEED_MORE`. No pixel
/// is decoded. A long animation has its delays among its frames, and so needs the whole file.
///
/// # Safety
/// `file` points to `file_len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_probe(
    file: *const u8,
    file_len: usize,
    options: Option<&Options>,
    layout: Option<&mut MaybeUninit<Layout>>,
) -> Status {
    guard(|| {
        let layout = layout.ok_or_else(|| Failure::null("layout"))?;
        // SAFETY: the caller has vouched for it.
        let file = unsafe { items(file, file_len, "file") }?;
        layout.write(Layout::of(&probe(file, options)?));
        Ok(())
    })
}

/// As `sscodec_probe`, but reads the delay of each frame. That of a still image is 0/1.
///
/// # Safety
/// `file` points to `file_len` bytes, and `delays` has room for `frames` delays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_probe_delays(
    file: *const u8,
    file_len: usize,
    options: Option<&Options>,
    delays: *mut Delay,
    frames: usize,
) -> Status {
    const STILL: &[sscodec::Delay] = &[sscodec::Delay { numerator: 0, denominator: 1 }];
    guard(|| {
        // SAFETY: the caller has vouched for both.
        let (file, room) =
            unsafe { (items(file, file_len, "file")?, items_mut(delays, frames, "delays")?) };
        let layout = probe(file, options)?;
        let found = layout.animation.as_ref().map_or(STILL, |animation| &animation.delays);
        if room.len() < found.len() {
            return Err(Failure::invalid(format!("room for {frames} of {} delays", found.len())));
        }
        for (delay, &sscodec::Delay { numerator, denominator }) in room.iter_mut().zip(found) {
            *delay = Delay { numerator, denominator };
        }
        Ok(())
    })
}

/// The bytes that all frames take in an `sscodec_format`, without gaps between the rows. It is 0 if
/// an argument is wrong or the size is too large for this machine.
#[unsafe(no_mangle)]
pub extern "C" fn sscodec_buffer_size(layout: Option<&Layout>, format: u32) -> usize {
    let mut size = 0;
    guard(|| {
        let layout = layout.ok_or_else(|| Failure::null("layout"))?;
        let row = pixel_format(format)?.row_bytes(&layout.still()?);
        let bytes = u128::from(row) * u128::from(layout.height) * layout.frame_count() as u128;
        let too_large = |_| Failure::invalid(format!("no buffer can have {bytes} bytes"));
        isize::try_from(bytes).map(|bytes| size = bytes as usize).map_err(too_large)
    });
    size
}

/// Decodes a file into `pixels`, in an `sscodec_format`.
///
/// A row starts every `stride` bytes, and 0 means no gaps. Frames lie one below the other. Gaps keep
/// their bytes, and after an error so does the whole buffer.
///
/// # Safety
/// `file` points to `file_len` bytes, and `pixels` to `pixels_len`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_decode(
    file: *const u8,
    file_len: usize,
    options: Option<&Options>,
    format: u32,
    pixels: *mut u8,
    pixels_len: usize,
    stride: usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller has vouched for both.
        let (file, pixels) =
            unsafe { (items(file, file_len, "file")?, items_mut(pixels, pixels_len, "pixels")?) };
        let (format, options) =
            (pixel_format(format)?, options.cloned().unwrap_or_default().decode);
        let stride = match stride {
            0 => least_stride(&sscodec::read_layout(file, &options.limits)?, format),
            _ => stride,
        };
        sscodec::decode_into(file, pixels, stride, format, &options)?;
        Ok(())
    })
}

/// Encodes pixels in `SSCODEC_FORMAT_STORED`, with rows as for `sscodec_decode`. `delays` is null
/// for a still image. The file must be freed with `sscodec_free`.
///
/// # Safety
/// `pixels` points to `pixels_len` bytes, and `delays` to one delay for each of the layout's frames.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_encode(
    layout: Option<&Layout>,
    delays: *const Delay,
    pixels: *const u8,
    pixels_len: usize,
    stride: usize,
    options: Option<&Options>,
    file: Option<&mut MaybeUninit<*mut u8>>,
    file_len: Option<&mut MaybeUninit<usize>>,
) -> Status {
    guard(|| {
        let given = layout.ok_or_else(|| Failure::null("layout"))?;
        let file = Gift::new(file, file_len, "file")?;
        let mut layout = given.still()?;
        if given.frames > 1 || !delays.is_null() {
            // SAFETY: the caller has vouched for it.
            let delays = unsafe { items(delays, given.frame_count(), "delays") }?;
            layout.animation = Some(given.animation(delays));
        }
        // SAFETY: the caller has vouched for it.
        let pixels = unsafe { items(pixels, pixels_len, "pixels") }?;
        let stride = if stride == 0 { least_stride(&layout, PixelFormat::Stored) } else { stride };
        let options = options.cloned().unwrap_or_default().encode;
        file.give(sscodec::encode_pixels(&layout, pixels, stride, &options)?);
        Ok(())
    })
}

/// Frees bytes that the library has allocated. Null is allowed.
///
/// # Safety
/// `bytes` and `len` are what one call gave, and are not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sscodec_free(bytes: *mut u8, len: usize) {
    if !bytes.is_null() {
        // SAFETY: this is the box that `Gift::give` gave up.
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(bytes, len)) });
    }
}

/// The two outputs through which the caller gets bytes for `sscodec_free`.
struct Gift<'a> {
    start: &'a mut MaybeUninit<*mut u8>,
    len: &'a mut MaybeUninit<usize>,
}

impl<'a> Gift<'a> {
    fn new(
        start: Option<&'a mut MaybeUninit<*mut u8>>,
        len: Option<&'a mut MaybeUninit<usize>>,
        name: &str,
    ) -> Result<Self> {
        let start = start.ok_or_else(|| Failure::null(name))?;
        Ok(Self { start, len: len.ok_or_else(|| Failure::null(&format!("{name}_len")))? })
    }

    fn give(self, bytes: Vec<u8>) {
        self.len.write(bytes.len());
        self.start.write(Box::into_raw(bytes.into_boxed_slice()).cast());
    }
}

fn probe(start: &[u8], options: Option<&Options>) -> Result<sscodec::Layout> {
    let limits = options.map(|options| options.decode.limits).unwrap_or_default();
    sscodec::probe(start, &limits)?.ok_or_else(|| Failure {
        status: Status::NeedMore,
        message: format!("the layout takes more than the first {} bytes", start.len()),
    })
}

fn least_stride(layout: &sscodec::Layout, format: PixelFormat) -> usize {
    format.row_bytes(layout).try_into().unwrap_or(usize::MAX)
}

/// # Safety
/// `start` is null or points to `len` items, which outlive the result.
unsafe fn items<'a, T>(start: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    // SAFETY: the pointer is not null, and the rest is this function's condition.
    Ok(unsafe { slice::from_raw_parts(checked(start.cast_mut(), len, name)?, len) })
}

/// # Safety
/// As [`items`], and nothing else uses them meanwhile.
unsafe fn items_mut<'a, T>(start: *mut T, len: usize, name: &str) -> Result<&'a mut [T]> {
    // SAFETY: the pointer is not null, and the rest is this function's condition.
    Ok(unsafe { slice::from_raw_parts_mut(checked(start, len, name)?, len) })
}

/// A pointer that a slice may have. Null is allowed for no items.
fn checked<T>(start: *mut T, len: usize, name: &str) -> Result<*mut T> {
    match len {
        0 => Ok(ptr::dangling_mut()),
        _ if start.is_null() => Err(Failure::null(name)),
        _ if len > isize::MAX as usize / size_of::<T>() => {
            Err(Failure::invalid(format!("`{name}` cannot have the length {len}")))
        }
        _ => Ok(start),
    }
}
